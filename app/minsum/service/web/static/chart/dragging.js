// Dragging a job along the time axis, or onto another of its alternatives, to pin it there.

import { board } from "../shared/board.js";
import { addChange, canChange, pinOf } from "../replanning/draft.js";
import { demandsOf } from "../shared/jobs.js";
import { ghostOf } from "./marks.js";
import { showNote } from "./tooltip.js";

const [WIDE_ENOUGH, MAGNET] = [6, 6]; // pixels
const ROUND_STEPS = [1, 5, 15, 30, 60, 120, 240];

/** In a crowd, or by touch, a drag is meant to move the chart unless the job is selected. */
export function canDrag(view, bar, event) {
  if (!bar || !canChange() || board.showsPlan || bar.job.state !== "planned") return false;
  return bar.job.id === board.selected || (event.pointerType !== "touch" && (bar.end - bar.start) * view.pixels >= WIDE_ENOUGH);
}

export class Drag {
  #isOver = false;
  #isAsking = false;

  constructor(view, job, event) {
    [this.view, this.job, this.row] = [view, job, view.rowAt(event.offsetY)];
    this.alternative = job.alternative;
    this.grip = view.timeAt(event.offsetX) - job.start;
  }

  /** Returns the mark for where the job would go. */
  move(event) {
    const { view, job } = this;
    const row = view.rowAt(event.offsetY);
    const uses = (alternative) => demandsOf(alternative).some(([id]) => id === row?.label);
    const alternatives = job.given.alternatives ?? [];
    if (alternatives.some(uses)) [this.row, this.alternative] = [row, uses(alternatives[job.alternative]) ? job.alternative : alternatives.findIndex(uses)];
    [this.event, this.start] = [event, this.#snapped(view.timeAt(event.offsetX) - this.grip)];
    this.#tell();
    return ghostOf(view, job, { pinned_start: board.times.stepOf(this.start), pinned_alternative: this.alternative });
  }

  async end(isDropped) {
    this.#isOver = true;
    const { job, start, alternative } = this;
    const isSlip = start === job.start && alternative === job.alternative;
    if (isDropped && !isSlip) addChange(await pinOf(job, start, alternative));
  }

  /** To the end of a neighbour if one is near, and else to a round time. Never before it may start. */
  #snapped(time) {
    const { view, job, row } = this;
    const ends = [...row.bars.filter((bar) => bar.job !== job), ...row.down, ...row.lost, ...row.breaks].map((bar) => bar.end);
    const nearest = [job.start, ...ends].reduce((best, end) => (Math.abs(end - time) < Math.abs(best - time) ? end : best));
    const perPixel = 1 / view.pixels / view.step;
    const grid = view.step * (ROUND_STEPS.find((steps) => steps >= 2 * perPixel) ?? 10 ** Math.ceil(Math.log10(perPixel)));
    return Math.max(job.release, Math.abs(nearest - time) * view.pixels <= MAGNET ? nearest : Math.round(time / grid) * grid);
  }

  async #tell() {
    if (this.#isAsking) return;
    const { times } = board;
    this.#isAsking = true;
    while (!this.#isOver && (await times.learn([this.start])));
    this.#isAsking = false;
    if (!this.#isOver) showNote(`Pin to ${times.startOf(this.start)}`, this.event);
  }
}
