// Fetching the model's list, and sending edits to it.

import { Refusal } from "../api.js";
import { ask, change, reviewed } from "../book.js";
import { button, el, fill } from "../dom.js";
import { announce } from "../notices.js";
import { state, update, watch } from "../store.js";
import { showDraft } from "./picking.js";
import { actions, callout } from "./pieces.js";

const LINES = 50; // drawn at first, and added by each "Show more"
const NEEDS_CONSENT = 409;

let wanted = { most: LINES, find: "" };
let latest = null;
let listedFor = null; // the choice of model that the list on show answers

const choice = () => JSON.stringify([state.modelSheet, state.ownModelOn]);

async function fetchListing() {
  const { book, modelSheet, ownModelOn, review, reviewing } = state;
  if (!book) return null;
  const fields = { sheet: modelSheet, own: ownModelOn === modelSheet, ...wanted };
  const listing = await ask("list", fields);
  if (listing.sheets.length > 0 || fields.own) return listing;
  if (!review || reviewing) return state.listing?.sheets.length === 0 ? state.listing : null; // a guess may come
  return review.models[0]?.proposal ? ask("list", { ...fields, sheet: review.models[0].sheet, guess: true }) : listing;
}

function refresh() {
  const [key, chosen] = [state.book?.key, choice()];
  const mine = fetchListing().then((listing) => {
    const isNews = JSON.stringify(listing) !== JSON.stringify(state.listing);
    if (latest !== mine || key !== state.book?.key) return;
    listedFor = chosen;
    if (isNews) update({ listing });
  });
  return (latest = mine);
}

async function listed() {
  for (let awaited = null; awaited !== latest; ) await (awaited = latest);
}

export const isStored = () => Boolean(state.listing && !state.listing.isNew && !state.listing.guess);

// Resolves once the list is that of the chosen model. Only a guess has to wait for the review.
export async function modelKnown() {
  if (!isStored() || listedFor !== choice()) await listed();
  if (isStored()) return;
  await reviewed();
  await listed();
}

export const searchedFor = () => wanted.find;

export function search(find) {
  wanted = { most: LINES, find };
  return refresh();
}

export function showMore() {
  wanted.most += 4 * LINES;
  return refresh();
}

// Resolves to whether it was made. A refusal or a question is shown in `slot`.
export async function edit(fields, slot, done) {
  const { sheet, guess } = state.listing;
  fill(slot);
  showDraft();
  try {
    await change("edit", { sheet, guess, ...fields });
  } catch (error) {
    if (!(error instanceof Refusal) || ![400, NEEDS_CONSENT].includes(error.status)) throw error;
    if (error.status === NEEDS_CONSENT) return (await agrees(error.message, slot)) && edit({ ...fields, asNames: true }, slot, done);
    fill(slot, el("p", { class: "fault" }, error.message)).scrollIntoView({ block: "nearest" });
    showDraft();
    return false;
  }
  update({ modelSheet: sheet });
  await listed();
  announce(done);
  return true;
}

function agrees(question, slot) {
  const from = document.activeElement;
  return new Promise((resolve) => {
    const reply = (label, isYes, kind) => button(label, () => {
      fill(slot);
      showDraft();
      from.focus();
      resolve(isYes);
    }, kind);
    const no = reply("Leave it as it was", false);
    fill(slot, callout("warning question", el("p", {}, question), actions(reply("Keep it in named ranges", true, "primary"), no)));
    showDraft();
    no.focus();
    slot.scrollIntoView({ block: "nearest" });
  });
}

export const faultSlot = () => el("div", { role: "alert" });

export function startListing() {
  let shown = "";
  watch(["book", "modelSheet", "ownModelOn"], () => {
    const now = `${state.book?.key} ${state.modelSheet}`;
    if (now !== shown) [shown, wanted] = [now, { most: LINES, find: "" }];
    refresh();
  });
  watch(["reviewing"], () => state.listing?.sheets.length || refresh());
}
