"""What the page may ask for. The routes are promised: a release may add to them, but no more."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from sheetopt import SheetoptError
from sheetopt.messages import Message, worded
from sheetopt.ui.page import examples
from sheetopt.ui.page.changes import Upload
from sheetopt.ui.page.forms import Form, options_form
from sheetopt.ui.page.resident import Closed
from sheetopt.ui.page.session import NeedsConsent, Session
from sheetopt.ui.page.shelf import Shelf
from sheetopt.ui.page.tabs import Tabs
from sheetopt.ui.wording import PAGE
from sheetopt.workbook.files import read_bytes

MAX_UPLOAD = 50_000_000
_MAX_FORM = 1_000_000
_STATIC = Path(__file__).with_name("static")
# Stated here because Windows takes them from a registry that often has .js wrong.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}

_ACTIONS: dict[str, Callable[[Session, Form], object]] = {
    "state": lambda session, _: session.state(),
    "layout": lambda session, form: session.view("layout", form.count("sheet")),
    "tile": lambda session, form: session.view("tile", *form.counts("sheet", "row", "column")),
    "answer": lambda session, form: session.answer(form.flag("early")),
    "prices": lambda session, _: session.prices(),
    "reports": lambda session, _: session.consult("reports"),
    "rows": lambda session, form: session.consult("rows", *form.counts("report", "table", "start")),
    "models": lambda session, _: session.consult("models"),
    "parts": lambda session, form: session.consult(
        "parts", form.text("sheet"), form.text("kind"), form.count("start")
    ),
    "type": lambda session, form: session.edit("typed", form.text("cell"), form.text("text")),
    "clear": lambda session, form: session.edit("cleared", form.text("cells")),
    "copy": lambda session, form: session.copy(form.text("cells")),
    "paste": lambda session, form: session.paste(
        form.text("cells"), None if form.flag("own") else form.text("text")
    ),
    "move": lambda session, form: session.edit("moved", form.text("cells"), form.text("source")),
    "list": lambda session, form: session.listing(
        form.text("sheet"),
        form.flag("guess"),
        form.flag("own"),
        form.count("most"),
        form.text("find"),
    ),
    "edit": lambda session, form: session.remodel(
        form.text("sheet"), form.flag("guess"), form.edit()
    ),
    "declare": lambda session, form: session.declare(form.declared()),
    "undo": lambda session, form: session.undo() if form.flag("solves") else session.undo_change(),
    "redo": lambda session, _: session.redo(),
    "reset": lambda session, _: session.reset(),
    "solve": lambda session, form: session.solve(
        form.text("sheet"), form.options(), form.reports()
    ),
    "progress": lambda session, _: session.progress(),
    "stop": lambda session, form: session.stop(form.flag("now")),
    "search": lambda session, form: session.search(form.text("objective")),
    "what-if-values": lambda session, form: session.view(
        "what_if", "propose", form.text("sheet"), form.texts("cells")
    ),
    "what-if": lambda session, form: session.sweep(
        form.text("sheet"), form.options(), form.what_if()
    ),
    "what-if-progress": lambda session, _: session.sweep_progress(),
    "what-if-stop": lambda session, form: session.what_ifs.stop(form.flag("now")),
    "what-if-table": lambda session, _: session.view("what_if", "table", session.what_ifs.last()),
    "what-if-remove": lambda session, _: session.remove_table(),
    "scenario": lambda session, form: session.use_scenario(form.count("row")),
    "alternative": lambda session, form: session.use_alternative(form.count("row")),
    "written": lambda session, form: session.written(form.count("revision")),
    "download": lambda session, form: session.download(form.count("revision")),
}


def upload_from(path: Path) -> Upload:
    if path.is_file() and path.stat().st_size > MAX_UPLOAD:
        raise SheetoptError(_too_large(MAX_UPLOAD))
    return Upload(path.name, read_bytes(path))


def _too_large(limit: int) -> str:
    return f"The page takes up to {limit // 10**6} MB. For a larger file, use 'sheetopt solve'."


def application(shelf: Shelf, given: Path | None = None, tabs: Tabs | None = None) -> Starlette:
    """`given` is the workbook that the command named, and the only file that the page may read."""
    files = {p.relative_to(_STATIC).as_posix(): p for p in _STATIC.rglob("*") if p.suffix in _TYPES}

    def static(request: Request) -> Response:
        path = files.get(request.path_params.get("name", "index.html"))
        if path is None:
            raise HTTPException(404)
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix])

    def start(request: Request) -> Response:
        offer = {"examples": examples.catalogue(), "maxUpload": MAX_UPLOAD, "canQuit": bool(tabs)}
        return _json(offer | {"given": given and given.name} | options_form())

    def open_given(request: Request) -> Response:
        return _json(given and shelf.open(upload_from(given)).state())

    def open_example(request: Request) -> Response:
        return _json(shelf.open(examples.upload_of(request.path_params["name"])).state())

    async def open_upload(request: Request) -> Response:
        name = request.query_params.get("name", "").replace("\\", "/").rpartition("/")[2]
        upload = Upload(name[-200:] or "workbook", await _body(request, MAX_UPLOAD))
        return _json(await run_in_threadpool(lambda: shelf.open(upload).state()))

    def close(request: Request) -> Response:
        shelf.discard(request.path_params["key"], after_a_while="later" in request.query_params)
        return _json(None)

    async def act(request: Request) -> Response:
        action = _ACTIONS.get(request.path_params["action"])
        if action is None:
            raise HTTPException(404)
        form = Form(_parsed(await _body(request, _MAX_FORM)))
        reply = await run_in_threadpool(lambda: action(shelf.get(request.path_params["key"]), form))
        if isinstance(reply, bytes):
            return Response(reply, media_type="application/octet-stream")
        return _json(reply)

    return Starlette(
        routes=[
            Route("/", static),
            Route("/static/{name:path}", static),
            Route("/api/start", start),
            Route("/api/given", open_given, methods=["POST"]),
            Route("/api/examples/{name}", open_example, methods=["POST"]),
            Route("/api/books", open_upload, methods=["POST"]),
            Route("/api/books/{key}", close, methods=["DELETE"]),
            Route("/api/books/{key}/{action}", act, methods=["POST"]),
            *(_leaving(tabs) if tabs else []),
        ],
        exception_handlers=dict.fromkeys(
            (SheetoptError, HTTPException, ClientDisconnect), _failure
        ),
    )


def _leaving(tabs: Tabs) -> list[Route]:
    async def hear(request: Request) -> Response:
        tab = request.path_params["tab"]
        if request.method == "DELETE":
            tabs.close(tab)
        else:
            tabs.hear(tab, "unsaved" in request.query_params)
        return _json({"unsavedElsewhere": tabs.unsaved_besides(tab)})

    async def end(request: Request) -> Response:
        tabs.quit()
        return _json(None)

    return [
        Route("/api/tabs/{tab}", hear, methods=["POST", "DELETE"]),
        Route("/api/quit", end, methods=["POST"]),
    ]


async def _body(request: Request, limit: int) -> bytes:
    """Read into memory, and no further than the limit, whatever length the request states."""
    too_large = HTTPException(413, _too_large(limit))
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise too_large
    return bytes(body)


def _json(reply: object, status: int = 200) -> Response:
    """Not JSONResponse, which fails on the half characters that a cell's text may hold."""
    text = json.dumps(_in_our_words(reply), separators=(",", ":"))
    return Response(text, status, media_type="application/json")


def _in_our_words(reply: object) -> object:
    if type(reply) in (str, int, bool):  # a tile has thousands
        return reply
    if isinstance(reply, dict):
        return {key: _in_our_words(value) for key, value in reply.items()}
    if isinstance(reply, list | tuple):
        return list(map(_in_our_words, reply))
    return worded(reply, PAGE) if isinstance(reply, Message) else reply


def _parsed(body: bytes) -> Any:
    try:
        return json.loads(body or b"{}")
    except (ValueError, RecursionError):
        raise HTTPException(400, "The request is not JSON.") from None


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        message, status = error.detail, error.status_code
    else:
        message, status = str(error), {Closed: 410, NeedsConsent: 409}.get(type(error), 400)
    return _json({"error": message}, status)
