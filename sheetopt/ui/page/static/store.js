// What the page shows. Each part of the page watches the keys that it draws.

export const NO_BOOK = {
  book: null, // the server's outline of the open workbook
  sheet: null, // the Sheet on show
  selection: null, // its active cell and the opposite corner: { row, column, toRow, toColumn }
  unsent: [], // what was typed, and is on its way or was refused: { area, text, revision, why }
  copied: null, // the area that was copied or cut
  review: null, // { models, why }, once the server has read the models
  reviewing: false, // so the review may be of the workbook as it was
  listing: null, // the chosen model's short list, which comes long before its review
  ownModelOn: null, // the sheet on which the user has chosen to start a model
  modelSheet: null, // which of several models was chosen
  draft: false, // whether a line of the model is being written
  run: null, // the progress of a solve that is under way
  sweep: null, // and of a what-if table
  answer: null,
  downloaded: null, // the revision that was last downloaded
  pane: "model",
};

export const state = { ...NO_BOOK, opening: null, colours: true };

const watchers = new Set();

export function watch(keys, draw) {
  watchers.add({ keys, draw });
}

// Resolves once a test of these keys is passed.
export function until(keys, test) {
  return new Promise((resolve) => {
    const watcher = { keys, draw: () => test() && watchers.delete(watcher) && resolve() };
    watchers.add(watcher);
    watcher.draw();
  });
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, draw } of watchers) {
    if (keys.some((key) => changed.includes(key))) draw();
  }
}

// Its review, which for a large model may come after its answer.
export function chosenModel() {
  if (state.listing?.isNew) return undefined;
  const models = state.review?.models ?? [];
  return models.find((model) => model.sheet === state.modelSheet) ?? models[0];
}
