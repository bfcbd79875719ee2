// A Gantt chart on a canvas. Only what is in view is drawn, so its size hardly matters.

import { firstEndingAfter } from "./rows.js";
import { withUnits } from "./words.js";

const [AXIS, RIGHT, FOOT] = [30, 20, 8];
const [LOWEST_ROW, HIGHEST_ROW, LABELLED_ROW] = [18, 38, 12];
const ROOM_FOR_A_DUE = 80;
const BAR_INK = "#17203a";

export class Gantt {
  rows = [];
  closures = []; // when nothing runs
  axis = null;
  colourOf = () => "gray";
  isMarked = null; // with a search, says which jobs stand out
  hovered = null;
  showsAllRows = false;
  from = 0;
  to = 1;
  #end = 1;
  #step = 1;
  #left = 60;
  #height = 0;
  #rowHeight = LOWEST_ROW;
  #frame = 0;

  constructor(frame, onDrawn) {
    this.frame = frame;
    this.canvas = frame.querySelector("canvas");
    this.context = this.canvas.getContext("2d");
    this.onDrawn = onDrawn;
    frame.addEventListener("scroll", () => this.redraw());
    new ResizeObserver(() => this.redraw()).observe(frame);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  /** Keeps the user's zoom while better schedules arrive. */
  show(rows, end, step) {
    const whole = this.isWhole;
    [this.rows, this.#end, this.#step, this.hovered] = [rows, end, step, null];
    if (whole) this.fit();
    else this.#view(this.from, this.to - this.from);
  }

  get isWhole() {
    return this.to - this.from >= this.#end;
  }

  get overflows() {
    return this.rows.length * LOWEST_ROW > this.#room;
  }

  fit() {
    this.#view(0, this.#end);
  }

  /** The time under `x` stays where it is. */
  zoom(factor, x = this.#left + this.#plotWidth / 2) {
    const span = this.#allowed((this.to - this.from) / factor);
    const share = Math.max(0, x - this.#left) / this.#plotWidth;
    this.#view(this.from + share * (this.to - this.from - span), span);
  }

  pan(pixels) {
    this.#view(this.from + pixels / this.#pixels, this.to - this.from);
  }

  /** Brings the first marked bar into view. */
  revealMarked(preferredRow) {
    const hasMarked = (row) => row.bars.some((bar) => this.isMarked(bar.job));
    const index = preferredRow >= 0 ? preferredRow : this.rows.findIndex(hasMarked);
    if (index < 0) return;
    this.#resize();
    this.frame.scrollTop = index * this.#rowHeight - this.#height / 3;
    const bar = this.rows[index].bars.find((each) => this.isMarked(each.job));
    const span = this.to - this.from;
    if (bar && (bar.end < this.from || bar.start > this.to)) this.#view(bar.start - span / 3, span);
  }

  barAt(x, y) {
    const row = this.rows[Math.floor((y - AXIS + this.frame.scrollTop) / this.#rowHeight)];
    if (!row || y < AXIS || x < this.#left) return null;
    const time = this.from + (x - this.#left) / this.#pixels;
    const index = firstEndingAfter(row.bars, time);
    const reach = 2 / this.#pixels;
    const near = (bar) => bar && bar.start - reach <= time && time <= bar.end + reach;
    return [row.bars[index], row.bars[index - 1]].find(near) ?? null;
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.rows.length && this.frame.clientWidth) this.#draw();
    });
  }

  get #room() {
    return Math.max(300, innerHeight - 520);
  }

  get #plotWidth() {
    return this.frame.clientWidth - this.#left - RIGHT;
  }

  get #pixels() {
    return this.#plotWidth / (this.to - this.from);
  }

  #allowed(span) {
    return Math.min(this.#end, Math.max(span, 4 * this.#step, this.#end / 1e12));
  }

  #view(from, span) {
    span = this.#allowed(span);
    this.from = Math.max(0, Math.min(from, this.#end - span));
    this.to = this.from + span;
    this.redraw();
  }

  #x(time) {
    return this.#left + (Math.min(this.to, Math.max(this.from, time)) - this.from) * this.#pixels;
  }

  #draw() {
    this.#resize();
    const style = getComputedStyle(this.frame);
    const theme = (name) => style.getPropertyValue(`--${name}`);
    const { context, rows } = this;
    context.font = `12px ${style.fontFamily}`;
    context.textBaseline = "middle";
    const widest = rows.reduce((most, row) => Math.max(most, row.label.length), this.axis.title.length);
    this.#left = Math.min(this.frame.clientWidth / 4, 200, 30 + 6.6 * widest);
    const labels = this.axis.labels(this.from, this.to, this.#plotWidth);
    context.fillStyle = theme("line");
    for (const [time] of labels) context.fillRect(Math.round(this.#x(time)), 0, 1, this.#height);
    const paints = { ink: theme("ink"), faint: theme("faint"), late: theme("late"), down: this.#hatching(theme("faint")) };
    this.#drawStretches(this.closures, 0, this.#height - FOOT, paints.down);
    const first = Math.floor(this.frame.scrollTop / this.#rowHeight);
    const last = Math.min(rows.length, first + Math.ceil(this.#height / this.#rowHeight) + 1);
    const labelEvery = Math.ceil((LABELLED_ROW + 4) / this.#rowHeight);
    for (let index = first; index < last; index++) {
      const top = AXIS + index * this.#rowHeight - this.frame.scrollTop;
      const { label, place, shared } = rows[index];
      this.#drawRow(rows[index], top, paints);
      if (index % labelEvery) continue;
      context.fillStyle = theme("line");
      if (index && !place && (shared || rows[index - 1].shared)) context.fillRect(0, top, this.frame.clientWidth, 1);
      // A resource's further rows are numbered, unless its name would then be out of sight.
      const isNumbered = place && labelEvery === 1 && index > first + Math.sign(this.frame.scrollTop);
      context.fillStyle = isNumbered ? paints.faint : paints.ink;
      context.textAlign = "right";
      const middle = top + (this.#rowHeight * labelEvery) / 2;
      context.fillText(isNumbered ? place + 1 : this.#clipped(label, this.#left - 18), this.#left - 10, middle);
    }
    this.#drawAxis(labels, theme);
    this.onDrawn();
  }

  #resize() {
    const shared = this.#room / this.rows.length;
    this.#rowHeight = Math.min(HIGHEST_ROW, this.showsAllRows ? shared : Math.max(LOWEST_ROW, shared));
    const full = Math.round(AXIS + this.rows.length * this.#rowHeight + FOOT);
    this.#height = Math.min(full, Math.round(AXIS + this.#room + FOOT));
    this.frame.style.height = this.canvas.style.height = `${this.#height}px`;
    this.canvas.parentElement.style.height = `${full}px`;
    this.canvas.width = Math.round(this.frame.clientWidth * devicePixelRatio);
    this.canvas.height = Math.round(this.#height * devicePixelRatio);
    this.context.scale(devicePixelRatio, devicePixelRatio);
  }

  #drawAxis(labels, theme) {
    const { context } = this;
    context.fillStyle = theme("card");
    context.fillRect(0, 0, this.frame.clientWidth, AXIS - 2);
    context.fillStyle = theme("faint");
    context.textAlign = "right";
    context.fillText(this.axis.title, this.#left - 14, AXIS / 2 + 1);
    context.textAlign = "center";
    let free = -Infinity;
    for (const [time, label] of labels) {
      const half = context.measureText(label).width / 2;
      const x = Math.max(half + 4, Math.min(this.#x(time), this.frame.clientWidth - half - 4));
      if (x - half < free) continue;
      context.fillText(label, x, AXIS / 2 + 1);
      free = x + half + 6;
    }
  }

  #hatching(colour) {
    const tile = new OffscreenCanvas(8, 8).getContext("2d");
    [tile.fillStyle, tile.strokeStyle, tile.lineWidth, tile.globalAlpha] = [colour, colour, 1.5, 0.1];
    tile.fillRect(0, 0, 8, 8);
    tile.globalAlpha = 0.45;
    tile.stroke(new Path2D("M-2 2l4-4M0 8l8-8M6 10l4-4"));
    return this.context.createPattern(tile.canvas, "repeat");
  }

  #drawRow(row, top, paints) {
    const height = this.#rowHeight;
    this.#drawStretches(row.down, top, height, paints.down);
    this.#drawStretches(row.lost, top, height, paints.down);
    this.#drawStretches(row.setups, top + height * 0.36, height * 0.28, paints.faint);
    this.#drawBars(row.bars, top, paints);
    if (height >= LABELLED_ROW) this.#drawDues(row.dues, top, paints);
  }

  #drawStretches(bars, top, height, paint) {
    this.context.fillStyle = paint;
    for (let index = firstEndingAfter(bars, this.from); bars[index]?.start < this.to; index++) {
      const x = this.#x(bars[index].start);
      this.context.fillRect(x, top, Math.max(this.#x(bars[index].end) - x, 0.5), height);
    }
  }

  /** That of the job under the pointer goes right through the row. In a crowd, only it shows. */
  #drawDues(dues, top, paints) {
    const { context } = this;
    const inView = dues.slice(firstEndingAfter(dues, this.from - this.#step / 2), firstEndingAfter(dues, this.to));
    const isCrowded = inView.length > this.#plotWidth / ROOM_FOR_A_DUE;
    for (const { job, end } of isCrowded ? inView.filter((due) => due.job === this.hovered) : inView) {
      const x = this.#x(end);
      const triangle = new Path2D(`M${x - 4} ${top + 1}h8l-4 7z`);
      context.strokeStyle = context.fillStyle = job.lateness ? paints.late : paints.faint;
      if (job === this.hovered) context.fillRect(x - 1, top, 2, this.#rowHeight);
      [context.fillStyle, context.lineWidth] = [this.colourOf(job), 1];
      context.fill(triangle);
      context.stroke(triangle);
    }
  }

  #drawBars(bars, rowTop, paints) {
    const { context } = this;
    const gap = this.#rowHeight < 6 ? 0 : Math.round(this.#rowHeight / 10);
    const [top, height] = [rowTop + gap, Math.max(this.#rowHeight - 2 * gap, 0.5)];
    context.textAlign = "left";
    for (let index = firstEndingAfter(bars, this.from); bars[index]?.start < this.to; index++) {
      const { job, start, end, units } = bars[index];
      const x = this.#x(start);
      const full = this.#x(end) - x;
      const width = full > 4 ? full - 1 : Math.max(full, 0.7);
      const marked = this.isMarked?.(job);
      context.globalAlpha = marked === false ? 0.18 : 1;
      context.fillStyle = this.colourOf(job);
      const outlined = job === this.hovered || (marked && Math.min(width, height) < 4);
      this.#drawBox([x, top, width, height], outlined ? paints.ink : (job.lateness || job.missed) && paints.late);
      if (width > 24 && height >= LABELLED_ROW) {
        const name = withUnits(job.id, units);
        const label = this.#clipped(name, width - 9);
        context.fillStyle = BAR_INK;
        if (label === name || label.length > 4) context.fillText(label, x + 5, top + height / 2 + 0.5);
      }
    }
    context.globalAlpha = 1;
  }

  #drawBox(box, outline) {
    const { context } = this;
    const rounded = box[2] > 8 && box[3] > 8;
    if (!rounded && !outline) return context.fillRect(...box); // cheaper than a path
    context.beginPath();
    context.roundRect(...box, rounded ? 4 : 0);
    context.fill();
    if (!outline) return;
    [context.strokeStyle, context.lineWidth] = [outline, box[3] > LOWEST_ROW ? 2 : 1.25];
    context.stroke();
  }

  #clipped(text, room) {
    const needed = this.context.measureText(text).width;
    if (needed <= room) return text;
    const letters = [...text];
    return `${letters.slice(0, Math.max(0, (letters.length * (room - 12)) / needed)).join("")}…`;
  }
}
