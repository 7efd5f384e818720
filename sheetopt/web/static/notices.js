// Messages that belong to no part of the page. Each stays until the user does something else.

import { byId, el, fill } from "./dom.js";

const notice = byId("notice");

export function tell(...sentences) {
  fill(notice, sentences.map((sentence) => el("p", {}, sentence)));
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
