// Solving, stopping and downloading.

import { askAbout, Refusal } from "./api.js";
import { ask, settled, show } from "./book.js";
import { el } from "./dom.js";
import { listedMarks } from "./grid/marks.js";
import { bringIntoView, findArea, goTo } from "./grid/navigation.js";
import { announce, saying, tell } from "./notices.js";
import { chosenOptions } from "./options.js";
import { isStored, modelKnown } from "./panel/listing.js";
import { chosenModel, state, update } from "./store.js";

const KEEP_DOWNLOAD_MS = 60_000; // browsers read the file some time after the click

const STARTING = { seconds: 0, points: [], starting: true };

export async function solve() {
  if (state.run) return;
  const { book } = state;
  if ((state.listing && !state.reviewing) || state.draft) sheetToSolve(); // refuse at once, if that is already known
  update({ run: STARTING, pane: "answer" });
  try {
    await settled();
    await modelKnown();
    if (book.key !== state.book?.key) return;
    await ask("solve", { sheet: sheetToSolve(), ...chosenOptions() });
  } catch (error) {
    giveUp();
    throw error;
  }
  await follow(book);
}

const giveUp = () => update({ run: null, pane: state.answer ? "answer" : "model" });

export function sheetToSolve() {
  const { listing } = state;
  const obstacle = state.draft ? "Finish the change that is open under Model, or cancel it. Escape puts a field back."
    : !listing || listing.isNew ? "There is no model to solve yet. Add its variables under Model."
    : !isStored() ? "This model is only a guess. Accept it, or change it, first."
    : null;
  if (!obstacle) return listing.sheet;
  update({ pane: "model" });
  throw new Refusal(obstacle);
}

// Watch the solve that is under way, to its end.
export async function follow(book) {
  const isOpen = () => book.key === state.book?.key;
  if (!isOpen()) return;
  let progress = { seconds: 0, points: [] };
  update({ run: progress, pane: "answer" });
  announce("Solving. Escape stops it.");
  try {
    while (!(progress = await askAbout(book, "progress")).done && isOpen()) {
      const chart = progress.points.length > 0 && await askAbout(book, "search", { objective: chosenModel()?.objective?.cell ?? "" });
      if (isOpen()) update({ run: { ...progress, chart } });
    }
    if (progress.error) throw new Refusal(progress.error);
    await show(await askAbout(book, "state"), { run: null, pane: "answer" });
  } catch (error) {
    if (!isOpen()) return;
    giveUp();
    throw error;
  }
  if (isOpen() && state.answer) await present(state.answer);
}

async function present({ headline, message, objective, findings }) {
  announce(`${headline}. ${objective ? `${objective.name} ${objective.text}.` : ""} ${message}`);
  const trouble = findings?.[0]?.rows[0].entries[0].cell;
  await (trouble ? goTo(findArea(trouble)) : showVariables());
}

export async function showVariables() {
  const model = state.review?.models.find(({ sheet }) => sheet === state.answer?.sheet) ?? chosenModel();
  const areas = model?.marks.variable ?? listedMarks().variable ?? [];
  const size = ([, top, left, bottom, right]) => (bottom - top + 1) * (right - left + 1);
  await bringIntoView(areas.toSorted((a, b) => size(b) - size(a)));
}

export const stop = () => ask("stop", { now: Boolean(state.run?.stopping) });

export async function download() {
  await settled();
  const { revision } = state.book;
  const { name, holds, warnings } = await saying("Writing the workbook…", ask("written", { revision }));
  const href = URL.createObjectURL(await ask("download", { revision }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
  update({ downloaded: revision });
  tell(`Downloaded ${name}. ${holds}`, ...warnings);
}
