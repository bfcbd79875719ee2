// Which times and rows of the chart are in view, and where on its canvas they lie.
// A place is a time once the off hours are folded. Zooming and moving reckon in places.

import { Folding } from "./folding.js";
import { firstEndingAfter } from "./rows.js";

export const [AXIS, RIGHT, FOOT] = [30, 20, 8];
export const LOWEST_ROW = 18;
const HIGHEST_ROW = 48;
const [VISIBLE_BAR, REVEALED_BAR] = [3, 12];

export class Viewport {
  rows = [];
  showsAllRows = false;
  followsRows = false; // the time axis fits the rows in view, until the user zooms or moves
  folding = new Folding();
  step = 1;
  left = 60;
  #end = 1; // a time
  #first = 0; // the place at the left edge
  #span = 1;
  #places = new Map();

  constructor(frame, onChange) {
    [this.frame, this.onChange] = [frame, onChange];
  }

  /** Keeps the user's zoom while better schedules arrive. */
  show(rows, step) {
    [this.rows, this.step, this.#places] = [rows, step, new Map()];
    rows.forEach((row, index) => {
      for (const id of new Set(row.bars.map((bar) => bar.job.id))) {
        (this.#places.get(id) ?? this.#places.set(id, []).get(id)).push(index);
      }
    });
    this.onChange();
  }

  reach(end) {
    const wasWhole = this.isWhole;
    this.#end = Math.max(end, this.step);
    this.#view(this.#first, wasWhole ? this.#length : this.#span);
  }

  /** Folds these stretches of time, and keeps the same times in view. */
  fold(stretches) {
    const { from, to, isWhole } = this;
    this.folding = new Folding(stretches);
    const first = this.folding.placeOf(from);
    this.#view(first, isWhole ? this.#length : this.folding.placeOf(to) - first);
  }

  get from() {
    return this.folding.timeOf(this.#first);
  }

  get to() {
    return this.folding.timeOf(this.#first + this.#span);
  }

  get #length() {
    return this.folding.placeOf(this.#end);
  }

  /** The rows in which a job has bars. */
  rowsOf(id) {
    return this.#places.get(id) ?? [];
  }

  get isWhole() {
    return this.#span >= this.#length;
  }

  get room() {
    return Math.max(1, this.frame.clientHeight - AXIS - FOOT);
  }

  get overflows() {
    return this.rows.length * LOWEST_ROW > this.room;
  }

  /** Measures the frame, which is too slow to do for each bar. */
  measure() {
    const shared = this.room / Math.max(1, this.rows.length);
    this.rowHeight = Math.min(HIGHEST_ROW, this.showsAllRows ? shared : Math.max(LOWEST_ROW, shared));
    this.frame.firstElementChild.style.height = `${Math.floor(AXIS + this.rows.length * this.rowHeight + FOOT)}px`;
    [this.width, this.height, this.scrolled] = [this.frame.clientWidth, this.frame.clientHeight, this.frame.scrollTop];
    this.first = Math.floor(this.scrolled / this.rowHeight);
    this.last = Math.min(this.rows.length, this.first + Math.ceil(this.height / this.rowHeight) + 1);
    if (this.followsRows) this.#fitRows();
  }

  get plotWidth() {
    return this.width - this.left - RIGHT;
  }

  get pixels() {
    return this.plotWidth / this.#span;
  }

  /** Times out of view lie on its edge. */
  x(time) {
    return this.left + Math.min(this.#span, Math.max(0, this.folding.placeOf(time) - this.#first)) * this.pixels;
  }

  top(index) {
    return AXIS + index * this.rowHeight - this.scrolled;
  }

  timeAt(x) {
    return this.folding.timeOf(this.#first + (x - this.left) / this.pixels);
  }

  rowAt(y) {
    return y < AXIS ? undefined : this.rows[Math.floor((y - AXIS + this.scrolled) / this.rowHeight)];
  }

  barAt(x, y) {
    const row = this.rowAt(y);
    if (!row || x < this.left) return null;
    const time = this.timeAt(x);
    const reach = (row.bars[0]?.job.isMilestone ? 7 : 2) / this.pixels;
    const index = firstEndingAfter(row.bars, time);
    const near = (bar) => bar && bar.start - reach <= time && time <= bar.end + reach;
    return [row.bars[index], row.bars[index - 1]].find(near) ?? null;
  }

  fit() {
    this.followsRows = false;
    this.#view(0, this.#length);
  }

  /** The time under `x` stays where it is. */
  zoom(factor, x = this.left + this.plotWidth / 2) {
    const span = this.#allowed(this.#span / factor);
    const share = Math.max(0, x - this.left) / this.plotWidth;
    this.followsRows = false;
    this.#view(this.#first + share * (this.#span - span), span);
  }

  pan(pixels) {
    if (Math.abs(pixels) > 2) this.followsRows = false;
    this.#view(this.#first + pixels / this.pixels, this.#span);
  }

  revealRow(index) {
    this.measure();
    const top = this.top(index);
    if (top < AXIS || top + this.rowHeight > this.height) this.frame.scrollTop = index * this.rowHeight - this.height / 3;
    this.measure();
  }

  /** Moves and zooms no more than it takes to see the job, in the row `preferred` if it is there. */
  reveal(job, preferred) {
    const rows = this.rowsOf(job.id);
    if (!rows.length) return;
    this.revealRow(rows.find((index) => this.rows[index].label === preferred) ?? rows[0]);
    const start = this.folding.placeOf(job.start);
    const length = this.folding.placeOf(job.completion) - start;
    const isSpeck = !job.isMilestone && length * this.pixels < VISIBLE_BAR;
    const span = isSpeck ? (length * this.plotWidth) / REVEALED_BAR : this.#span;
    if (!isSpeck && this.from <= job.start && job.start < this.to) return;
    this.followsRows = false;
    this.#view(start - span / 2, span);
  }

  #fitRows() {
    const bars = this.rows.slice(this.first, this.last).flatMap((row) => row.bars);
    if (!bars.length) return;
    const first = this.folding.placeOf(bars.reduce((least, bar) => Math.min(least, bar.start), Infinity));
    const length = this.folding.placeOf(bars.reduce((most, bar) => Math.max(most, bar.end), 0)) - first;
    this.#place(first - 0.1 * length, 1.2 * length);
  }

  #allowed(span) {
    return Math.min(this.#length, Math.max(span, 4 * this.step, this.#length / 1e12));
  }

  #place(first, span) {
    this.#span = this.#allowed(span);
    this.#first = Math.max(0, Math.min(first, this.#length - this.#span));
  }

  #view(first, span) {
    this.#place(first, span);
    this.onChange();
  }
}
