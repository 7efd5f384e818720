"""Starting and ending the server."""

import signal
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path
from types import FrameType

import uvicorn

from sheetopt import SheetoptError
from sheetopt.ui.alert import alert
from sheetopt.ui.page.guard import LOOPBACK, Guard, Keys
from sheetopt.ui.page.routes import application, upload_from
from sheetopt.ui.page.shelf import Shelf
from sheetopt.ui.page.tabs import Tabs


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, shelf: Shelf, tabs: Tabs | None) -> None:
        super().__init__(config)
        self._shelf, self._tabs = shelf, tabs

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or bool(self._tabs and self._tabs.tick())

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._shelf.close()  # first, or a request that waits on a worker would hold up the end
        await super().shutdown(sockets)


def serve(
    port: int, open_browser: bool, book: Path | None = None, has_terminal: bool = True
) -> None:
    """Serve the page until Ctrl-C or SIGTERM. Port 0 is any free one. It opens on `book`.

    With no terminal, the page has a Quit, and also ends when it has been left.
    """
    if book:
        upload_from(book)  # a slip in its name is best told where it was typed
    with _listen(port) as listener, closing(Shelf(lets_solves_finish=not has_terminal)) as shelf:
        tabs = None if has_terminal else Tabs(shelf.is_solving)
        keys = Keys(listener.getsockname()[1])
        config = uvicorn.Config(
            Guard(application(shelf, book, tabs), keys),
            lifespan="off",
            ws="none",
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        server = _Server(config, shelf, tabs)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        print(f"The page is at {keys.address}\nPress Ctrl-C here to close it.", flush=True)
        if open_browser:  # some browsers do not return until they are closed
            threading.Thread(target=_open, args=[keys, has_terminal], daemon=True).start()
        server.run([listener])


def _listen(port: int) -> socket.socket:
    # Only if the protocol is named does asyncio send each reply at once, and not 40 ms later.
    listener = socket.socket(proto=socket.IPPROTO_TCP)
    # On Windows, SO_REUSEADDR would let another program listen on the same port.
    reuse = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    try:
        listener.setsockopt(socket.SOL_SOCKET, reuse, 1)
        listener.bind((LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        cause = (error.strerror or str(error)).lower()
        raise SheetoptError(
            f"Cannot listen on port {port}: {cause}. Choose another with --port, or leave that "
            "out to take any free one."
        ) from None
    return listener


def _open(keys: Keys, has_terminal: bool) -> None:
    with suppress(webbrowser.Error, OSError):
        if webbrowser.open(keys.launch_address):
            return
    if not has_terminal:  # where the address would have been printed
        alert(f"sheetopt cannot start your browser. Start it yourself, and go to {keys.address}")
