// Paints a Gantt chart on a canvas. Only what is in view is drawn, so its size hardly matters.

import { cut, shortNames } from "../shared/names.js";
import { firstEndingAfter } from "./rows.js";
import { AXIS, LOWEST_ROW, Viewport } from "./viewport.js";
import { withUnits } from "../shared/words.js";

const LABELLED_ROW = 12;
const ROOM_FOR_A_DUE = 80;
const [LETTER, LINE] = [6.8, 12];
const DIAMOND = 7; // from its middle to a corner
const PAUSED_OPACITY = 0.3;
const DONE_OPACITY = 0.5;
const UNMARKED_OPACITY = 0.18;
const SQUEEZE = 0.8; // text is narrowed this far before it is cut
const [BAR_INK, BROKEN_BAR] = ["#17203a", "#c4162f"];
const COLOURS = ["ink", "faint", "late", "line", "card", "accent", "warn"];

export class Gantt {
  closures = []; // when nothing runs
  axis = null;
  colourOf = () => "gray";
  marked = null; // with a filter, the ids of the jobs that stand out
  hovered = null;
  footroom = 0; // the share of each row that stays free under its bars
  #names = null;
  #frame = 0;

  /** `onDrawn` gets the paints, and may draw on top of the bars. `signal` ends a chart that does not stay. */
  constructor(frame, onDrawn, signal) {
    this.view = new Viewport(frame, () => this.redraw());
    this.canvas = frame.querySelector("canvas");
    this.context = this.canvas.getContext("2d");
    this.onDrawn = onDrawn;
    frame.addEventListener("scroll", () => this.redraw());
    new ResizeObserver(() => this.redraw()).observe(frame);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw(), { signal });
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.axis && this.view.frame.clientWidth) this.#draw();
    });
  }

  /** The top and the height of the bars in a row. */
  band(index) {
    const { rowHeight } = this.view;
    const gap = rowHeight < 6 ? 0 : Math.round(rowHeight / (this.footroom ? 16 : 10));
    return [this.view.top(index) + gap, Math.max(rowHeight * (1 - this.footroom) - 2 * gap, 1.5)];
  }

  hatching(colour) {
    const tile = new OffscreenCanvas(8, 8).getContext("2d");
    [tile.fillStyle, tile.strokeStyle, tile.lineWidth, tile.globalAlpha] = [colour, colour, 1.5, 0.1];
    tile.fillRect(0, 0, 8, 8);
    tile.globalAlpha = 0.45;
    tile.stroke(new Path2D("M-2 2l4-4M0 8l8-8M6 10l4-4"));
    return this.context.createPattern(tile.canvas, "repeat");
  }

  #draw() {
    const { context, view } = this;
    const style = getComputedStyle(view.frame);
    const paints = Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    paints.down = this.hatching(paints.faint);
    paints.break = `color-mix(in srgb, ${paints.faint} 14%, transparent)`;
    this.#resize();
    context.font = `12px ${style.fontFamily}`;
    context.textBaseline = "middle";
    const labels = view.folding.readable(this.axis.labels(view.from, view.to, (view.to - view.from) * view.pixels));
    context.fillStyle = paints.line;
    for (const [time] of labels) context.fillRect(Math.round(view.x(time)), 0, 1, view.height);
    this.#drawStretches(this.closures, 0, view.top(view.rows.length), paints.down);
    for (let index = view.first; index < view.last; index++) {
      this.#drawRow(index, paints);
      this.#drawName(index, paints);
    }
    this.onDrawn(paints);
    this.#drawAxis(labels, paints);
  }

  #resize() {
    const { canvas, view } = this;
    view.measure();
    canvas.style.height = `${view.height}px`;
    canvas.width = Math.round(view.width * devicePixelRatio);
    canvas.height = Math.round(view.height * devicePixelRatio);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    if (this.#names?.rows !== view.rows || this.#names.width !== view.width) {
      const widest = view.rows.reduce((most, row) => Math.max(most, row.label.length), 0);
      const most = Math.min(widest, Math.floor((Math.min(view.width / 4, 220) - 20) / LETTER));
      this.#names = { rows: view.rows, width: view.width, most, short: shortNames(view.rows.map((row) => row.label), most) };
    }
    view.left = 26 + LETTER * Math.max(this.#names.most, this.axis.title.length);
  }

  #drawName(index, paints) {
    const { context, view } = this;
    const every = Math.ceil((LABELLED_ROW + 4) / view.rowHeight);
    if (index % every) return;
    const [{ label, place, shared }, top] = [view.rows[index], view.top(index)];
    context.fillStyle = paints.line;
    if (index && !place && (shared || view.rows[index - 1].shared)) context.fillRect(0, top, view.width, 1);
    // A resource's further rows are numbered, unless its name would then be out of sight.
    const isNumbered = place && every === 1 && index > view.first + Math.sign(view.scrolled);
    context.fillStyle = isNumbered ? paints.faint : paints.ink;
    context.textAlign = "right";
    const text = isNumbered ? place + 1 : this.#names.short.get(label);
    context.fillText(text, view.left - 10, top + (view.rowHeight * every) / 2, view.left - 14);
  }

  #drawAxis(labels, paints) {
    const { context, view } = this;
    context.fillStyle = paints.card;
    context.fillRect(0, 0, view.width, AXIS - 2);
    context.fillStyle = paints.faint;
    context.textAlign = "right";
    context.fillText(this.axis.title, view.left - 14, AXIS / 2 + 1);
    context.textAlign = "center";
    let free = -Infinity;
    for (const [time, label] of labels) {
      const half = context.measureText(label).width / 2;
      const x = Math.max(half + 4, Math.min(view.x(time), view.width - half - 4));
      if (x - half < free) continue;
      context.fillText(label, x, AXIS / 2 + 1);
      free = x + half + 6;
    }
  }

  #drawRow(index, paints) {
    const { view } = this;
    const [row, top, [barTop, barHeight]] = [view.rows[index], view.top(index), this.band(index)];
    this.#drawStretches(row.breaks, top, view.rowHeight, paints.break);
    this.#drawStretches(row.down, top, view.rowHeight, paints.down);
    this.#drawStretches(row.lost, top, view.rowHeight, paints.down);
    this.#drawStretches(row.setups, barTop + barHeight / 3, barHeight / 3, paints.faint);
    if (row.bars[0]?.job.isMilestone) {
      this.#drawMilestones(row.bars, barTop, barHeight, paints);
    } else {
      for (let at = firstEndingAfter(row.bars, view.from); row.bars[at]?.start < view.to; at++) {
        this.#drawBar(row.bars[at], barTop, barHeight, paints);
      }
    }
    this.context.globalAlpha = 1;
    if (view.rowHeight >= LABELLED_ROW) this.#drawDues(row.dues, top, paints);
  }

  #drawStretches(bars, top, height, paint) {
    const { context, view } = this;
    context.fillStyle = paint;
    for (let index = firstEndingAfter(bars, view.from); bars[index]?.start < view.to; index++) {
      const x = view.x(bars[index].start);
      context.fillRect(x, top, Math.max(view.x(bars[index].end) - x, 0.5), height);
    }
  }

  /** That of the job under the pointer goes right through the row. In a crowd, only it shows. */
  #drawDues(dues, top, paints) {
    const { context, view } = this;
    const inView = dues.slice(firstEndingAfter(dues, view.from - view.step / 2), firstEndingAfter(dues, view.to));
    const isCrowded = inView.length > view.plotWidth / ROOM_FOR_A_DUE;
    for (const { job, end } of isCrowded ? inView.filter((due) => due.job === this.hovered) : inView) {
      const x = view.x(end);
      const triangle = new Path2D(`M${x - 4} ${top + 1}h8l-4 7z`);
      context.strokeStyle = context.fillStyle = job.lateness ? paints.late : paints.faint;
      if (job === this.hovered) context.fillRect(x - 1, top, 2, view.rowHeight);
      [context.fillStyle, context.lineWidth] = [this.colourOf(job), 1];
      context.fill(triangle);
      context.stroke(triangle);
    }
  }

  #opacityOf(job) {
    if (this.marked?.has(job.id) === false) return UNMARKED_OPACITY;
    return job.state === "done" ? DONE_OPACITY : 1;
  }

  /** Each is a diamond, with its name before it where there is room. */
  #drawMilestones(bars, top, height, paints) {
    const { context, view } = this;
    const size = Math.max(2, Math.min(DIAMOND, height / 2));
    const y = top + height / 2;
    let free = view.left;
    for (let at = firstEndingAfter(bars, view.from - view.step / 2); bars[at]?.start <= view.to; at++) {
      const { job, start } = bars[at];
      const x = view.x(start);
      const diamond = new Path2D(`M${x} ${y - size}l${size} ${size}l${-size} ${size}l${-size} ${-size}z`);
      context.globalAlpha = this.#opacityOf(job);
      context.fillStyle = job.isBroken ? BROKEN_BAR : this.colourOf(job);
      context.strokeStyle = job.lateness ? paints.late : paints.ink;
      context.lineWidth = job.lateness || job === this.hovered ? 2 : 1;
      context.fill(diamond);
      context.stroke(diamond);
      context.fillStyle = paints.ink;
      context.textAlign = "right";
      const hasRoom = height >= LABELLED_ROW - 2 && context.measureText(job.id).width < x - size - 8 - free;
      if (hasRoom) context.fillText(job.id, x - size - 4, y + 0.5);
      free = x + size;
    }
  }

  /** A job that pauses is pale where it only holds its resources. */
  #drawBar(bar, top, height, paints) {
    const { context, view } = this;
    if (!bar.pieces) return this.#drawPiece(bar, top, height, paints);
    context.globalAlpha = PAUSED_OPACITY * this.#opacityOf(bar.job);
    this.#drawStretches([bar], top + height / 4, height / 2, this.colourOf(bar.job));
    for (let at = firstEndingAfter(bar.pieces, view.from); bar.pieces[at]?.start < view.to; at++) {
      this.#drawPiece({ ...bar.pieces[at], units: bar.units }, top, height, paints);
    }
  }

  #drawPiece({ job, start, end, units }, top, height, paints) {
    const { context, view } = this;
    const x = view.x(start);
    const full = view.x(end) - x;
    const width = full > 4 ? full - 1 : Math.max(full, 1.5);
    const marked = this.marked?.has(job.id);
    context.globalAlpha = this.#opacityOf(job);
    context.fillStyle = job.isBroken ? BROKEN_BAR : this.colourOf(job);
    const outlined = job === this.hovered || (marked && Math.min(width, height) < 4);
    this.#drawBox([x, top, width, height], outlined ? paints.ink : job.lateness && paints.late);
    context.fillStyle = job.isBroken ? "#fff" : BAR_INK;
    if (job.pinned !== null && width > 8 && height > 8) context.fill(new Path2D(`M${x + width - 1} ${top + height - 1}v-7l-7 7z`));
    if (job.state === "running" && width > 8 && height > 12) context.fill(new Path2D(`M${x + width - 8} ${top + height - 11}l6 4.5l-6 4.5z`));
    if (width > 24 && height >= LABELLED_ROW - 2) this.#drawLabel(withUnits(job.id, units), [x, top, width, height]);
  }

  /** A high bar has room for two lines. */
  #drawLabel(name, [x, top, width, height]) {
    const { context } = this;
    const room = width - 6;
    const shareOf = (text) => room / context.measureText(text).width;
    const space = shareOf(name) < 1 && height >= 2 * LINE ? name.lastIndexOf(" ") : -1;
    const lines = space > 0 ? [name.slice(0, space), name.slice(space + 1)] : [name];
    const fitted = lines.map((line) => (shareOf(line) > SQUEEZE ? line : cut(line, Math.floor([...line].length * shareOf(line)) - 1)));
    if (fitted.some((line, index) => line !== lines[index] && line.length < 7)) return;
    context.textAlign = "left";
    fitted.forEach((line, index) => context.fillText(line, x + 3.5, top + (height + 1 + (2 * index + 1 - lines.length) * LINE) / 2, room));
  }

  #drawBox(box, outline) {
    const { context } = this;
    const rounded = box[2] > 8 && box[3] > 8;
    if (!rounded && !outline) return context.fillRect(...box); // cheaper than a path
    context.beginPath();
    context.roundRect(...box, rounded ? 4 : 0);
    context.fill();
    if (!outline) return;
    [context.strokeStyle, context.lineWidth] = [outline, Math.min(box[2], box[3]) > LOWEST_ROW ? 2 : 1.25];
    context.stroke();
  }
}
