// Messages that belong to no part of the page. Each stays until the user does something else.

import { byId, el, fill } from "./dom.js";

const PATIENCE_MS = 500;

const notice = byId("notice");

export function tell(...sentences) {
  const dismiss = el("button", { "aria-label": "Dismiss", onclick: () => tell() }, "×");
  fill(notice, sentences.length > 0 && [el("div", {}, sentences.map((words) => el("p", {}, words))), dismiss]);
}

// Says what the user is waiting for, if they have to wait.
export function saying(words, work) {
  const timer = setTimeout(() => tell(words), PATIENCE_MS);
  return work.finally(() => {
    clearTimeout(timer);
    if (notice.querySelector("p")?.textContent === words) tell();
  });
}

// For screen readers only: others can see it happen.
export function announce(words) {
  byId("status").textContent = words;
}

export function startNotices() {
  addEventListener("pointerdown", ({ target }) => notice.contains(target) || tell(), true);
  addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    const mayBeCopying = ctrlKey || metaKey;
    if (!mayBeCopying && key !== "Tab" && key !== "Shift") tell();
  }, true);
}
