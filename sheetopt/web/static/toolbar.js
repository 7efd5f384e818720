// The buttons at the top, their shortcuts, and which screen is under them.

import { change, close } from "./book.js";
import { byId, setUsable } from "./dom.js";
import { download, solve } from "./solving.js";
import { chosenModel, state, update, watch } from "./store.js";

const canUndo = () => state.book?.canUndo && !state.run && !state.draft;

const undo = () => canUndo() && change("undo");

export function showScreen() {
  const { book } = state;
  const wasOpen = !byId("work").hidden;
  for (const id of ["title", "tools", "work"]) byId(id).hidden = !book;
  byId("start").hidden = Boolean(book);
  byId("title").textContent = book?.name ?? "";
  document.title = book ? `${book.name} – sheetopt` : "sheetopt";
  if (wasOpen !== Boolean(book)) byId(book ? "grid" : "choose").focus();
}

// A button that looks unusable still answers a press, by saying what comes first.
function showButtons() {
  const { book, run, draft, review } = state;
  const model = chosenModel();
  setUsable(byId("undo"), canUndo());
  setUsable(byId("solve"), !run && !draft && (!review || (model && !model.proposal)));
  setUsable(byId("download"), book?.answer === "current");
}

function onShortcut(event) {
  if (!state.book || !(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
  const isTyping = event.target.matches("input");
  const action = { Enter: solve, z: !isTyping && undo }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

export function startToolbar() {
  const actions = { close, undo, download, solve, "show-options": () => byId("options").showModal() };
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  for (const closer of document.querySelectorAll("[data-closes]")) {
    closer.addEventListener("click", () => closer.closest("dialog").close());
  }
  byId("colours").addEventListener("change", ({ target }) => update({ colours: target.checked }));
  addEventListener("keydown", onShortcut);
  watch(["book"], showScreen);
  watch(["book", "run", "draft", "review", "modelSheet"], showButtons);
}
