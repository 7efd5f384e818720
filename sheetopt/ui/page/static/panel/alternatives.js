// Several answers to one model. Any of them can be put into the sheet.

import { change } from "../book.js";
import { byId, el, note } from "../dom.js";
import { announce } from "../notices.js";
import { state } from "../store.js";
import { heading, stepThroughRows } from "./pieces.js";

export async function useAlternative(row, showsRow = true) {
  await change("alternative", { row });
  if (showsRow) byId(`alternative-${row}`)?.scrollIntoView({ block: "nearest" });
  announce(`Answer ${row + 1} is in the sheet.`);
}

export function alternativesView({ names, rows, chosen }) {
  const isStale = state.book.answer === "stale";
  const head = (name, kind) => el("th", { class: kind, scope: "col" }, name);
  const line = ({ figures, comparison, proven }, row) =>
    el("tr", { "aria-current": String(row === chosen), onclick: () => useAlternative(row) },
      el("td", {}, el("button", { id: `alternative-${row}`, class: "address", tabindex: row === chosen ? 0 : -1, "aria-label": `Put answer ${row + 1} into the sheet` }, row + 1)),
      figures.map((text) => el("td", { class: "number" }, text)),
      el("td", { class: "comparison" }, comparison, !proven && note("Its place is not proven.")));
  return [
    heading("The answers"),
    note(isStale ? "Solve again to choose among them." : "Click one to put it into the sheet. The full reports show them side by side."),
    el("div", { class: "scenarios alternatives" },
      el("table", { "aria-label": "The answers" },
        el("thead", {}, el("tr", {}, head("No."), names.map((name) => head(name, "number")), head("Compared with answer 1"))),
        el("tbody", { onkeydown: stepThroughRows }, rows.map(line)))),
  ];
}
