// The buttons at the top, their shortcuts, and which screen is under them.

import { change, close, mayClose } from "./book.js";
import { byId, setUsable } from "./dom.js";
import { bringIntoView } from "./grid/navigation.js";
import { isStored } from "./panel/listing.js";
import { download, showVariables, solve, stop } from "./solving.js";
import { state, update, watch } from "./store.js";

const isFree = () => !state.run && !state.draft;

// Not held back by `canUndo`, which lags behind quick typing.
async function travel(action) {
  if (!isFree()) return;
  const { solve } = state.book;
  const reached = await change(action, { solves: true });
  if (reached.at) await bringIntoView([reached.at]);
  else if (reached.solve !== solve) await showVariables();
}

const undo = () => travel("undo");

const redo = () => travel("redo");

export function showScreen() {
  const { book } = state;
  const isNew = byId(book ? "work" : "start").hidden;
  for (const id of ["title", "tools", "work"]) byId(id).hidden = !book;
  byId("start").hidden = Boolean(book);
  byId("title").textContent = book?.name ?? "";
  document.title = book ? `${book.name} – sheetopt` : "sheetopt";
  if (isNew) byId(book ? "grid" : "choose").focus();
}

// A button that looks unusable still answers a press, by saying what comes first.
function showButtons() {
  const { book, run, draft, listing } = state;
  setUsable(byId("undo"), book?.canUndo && isFree());
  setUsable(byId("redo"), book?.canRedo && isFree());
  setUsable(byId("solve"), !run && !draft && (!listing || isStored()));
}

function shortcutFor({ key, ctrlKey, metaKey, shiftKey, target }) {
  const { run } = state;
  const isTyping = target.matches("input");
  if (ctrlKey || metaKey) return key === "Enter" ? solve : !isTyping && { z: shiftKey ? redo : undo, y: redo }[key.toLowerCase()];
  return key === "Escape" && !isTyping && run && !run.starting && !run.stopping && stop;
}

function onShortcut(event) {
  const action = state.book && !document.querySelector("dialog[open]") && shortcutFor(event);
  if (!action) return;
  event.preventDefault();
  action();
}

export function startToolbar() {
  const actions = {
    undo, redo, download, solve,
    close: () => mayClose() && close(),
    "show-options": () => byId("options").showModal(),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  for (const closer of document.querySelectorAll("[data-closes]")) {
    closer.addEventListener("click", () => closer.closest("dialog").close());
  }
  byId("colours").addEventListener("change", ({ target }) => update({ colours: target.checked }));
  addEventListener("keydown", onShortcut);
  watch(["book"], showScreen);
  watch(["book", "run", "draft", "listing"], showButtons);
}
