// Drawing the grid. Only the cells in the window exist as elements, however large the sheet is.

import { a1, holds, letters, meets } from "../address.js";
import { el, fill, place } from "../dom.js";
import { state, watch } from "../store.js";
import { drawCell } from "./cell.js";
import { boxOf, fit, grid, HEAD_HEIGHT, headWidth, offsets, part, reveal, room } from "./frame.js";
import { currentMarks, MARKED_BY, marksAt, narrowed } from "./marks.js";
import { selectedArea } from "./navigation.js";

const COLUMN_STEP = 4; // columns are drawn this many at a time, as each change redraws every row

const drawn = new Map(); // the rows' elements, by number
let drawnColumns = "";
let marks = {};
let shown = null; // the sheet that the scroll bars belong to
let lastSelection = null;
let isDue = false;

function drawSoon() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    draw();
  });
}

function forget(test = () => true) {
  for (const [row, element] of drawn) {
    if (!test(row)) continue;
    element.remove();
    drawn.delete(row);
  }
}

export function redraw() {
  forget();
  if (!state.sheet) return;
  marks = narrowed(currentMarks(), (area) => area[0] === state.sheet.number);
  Object.values(marks).flat().forEach((area) => state.sheet.reach(area));
  fit();
  drawSoon();
}

function onTile(first, last) {
  forget((row) => first <= row && row <= last);
  drawSoon();
}

// The rows and columns to draw, with the first cell of any merge that reaches into them.
function inWindow(sheet) {
  const [[x, y], [width, height]] = [offsets(), room()];
  const [first, last] = [sheet.columns.at(x), sheet.columns.at(x + width)];
  const left = Math.max(first - (first % COLUMN_STEP) - COLUMN_STEP, 0); // text spills in from there
  const right = last - (last % COLUMN_STEP) + COLUMN_STEP - 1;
  const area = [sheet.number, sheet.rows.at(y), left, sheet.rows.at(y + height) + 1, right];
  const merges = sheet.layout.merges.filter((merge) => meets(merge, area));
  const along = (axis, at) => {
    const all = new Set([...merges.map((merge) => merge[at]), ...axis.shown(area[at], area[at + 2])]);
    return [...all].sort((a, b) => a - b);
  };
  return { area, merges, rows: along(sheet.rows, 1), columns: along(sheet.columns, 2) };
}

function draw() {
  const { sheet, book } = state;
  if (!sheet) return;
  const window = inWindow(sheet);
  const { rows, columns } = window;
  sheet.scroll = [grid.scrollLeft, grid.scrollTop];
  grid.ariaRowCount = sheet.rows.count;
  grid.ariaColCount = sheet.columns.count;
  grid.ariaBusy = String(!sheet.want(rows, columns, book.revision, onTile));
  forget((row) => drawnColumns !== String(columns) || !rows.includes(row));
  drawnColumns = String(columns);
  drawRows(sheet, window);
  drawHeads(sheet, rows, columns);
  drawSelection(sheet);
  grid.dispatchEvent(new Event("drawn"));
}

function drawRows(sheet, { area, merges, rows, columns }) {
  const [x, y] = offsets();
  const near = narrowed(marks, (each) => meets(each, area));
  let above = null;
  for (const row of rows) {
    if (!drawn.has(row)) {
      drawn.set(row, drawRow(sheet, row, columns, merges, near));
      if (above) above.after(drawn.get(row));
      else part("cells").prepend(drawn.get(row));
    }
    above = drawn.get(row);
    above.style.transform = `translate(${headWidth() - x}px, ${sheet.rows.start(row) - y + HEAD_HEIGHT}px)`;
  }
}

function drawRow(sheet, row, columns, merges, near) {
  const muted = "variable" in marks;
  const cells = columns.map((column) => {
    const block = merges.find((merge) => holds(merge, row, column)) ?? [sheet.number, row, column, row, column];
    const isFirst = block[1] === row && block[2] === column;
    return isFirst && drawCell(sheet, block, marksAt(near, row, column), muted);
  });
  const element = el("div", { class: "row", role: "row", "aria-rowindex": row + 1 }, cells);
  element.style.height = `${sheet.rows.size(row)}px`;
  return element;
}

function drawHeads(sheet, rows, columns) {
  const [x, y] = offsets();
  const [, top, left, bottom, right] = selectedArea();
  const head = (isSelected, ...words) => el("div", { class: isSelected && "selected" }, words);
  fill(part("row-heads"), rows.map((row) => {
    const element = head(top <= row && row <= bottom, String(row + 1));
    return place(element, 0, sheet.rows.start(row) - y + HEAD_HEIGHT, headWidth(), sheet.rows.size(row));
  }));
  fill(part("column-heads"), columns.map((column) => {
    const element = head(left <= column && column <= right, letters(column), el("i", { "data-column": column }));
    return place(element, sheet.columns.start(column) - x + headWidth(), 0, sheet.columns.size(column), HEAD_HEIGHT);
  }));
}

function drawSelection(sheet) {
  const { row, column, toRow, toColumn } = state.selection;
  const isRange = row !== toRow || column !== toColumn;
  const block = sheet.blockAt(row, column);
  place(part("selection"), ...boxOf(isRange ? selectedArea() : block)).classList.toggle("range", isRange);
  place(part("echo"), ...boxOf(block));
  for (const cell of grid.querySelectorAll("[aria-selected]")) cell.ariaSelected = null;
  const moving = document.getElementById(`cell-${a1(toRow, toColumn)}`);
  if (moving) moving.ariaSelected = "true";
  grid.setAttribute("aria-activedescendant", moving?.id ?? "");
}

function onSheet() {
  const { sheet, book } = state;
  redraw();
  if (sheet && sheet !== shown) {
    grid.scrollTo(...sheet.scroll);
    grid.ariaLabel = `Sheet ${book.sheets[sheet.number].name}`;
    grid.classList.toggle("lines", sheet.layout.lines);
    lastSelection = state.selection;
  }
  shown = sheet;
}

// A new selection shows its first cell, and one that is being stretched shows its moving corner.
function onSelection() {
  const { selection } = state;
  if (!selection || selection === lastSelection) return;
  const isStretched = selection.row === lastSelection.row && selection.column === lastSelection.column;
  lastSelection = selection;
  fit();
  reveal(selection.toRow, selection.toColumn);
  if (!isStretched) reveal(selection.row, selection.column);
  drawSoon();
}

export function startView() {
  grid.addEventListener("scroll", drawSoon);
  new ResizeObserver(redraw).observe(grid);
  watch(["sheet", ...MARKED_BY], onSheet);
  watch(["selection"], onSelection);
}
