// The Model pane. Its parts are drawn apart, so that a late reply never disturbs what is being typed.

import { sheetNumber } from "../address.js";
import { button, byId, el } from "../dom.js";
import { showSheet } from "../grid/navigation.js";
import { chosenModel, state, update, watch } from "../store.js";
import { algebraView } from "./algebra.js";
import { laterGoals } from "./goals.js";
import { forgetForm, lineList } from "./lines.js";
import { edit, faultSlot, startListing } from "./listing.js";
import { namedModels } from "./named-models.js";
import { objectiveForm } from "./objective.js";
import { showDraft, startPicking } from "./picking.js";
import { actions, bullets, callout, replace, waiting } from "./pieces.js";

const [head, findings] = [el("div"), el("div")];

let built = null; // which model the controls were made for
let parts = []; // each an element, and a function that brings it up to date

const sheetOnShow = () => state.book.sheets[state.sheet?.number ?? state.book.activeSheet].name;

function showList() {
  const { book, listing } = state;
  const identity = listing && JSON.stringify([book.key, listing.sheet, listing.unreadable]);
  if (identity !== built || !listing) {
    forgetForm();
    parts = listing && !listing.unreadable ? [namedModels(), objectiveForm(), laterGoals(), lineList("variables"), lineList("constraints"), tickBoxes()] : [];
    replace(byId("model"), book && (listing ? [head, parts.map(([element]) => element), findings] : waiting("Reading the model…")));
  }
  built = identity;
  for (const [, show] of parts) show();
  showDraft();
  showWords();
}

function showWords() {
  const { book, listing, review, reviewing } = state;
  if (!book || !listing) return;
  const model = chosenModel();
  const isSound = model && !model.error;
  const facts = [...(isSound ? model.facts : []), listing.source].filter(Boolean);
  const warnings = isSound && model.warnings.length > 0 && callout("warning", bullets(model.warnings));
  replace(head, [
    listing.sheets.length > 1 && chooser(listing),
    listing.guess ? offer(listing) : el("h2", {}, listing.isNew ? `A new model on ${listing.sheet}` : `The model on ${listing.sheet}`),
    el("p", { class: "note facts" }, listing.isNew ? (!state.ownModelOn && !listing.sheets.length && review?.why) || "Select the objective, and add variables and constraints." : facts.join(" · ")),
    listing.guess && warnings,
  ]);
  const error = listing.unreadable || (!reviewing && model?.error);
  const isShown = [listing.objective, ...listing.goals, ...listing.variables.rows, ...listing.constraints.rows].some(({ fault }) => fault);
  const isFree = !listing.isNew && !listing.guess && !listing.sheets.includes(sheetOnShow()) && !state.draft;
  replace(findings, [
    error && callout("bad", el("h2", {}, "This model cannot be solved"), el("p", {}, isShown ? "Change or delete what is marked in red above." : error)),
    reviewing && !model && !listing.isNew && waiting("Checking the formulas…"),
    isSound && [!listing.guess && warnings, algebraView(model)],
    isFree && actions(button(`Start a model on ${sheetOnShow()}`, startOwn, "quiet add")),
  ]);
  findings.classList.toggle("outdated-review", Boolean(reviewing && model));
}

function chooser({ sheets, sheet: chosen }) {
  function onchange({ target }) {
    update({ modelSheet: target.value, ownModelOn: null });
    showSheet(sheetNumber(state.book.sheets, target.value));
  }
  const options = [...new Set([...sheets, chosen])].map((sheet) => el("option", { value: sheet, selected: sheet === chosen }, sheet));
  return el("label", { class: "field" }, "Solve the model on sheet", el("select", { id: "which-model", onchange }, options));
}

function startOwn() {
  update({ modelSheet: sheetOnShow(), ownModelOn: sheetOnShow() });
  byId("objective-cell").focus();
}

const offerSlot = faultSlot();

function offer({ reasons }) {
  const accept = async () => {
    const isMade = await edit({ do: "accept" }, offerSlot, "The model is accepted.");
    if (isMade && !document.activeElement.matches("input, select, #grid")) byId("solve").focus(); // unless the user has moved on
  };
  return callout("offer",
    el("h2", {}, "Is this your model?"),
    el("p", {}, "The workbook holds no model, so this one is guessed from its layout. Check it, and accept or change it."),
    actions(el("button", { id: "accept", class: "primary", onclick: accept }, "Accept"), el("button", { id: "start-own", onclick: startOwn }, "Start my own")),
    offerSlot,
    el("details", {}, el("summary", { id: "why-guessed" }, "Why this one"), bullets(reasons)));
}

function tickBoxes() {
  const [element, slot] = [el("div", { class: "tick-boxes" }), faultSlot()];
  function box({ name, label, on }) {
    async function onchange({ target }) {
      if (!(await edit({ do: name, on: target.checked }, slot, `${label}: ${target.checked ? "on" : "off"}.`))) target.checked = on;
    }
    return el("label", {}, el("input", { id: `tick-${name}`, type: "checkbox", checked: on, onchange }), label);
  }
  return [el("div", {}, element, slot), () => replace(element, state.listing.tickBoxes.map(box))];
}

export function startModel() {
  startListing();
  startPicking();
  watch(["listing"], showList);
  watch(["book"], () => state.listing || showList());
  watch(["review", "reviewing", "sheet"], showWords);
  // A model that has nothing in it yet belongs to whichever sheet is on show.
  watch(["sheet"], () => {
    const { listing, sheet, draft, ownModelOn } = state;
    const isBlank = sheet && listing?.isNew && !listing.sheets.includes(listing.sheet);
    if (isBlank && !draft) update({ modelSheet: sheetOnShow(), ownModelOn: ownModelOn && sheetOnShow() });
  });
}
