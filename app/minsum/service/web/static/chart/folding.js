// Folds nights and weekends to thin strips, so that the chart's width goes to the work.

import { piecesOf } from "../shared/jobs.js";
import { firstEndingAfter, firstWhere } from "./rows.js";

const STRIP = 0.06; // as a share of the mean stretch between two folds

/** The stretches in which some resource has a break and no job works. */
export function offHoursOf({ jobs, breaks }) {
  const worked = merged(jobs.flatMap(piecesOf));
  const off = [];
  for (const pause of merged([...new Set(breaks.values())].flat())) {
    let { start } = pause;
    for (let at = firstEndingAfter(worked, start); worked[at]?.start < pause.end; at++) {
      off.push({ start, end: worked[at].start });
      start = worked[at].end;
    }
    off.push({ start, end: pause.end });
  }
  return off.filter(({ start, end }) => start < end);
}

function merged(stretches) {
  const result = [];
  for (const { start, end } of stretches.sort((a, b) => a.start - b.start)) {
    const last = result.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else result.push({ start, end });
  }
  return result;
}

/** Converts between times and places along the chart. Without folds they are the same. */
export class Folding {
  #folds = []; // each with its times `start` and `end`, and its places `left` and `right`

  constructor(stretches = []) {
    const lengthOf = ({ start, end }) => end - start;
    const open = (stretches.at(-1)?.end ?? 0) - stretches.reduce((sum, each) => sum + lengthOf(each), 0);
    const strip = (STRIP * open) / stretches.length;
    let saved = 0;
    for (const stretch of stretches.filter((each) => strip > 0 && lengthOf(each) > strip)) {
      const left = stretch.start - saved;
      this.#folds.push({ ...stretch, left, right: left + strip });
      saved += lengthOf(stretch) - strip;
    }
  }

  placeOf(time) {
    const fold = this.#folds[firstWhere(this.#folds, ({ start }) => start > time) - 1];
    return fold ? carried(time, [fold.start, fold.end], [fold.left, fold.right]) : time;
  }

  timeOf(place) {
    const fold = this.#folds[firstWhere(this.#folds, ({ left }) => left > place) - 1];
    return fold ? carried(place, [fold.left, fold.right], [fold.start, fold.end]) : place;
  }

  /** Of the axis's labels within a fold, only that of the last day stays: the day on which work goes on. */
  readable(labels) {
    const foldAt = (time) => [this.#folds[firstEndingAfter(this.#folds, time)]].find((fold) => fold?.start <= time);
    const kept = labels.filter(([time, label]) => !foldAt(time) || /[a-z]/i.test(label));
    return kept.filter(([time], index) => !foldAt(time) || foldAt(time) !== foldAt(kept[index + 1]?.[0] ?? -1));
  }
}

/** From within or after one stretch, to the same point within or after the other. */
function carried(value, [start, end], [newStart, newEnd]) {
  if (value >= end) return newEnd + value - end;
  return newStart + ((value - start) * (newEnd - newStart)) / (end - start);
}
