// The answer: how the solve ended, what changed, and which limits bind.

import { sheetNumber } from "../address.js";
import { change, isPricing } from "../book.js";
import { button, el, figure, note } from "../dom.js";
import { findArea, goTo } from "../grid/navigation.js";
import { solve } from "../solving.js";
import { state, update } from "../store.js";
import { alternativesView, useAlternative } from "./alternatives.js";
import { bars, scaleFor } from "./charts.js";
import { actions, bullets, callout, cellLink, heading, more, waiting } from "./pieces.js";
import { plot } from "./plot.js";
import { nextRows, showReports } from "./reports.js";

const PROVISOS = { "integers held": ", with whole numbers and choices held", multipliers: ", for small changes only" };

const link = (address) => cellLink(address, sheetNumber(state.book.sheets, state.answer.sheet));

export function answerView() {
  const { answer, book } = state;
  if (!answer) return [el("h2", {}, "No answer yet"), el("p", {}, "Press Solve. The answer, what changed and the limits that bind will be here.")];
  const isStale = book.answer === "stale";
  return [
    isStale && callout("warning pinned outdated", el("p", {}, "The workbook has changed since this solve."), button("Solve again", solveAgain, "primary")),
    el("div", { class: isStale && "stale" },
      verdict(answer),
      answer.warnings.length > 0 && callout("warning", bullets(answer.warnings)),
      answer.tradeOff && drawing(answer.tradeOff, "trade-off", ({ row }) => useAlternative(row, false), "Click a point to put that plan into the sheet."),
      answer.alternatives && alternativesView(answer.alternatives),
      answer.fits.map((fit, at) => drawing(fit, `fit-${at}`, ({ cell }) => goTo(findArea(cell)))),
      answer.findings?.map(findings),
      answer.solved && [changes(answer), binding(answer), room(answer.room)],
      answer.search && drawing(answer.search, "search-chart")),
    actions(
      answer.solved && button("Full reports", showReports),
      book.typedCount > 0 && button("Restore the file's cells", () => change("reset"))),
    note(answer.method),
  ];
}

const drawing = (chart, id, onPick, hint = "Point at the chart, or use the arrow keys in it, to read its values.") =>
  [heading(chart.title), plot(chart, { id, onPick, hint })];

function solveAgain() {
  update({ modelSheet: state.answer.sheet });
  solve();
}

const verdict = ({ status, solved, doubted, headline, message, objective, goals = [], sheet }) =>
  el("div", { class: `verdict ${(status === "optimal" ? doubted : solved) ? "feasible" : status}` },
    el("h2", {}, headline, state.book.sheets.length > 1 && ` · ${sheet}`),
    objective && el("p", { class: "result" },
      el("strong", { id: "objective" }, objective.text),
      el("span", {}, objective.name || objective.cell, objective.change && note(objective.change))),
    goals.length > 0 && el("ol", { class: "goals", "aria-label": "Goals" },
      goals.map(({ name, text, note: words }) => el("li", {}, `${name} `, el("strong", {}, text), el("span", { class: "note" }, ` ${words}`)))),
    el("p", {}, message));

const line = ({ cell, name }, ...figures) =>
  el("div", { class: "line" }, link(cell), el("span", { class: "name", title: name }, name), el("span", { class: "figures" }, figures));

const rest = ({ count, rows }) => count > rows.length && note(`The full reports have the other ${figure(count - rows.length)}.`);

const tally = ({ count, of }, noun) => `${figure(count)} of ${figure(of)} ${noun}${of === 1 ? "" : "s"}`;

const chart = (label, items) => items.length > 0 && el("ul", { class: "chart", "aria-label": label }, items.map((item) => el("li", {}, item)));

function changes({ changes, sinceLastSolve }) {
  const isSame = changes.count === 0;
  const scale = scaleFor([0, ...changes.rows.flatMap(({ values }) => values)]);
  const row = ({ values: [before, after], texts, ...cell }) => [
    line(cell, !isSame && el("span", { class: "note" }, `${texts[0]} → `), el("strong", {}, texts[1])),
    bars(scale, [after, "variable", 7], ...(before && !isSame ? [[before, "before", 3]] : [])),
  ];
  if (isSame) {
    const title = sinceLastSolve ? "The same values as the last solve" : "The same values as in the file";
    return [heading(title, "variable"), chart("Values", changes.rows.map(row)), rest({ ...changes, count: changes.of })];
  }
  return [
    heading(sinceLastSolve ? "What changed since the last solve" : "What changed", "variable", tally(changes, "variable")),
    chart("What changed", changes.rows.map(row)),
    rest(changes),
  ];
}

function binding({ binding, pricedFor, priceKind, priceNotes }) {
  const scale = scaleFor([0, ...binding.rows.map(({ price }) => Math.abs(price ?? 0))]);
  const row = ({ price, worth, range, standing, isPercent, ...cell }) => [
    line(cell, el("strong", {}, worth ?? standing)),
    worth && [bars(scale, [Math.abs(price), "binding", 7]), note(
      `${standing}.`,
      isPercent && " To add 1 is to add 100%.",
      range && price !== 0 && ` This worth applies ${range}.`)],
  ];
  const isPriced = binding.rows.some(({ worth }) => worth);
  return binding.of > 0 && [
    heading("Constraints that bind", "binding", tally(binding, "constraint")),
    isPriced && note(`Worth (the shadow price): the change in ${pricedFor} for each 1 added to the limit's right side${PROVISOS[priceKind] ?? ""}.`),
    isPricing() && binding.count > 0 && waiting("Working out what each is worth…"),
    chart("Constraints that bind", binding.rows.map(row)),
    rest(binding),
    priceNotes.map((words) => note(words)),
  ];
}

const room = (room) => room.count > 0 && [
  heading("Constraints with room to spare", "constraint"),
  chart("Constraints with room to spare", room.rows.map((row) => [line(row, row.standing), bars((share) => share, [row.use, "constraint", 7])])),
  rest(room),
];

function findings({ title, rows, count }, table) {
  const item = ({ entries: [place, text] }) => el("li", { class: "finding" }, place.cell && link(place.cell), el("span", {}, text));
  const list = el("ul", { class: "parts", "aria-label": title }, rows.map(item));
  return [heading(title), list, more(list, count, async (start) => (await nextRows(0, table, start)).map(item))];
}
