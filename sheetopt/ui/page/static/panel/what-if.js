// What-if tables: running one, and its chart and rows.

import { sheetNumber } from "../address.js";
import { askAbout, Refusal } from "../api.js";
import { ask, change, settled, show } from "../book.js";
import { button, byId, el, figure, fill, note } from "../dom.js";
import { announce, tell } from "../notices.js";
import { chosenOptions } from "../options.js";
import { sheetToSolve } from "../solving.js";
import { state, update, watch } from "../store.js";
import { modelKnown } from "./listing.js";
import { actions, bullets, callout, cellLink, heading, stepThroughRows } from "./pieces.js";
import { plot } from "./plot.js";
import { filledForm, formView, refuse, resetForm, startForm } from "./what-if-form.js";

let drawn = {}; // the workbook and the table that are on show
let isStarting = false;

async function run() {
  if (isStarting || state.sweep) return;
  isStarting = true;
  const { book } = state;
  try {
    const form = await filledForm();
    await settled();
    await modelKnown();
    fill(byId("what-if-fault"));
    await ask("what-if", { sheet: sheetToSolve(), ...chosenOptions(), form });
    await follow(book);
  } catch (error) {
    refuse(error);
  } finally {
    isStarting = false;
  }
}

async function follow(book) {
  const isOpen = () => book.key === state.book?.key;
  let progress = { solved: 0, total: 0 };
  try {
    do update({ sweep: progress });
    while (!(progress = await askAbout(book, "what-if-progress")).done && isOpen());
    if (progress.error) throw new Refusal(progress.error);
    if (isOpen()) await show(await askAbout(book, "state"));
  } catch (error) {
    if (isOpen()) throw error;
  } finally {
    if (isOpen()) update({ sweep: null });
  }
}

const stop = () => ask("what-if-stop", { now: Boolean(state.sweep?.stopping) });

function showProgress() {
  const { sweep } = state;
  const place = byId("what-if-progress");
  if (!place) return;
  if (!sweep) return fill(place);
  if (!place.children.length) {
    fill(place, el("p", { class: "waiting" }, el("i", { class: "spinner" }), el("span")), el("progress", { "aria-label": "Scenarios solved" }),
      actions(button("", stop, "danger")), note("Stop keeps the scenarios that are done."));
    place.scrollIntoView({ block: "nearest" });
  }
  place.querySelector("span").textContent = sweep.total ? `${figure(sweep.solved)} of ${figure(sweep.total)} scenarios solved` : "Starting…";
  Object.assign(place.querySelector("progress"), { max: sweep.total || 1, value: sweep.solved });
  place.querySelector("button").textContent = sweep.stopping ? "Abandon the table" : "Stop";
}

async function use({ row }) {
  await change("scenario", { row });
  tell(`The inputs of scenario ${row + 1} are in the sheet. Press Solve for its answer, or Undo to take them back.`);
}

function tableView({ sheet, columns, rows }) {
  const home = sheetNumber(state.book.sheets, sheet);
  const kind = (at) => (columns[at].numeric ? "number" : columns[at].cell ? null : "words");
  const head = ({ name, cell }, at) => el("th", { class: kind(at), scope: "col" }, name !== cell && el("div", {}, at ? name : "No."), cell && cellLink(cell, home));
  const line = ({ entries: [number, ...entries], solved, best }, row) =>
    el("tr", { class: [best && "best", !solved && "unsolved"].filter(Boolean).join(" "), onclick: () => use({ row }) },
      el("td", {}, el("button", { class: "address", tabindex: row ? -1 : 0, "aria-label": `Put scenario ${row + 1} into the sheet` }, number)),
      entries.map((text, at) => el("td", { class: kind(at + 1) }, text)));
  return el("div", { class: "scenarios" },
    el("table", { "aria-label": "Scenarios" }, el("thead", {}, el("tr", {}, columns.map(head))), el("tbody", { onkeydown: stepThroughRows }, rows.map(line))));
}

const resultView = (table) => [
  el("div", { id: "what-if-stale" }),
  heading(table.chart?.title ?? "Scenarios"),
  table.chart && plot(table.chart, { id: "what-if-chart", hint: "Click a point or a row to put its inputs into the sheet.", onPick: use }),
  table.summary.map((words) => el("p", { class: "summary" }, words)),
  table.notes.length > 0 && callout("warning", bullets(table.notes)),
  tableView(table),
  actions(button("Remove the table", () => change("what-if-remove"))),
];

function showStanding() {
  const { table } = state.book?.whatIf ?? {};
  if (!table || !byId("what-if-stale")) return;
  fill(byId("what-if-stale"), !table.matches && callout("warning outdated",
    el("p", {}, "The workbook has changed since this table was run."), button("Run again", run, "primary")));
  byId("what-if-result").classList.toggle("out-of-date", !table.matches);
  [...byId("what-if-result").querySelectorAll("tbody tr")].forEach((row, at) => row.setAttribute("aria-current", String(at === table.row)));
}

async function showTable(book) {
  const number = (drawn.table = book.whatIf.table?.number);
  const table = number && (await askAbout(book, "what-if-table"));
  if (drawn.key !== book.key || drawn.table !== number) return;
  fill(byId("what-if-result"), table && resultView(table));
  showStanding();
  if (!table) return;
  announce(table.summary.join(" "));
  byId("what-if-result").scrollIntoView({ block: "start" });
}

function showBook() {
  const { book } = state;
  if (book?.key !== drawn.key) {
    drawn = { key: book?.key };
    resetForm(book?.whatIf.form);
    fill(byId("what-if"), book && [formView(run), el("div", { id: "what-if-progress" }), el("div", { id: "what-if-result" })]);
    if (book?.whatIf.running) follow(book).catch(refuse);
  }
  if (book && book.whatIf.table?.number !== drawn.table) showTable(book);
  else showStanding();
}

export function startWhatIf() {
  startForm();
  watch(["book"], showBook);
  watch(["sweep"], showProgress);
}
