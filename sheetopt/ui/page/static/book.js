// Opening, changing and closing the workbook.

import { sheetNumber } from "./address.js";
import { askAbout, Refusal, request } from "./api.js";
import { goTo, showSheet } from "./grid/navigation.js";
import { tell } from "./notices.js";
import { NO_BOOK, state, until, update } from "./store.js";

const REMEMBERED = "sheetopt-book"; // so that a reload comes back to the same workbook

let changing = null;
let reviewing = null;

// These replies may wait for a solve, and a browser has few connections. So the work is never
// under way twice for a workbook: asked for meanwhile, it is done once more. It is told if so.
function oneAtATime(work) {
  let turn = null;
  async function repeat(own) {
    while (own.isDue && own.key === state.book?.key) {
      own.isDue = false;
      await work(state.book, () => own.isDue || own.key !== state.book?.key);
    }
    if (turn === own) turn = null;
  }
  return () => {
    if (turn?.key !== state.book.key) turn = { key: state.book.key };
    turn.isDue = true;
    return (turn.done ??= repeat(turn));
  };
}

export const ask = (action, fields) => askAbout(state.book, action, fields);

// Work that no download holds.
export function hasUnsavedWork() {
  const { book, run, downloaded } = state;
  return run || state.sweep || ((book?.whatIf.table || book?.remodelled || book?.typedCount > 0) && book.revision !== downloaded);
}

export function mayClose() {
  return !hasUnsavedWork() || confirm(`Close ${state.book.name}? What you did to it here has not been downloaded, and will be lost.`);
}

export async function open(name, path, body) {
  if (state.opening || !mayClose()) return;
  update({ opening: name });
  try {
    const book = await request(path, { body });
    close();
    await begin(book);
  } finally {
    update({ opening: null });
  }
}

export async function resume() {
  const key = sessionStorage.getItem(REMEMBERED);
  const book = key && (await askAbout({ key }, "state").catch(() => null));
  if (book) await begin(book);
}

async function begin(book) {
  sessionStorage.setItem(REMEMBERED, book.key);
  update({ ...NO_BOOK, book, reviewing: true, modelSheet: book.sheets[book.activeSheet].name });
  reviewing = review();
  await showSheet(book.activeSheet);
  if (book.answer) await show(book, { pane: "answer" });
  showModelSheet();
}

// The workbook may open on a cover or on its data. Go to the model, unless the user has set off.
async function showModelSheet() {
  const { selection } = state;
  await until(["listing", "selection"], () => state.listing || state.selection !== selection);
  const { book, listing } = state;
  if (listing && !listing.isNew && state.selection === selection) await showSheet(sheetNumber(book.sheets, listing.sheet));
}

// A page that is left may only be reloading, so the server then waits a little.
export function release(later) {
  const path = `books/${state.book?.key}${later ? "?later" : ""}`;
  if (state.book) request(path, { method: "DELETE", keepalive: true }).catch(() => {});
}

export function close() {
  release(false);
  sessionStorage.removeItem(REMEMBERED);
  update(NO_BOOK);
}

// Show the server's new outline, together with the answer that goes with it.
export async function show(book, more = {}) {
  const kept = book.answer === "stale" && book.solve === state.book?.solve && state.answer;
  const answer = book.answer && (kept || (await askAbout(book, "answer", { early: true })));
  if (book.key !== state.book?.key) return;
  update({ book, answer, ...more });
  if (isPricing()) addPrices();
}

export const isPricing = () => state.book?.answer === "current" && state.answer?.pricing;

// A large model's prices take about as long as its solve, so they follow the answer.
const addPrices = oneAtATime(async (book) => {
  if (!isPricing()) return;
  const failed = ({ message }) => ({ solve: book.solve, panel: { pricing: false, priceNotes: [message] } });
  const { solve, panel } = await askAbout(book, "prices").catch(failed);
  if (book.key === state.book?.key && solve === state.book.solve && state.answer) update({ answer: { ...state.answer, ...panel } });
});

// Changes go to the server one at a time, in the order in which they were made.
export function inTurn(send) {
  const mine = Promise.resolve(changing).then(send, send).finally(() => {
    if (changing === mine) changing = null;
  });
  return (changing = mine);
}

// Each is a step for Undo. Resolves to the server's reply.
export function change(action, fields) {
  const { book } = state;
  return inTurn(async () => {
    const changed = await askAbout(book, action, fields);
    if (changed.notes?.length) tell(...changed.notes);
    if (changed.revision === state.book?.revision) return changed;
    await show(changed, { reviewing: true });
    if (state.book) reviewing = review();
    return changed;
  });
}

const review = oneAtATime(async (book, isOvertaken) => {
  const found = await askAbout(book, "models").catch((error) => ({ models: [], why: error.message }));
  if (!isOvertaken()) update({ review: found, reviewing: false });
});

export const reviewed = () => reviewing;

// Resolves once every change has been made.
export async function settled() {
  const last = changing;
  await Promise.allSettled([last]);
  const refused = state.unsent.find(({ why }) => why);
  if (refused) {
    await goTo(refused.area);
    throw new Refusal(`${refused.why} Press F2 in that cell to mend it, or Escape to drop it.`);
  }
  await last;
}
