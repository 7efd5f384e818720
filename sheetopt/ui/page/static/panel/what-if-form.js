// The form of a what-if table: which inputs to vary, over which values, and what to watch.

import { spell } from "../address.js";
import { Refusal } from "../api.js";
import { ask, settled } from "../book.js";
import { button, byId, el, fill, note } from "../dom.js";
import { grid } from "../grid/frame.js";
import { selectedArea } from "../grid/navigation.js";
import { announce } from "../notices.js";
import { sheetToSolve } from "../solving.js";
import { state } from "../store.js";
import { modelKnown } from "./listing.js";
import { actions, callout } from "./pieces.js";

const MOST_INPUTS = 4;

const blank = () => ({ cell: "", first: "", last: "", step: "", list: "", isList: false });

let form = { inputs: [blank()], watch: "" };
let armed = null; // the id of the field that the grid's selection goes into
let proposing = null;

export function resetForm(kept) {
  form = kept ? { ...kept, inputs: kept.inputs.map((input) => ({ ...blank(), ...input })) } : { inputs: [blank()], watch: "" };
  armed = kept ? null : "vary-0";
}

// Resolves once the values that were being proposed are in it.
export async function filledForm() {
  await proposing;
  arm(null);
  return form;
}

export function refuse(error) {
  if (!(error instanceof Refusal) || !byId("what-if-fault")) throw error;
  fill(byId("what-if-fault"), callout("bad", error.message));
}

function arm(id) {
  armed = id;
  for (const field of document.querySelectorAll(".what-if-form .range-field input")) field.classList.toggle("armed", field.id === id);
}

function redraw() {
  const focused = document.activeElement.id;
  fill(byId("what-if-fault"));
  fill(byId("what-if-inputs"), form.inputs.map(inputView));
  byId("add-input").hidden = form.inputs.length >= MOST_INPUTS;
  byId(focused)?.focus();
}

// A field of several cells becomes an input for each.
async function propose(input) {
  await settled();
  await modelKnown();
  const sheet = sheetToSolve();
  const at = form.inputs.indexOf(input);
  const before = form.inputs.slice(0, at).filter(({ name }) => name !== undefined);
  const asked = input.cell;
  const found = await ask("what-if-values", { sheet, cells: [...before.map(({ cell }) => cell), asked] });
  if (asked !== input.cell || !form.inputs.includes(input)) return;
  const { prefix } = state.book.sheets.find(({ name }) => name === sheet);
  const [first, ...others] = found.slice(before.length).map((each) => ({
    ...blank(), ...each, isList: "list" in each, cell: each.cell.startsWith(prefix) ? each.cell.slice(prefix.length) : each.cell,
  }));
  const typedSince = input.isTouched ? { first: input.first, last: input.last, step: input.step, list: input.list, isList: input.isList } : {};
  Object.assign(input, first, Object.fromEntries(Object.entries(typedSince).filter(([, value]) => value)));
  form.inputs.splice(form.inputs.indexOf(input) + 1, 0, ...others);
  if (armed === `vary-${at}`) armed = null;
  redraw();
  announce(`${input.cell} ${input.name}: values are proposed.`);
}

function cellsField(id, label, value, placeholder, onchange) {
  const field = el("input", {
    id, value, placeholder, class: armed === id && "armed", "aria-label": label, autocomplete: "off", spellcheck: "false",
    onchange: () => onchange(field.value),
  });
  field.addEventListener("click", () => arm(id));
  const title = `${label}: select on the sheet`;
  function pick() {
    arm(id);
    announce("Select cells, then press Enter.");
    grid.focus();
  }
  return el("span", { class: "range-field" }, field, el("button", { class: "pick", title, "aria-label": title, onclick: pick }));
}

function inputView(input, at) {
  const which = `Input ${at + 1}`;
  const box = (key, label, more) => el("label", { class: key }, label, el("input", {
    id: `${key}-${at}`, value: input[key], "aria-label": `${which}: ${label}`, autocomplete: "off", ...more,
    oninput: ({ target }) => Object.assign(input, { [key]: target.value, isTouched: true }),
  }));
  function choose(cell) {
    Object.assign(input, blank(), { cell, name: undefined, isTouched: false });
    if (cell.trim()) proposing = propose(input).catch((error) => (redraw(), refuse(error)));
  }
  const way = el("select", { id: `way-${at}`, "aria-label": `${which}: how its values are given`, onchange() {
    Object.assign(input, { isList: way.value === "A list", isTouched: true });
    redraw();
  } }, el("option", {}, "In steps"), el("option", { selected: input.isList }, "A list"));
  const remove = () => {
    form.inputs.splice(at, 1);
    armed = null;
    redraw();
    byId("add-input").focus();
  };
  return el("li", {},
    el("div", { class: "fields" }, cellsField(`vary-${at}`, which, input.cell, "Click a cell, such as a price", choose), way,
      form.inputs.length > 1 && el("button", { class: "quiet remove", "aria-label": `Remove ${which.toLowerCase()}`, onclick: remove }, "×")),
    input.name && note(input.name),
    el("div", { class: "fields" }, input.isList
      ? box("list", "Values", { placeholder: "Such as 900, 1,200, 1,500" })
      : [box("first", "From"), box("last", "To"), box("step", "Step")]));
}

function addInput() {
  armed = `vary-${form.inputs.push(blank()) - 1}`;
  redraw();
  byId(armed).focus();
}

export const formView = (run) => el("div", { class: "what-if-form" },
  el("h2", {}, "What if?"),
  note("Solve the model for each value of an input, or for each combination of several."),
  el("ul", { id: "what-if-inputs" }, form.inputs.map(inputView)),
  el("button", { id: "add-input", class: "quiet add", hidden: form.inputs.length >= MOST_INPUTS, onclick: addInput }, "Vary another input"),
  el("div", { class: "fields" }, "Watch", cellsField("watch", "Cells to watch", form.watch, "The variables, if up to 20", (text) => (form.watch = text))),
  el("div", { id: "what-if-fault", role: "alert" }),
  actions(button("Run the table", run, "primary")));

function take() {
  const field = state.pane === "what-if" && armed && byId(armed);
  if (!field) return false;
  const { name, prefix } = state.book.sheets[state.sheet.number];
  const address = (name === state.listing?.sheet ? "" : prefix) + spell(selectedArea());
  field.value = field.id === "watch" && field.value ? `${field.value},${address}` : address;
  field.dispatchEvent(new Event("change"));
  if (field.id === "watch") arm(null);
  return field;
}

export function startForm() {
  grid.addEventListener("picked", () => take());
  addEventListener("keydown", (event) => {
    const field = event.key === "Enter" && !event.ctrlKey && !event.metaKey && event.target === grid && take();
    if (!field) return;
    event.preventDefault();
    event.stopPropagation(); // or the grid would move on, or begin to edit the cell
    field.focus();
  }, true);
}
