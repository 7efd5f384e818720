// What each cell is to the model and the answer. Each mark has a shape as well as a colour.

import { holds } from "../address.js";
import { chosenModel, state } from "../store.js";

export const MARKS = {
  variable: "Variable",
  constraint: "Constraint",
  binding: "Binding",
  objective: "Objective",
  typed: "Changed",
  refused: "Not entered",
  conflict: "In conflict",
  runaway: "Runs away",
};

export const MARKED_BY = ["book", "review", "listing", "modelSheet", "answer", "colours", "unsent"];

// The areas that have each mark.
export function currentMarks() {
  const { book, answer, colours } = state;
  if (!book) return {};
  const model = chosenModel();
  const { binding, ...trouble } = answer && answer.sheet === (model ?? state.listing)?.sheet ? answer.marks : {};
  const parts = { ...(model?.marks.variable ? model.marks : listedMarks()), binding: (book.answer === "current" && binding) || [] };
  const refused = state.unsent.filter(({ why }) => why).map(({ area }) => area);
  return { ...(colours && parts), ...trouble, typed: book.typed, refused };
}

// For a model that has no review yet, or is broken or unfinished.
export function listedMarks() {
  if (!state.listing) return {};
  const { constraints, variables, objective } = state.listing;
  const areas = (rows) => rows.filter(({ area, enabled }) => area && enabled !== false).map(({ area }) => area);
  const comparisons = constraints.rows.filter(({ relation }) => /[=]|holds/.test(relation));
  return { constraint: areas(comparisons), variable: areas(variables.rows), objective: areas([objective]) };
}

// The same marks, with only the areas that pass a test.
export function narrowed(marks, test) {
  const entries = Object.entries(marks).map(([mark, areas]) => [mark, areas.filter(test)]);
  return Object.fromEntries(entries.filter(([, areas]) => areas.length));
}

export const marksAt = (marks, row, column) =>
  Object.keys(marks).filter((mark) => marks[mark].some((area) => holds(area, row, column)));
