// Pieces that several views share.

import { spell } from "../address.js";
import { button, byId, el, figure, fill } from "../dom.js";
import { findArea, goTo } from "../grid/navigation.js";

// A button that selects the cells, wherever they are.
export function cellLink(address, home) {
  const area = findArea(address);
  if (!area) return address;
  async function onclick({ target }) {
    target.closest("dialog")?.close();
    await goTo(area);
    byId("grid").focus();
  }
  const label = area[0] === home ? spell(area) : address;
  return el("button", { class: "address", "aria-label": `Go to ${label}`, onclick }, label);
}

export const heading = (words, mark, aside) =>
  el("h3", {}, mark && el("i", { class: `swatch ${mark}` }), words, aside && el("span", { class: "note" }, aside));

export const callout = (kind, ...content) => el("div", { class: `callout ${kind}` }, content);

export const bullets = (items) => items.length > 0 && el("ul", { class: "bullets" }, items.map((item) => el("li", {}, item)));

export const actions = (...buttons) => el("div", { class: "actions" }, buttons);

export const waiting = (words) => el("p", { class: "waiting" }, el("i", { class: "spinner" }), words);

// A button that is only a picture.
export const tool = (kind, verb, subject, onclick) =>
  el("button", { class: `quiet tool ${kind}`, title: verb, "aria-label": `${verb} ${subject}`, onclick });

// For the body of a table whose rows each have a button.
export function stepThroughRows(event) {
  const row = event.target.closest("tr");
  const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector("button").focus();
}

// The keyboard's place must not vanish with the elements that are replaced.
export function replace(element, view) {
  const [focused, pane] = [element.contains(document.activeElement) && document.activeElement, element.closest(".pane")];
  fill(element, view);
  if (focused) ((focused.id && byId(focused.id)) || pane).focus({ preventScroll: true });
}

// A button that adds the next items to a list, until it has `count`.
export function more(list, count, fetchFrom) {
  const label = () => `Show more (${figure(count - list.children.length)} left)`;
  let isBusy = false;
  const control = button(label(), async () => {
    if (isBusy) return;
    isBusy = true;
    const items = await fetchFrom(list.children.length).finally(() => (isBusy = false));
    list.append(...items);
    control.textContent = label();
    control.hidden = list.children.length >= count;
    items[0]?.querySelector("button")?.focus();
  }, "quiet more");
  return list.children.length < count && control;
}
