// The full reports, in a dialog.

import { sheetNumber } from "../address.js";
import { ask } from "../book.js";
import { byId, el, fill, note } from "../dom.js";
import { saying } from "../notices.js";
import { state } from "../store.js";
import { showTabs } from "../tabs.js";
import { cellLink, heading, more } from "./pieces.js";

export const nextRows = (report, table, start) => ask("rows", { report, table, start });

export async function showReports() {
  const reports = await saying("Working out the reports…", ask("reports"));
  function choose(chosen) {
    const { notes, tables } = reports[chosen];
    showTabs(byId("report-tabs"), reports.map(({ title }) => title), chosen, choose);
    fill(byId("report"), notes.map((words) => note(words)), tables.map((table, at) => tableView(table, chosen, at)));
  }
  choose(0);
  byId("reports").showModal();
}

function tableView({ title, headings, numeric, count, rows }, report, table) {
  const home = sheetNumber(state.book.sheets, state.answer.sheet);
  const cells = (tag, entries) =>
    entries.map((entry, at) => el(tag, { class: numeric[at] && "number" }, entry.cell ? cellLink(entry.cell, home) : entry.marked ? el("mark", {}, entry.marked) : entry));
  const row = ({ entries, marked }) => el("tr", { class: marked && "marked" }, cells("td", entries));
  const body = el("tbody", {}, rows.map(row));
  return [
    heading(title),
    el("table", { "aria-label": title }, el("thead", {}, el("tr", {}, cells("th", headings))), body),
    more(body, count, async (start) => (await nextRows(report, table, start)).map(row)),
  ];
}
