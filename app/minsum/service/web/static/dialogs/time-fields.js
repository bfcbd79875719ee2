// Fields for times: a date where the instance has a clock, and else a number in its file's unit.

import { board } from "../shared/board.js";
import { field, input, preset } from "../shared/dialog.js";
import { brief } from "../shared/times.js";
import { number } from "../shared/words.js";

const DAY_MS = 86_400_000;

export const END = { "data-end": "" }; // an attribute for the end of something
export const LENGTH = { "data-length": "" }; // and one for a time that is no date
export const REQUIRED = { required: "" };

const isDate = (control) => Boolean(board.times.clock) && !("length" in control.dataset);
const isEnd = (control) => "end" in control.dataset;
const shifted = (day, days) => new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);

/** Asks for the dates of these steps, which `timeInput` and `stepInWords` need. Any may be null. */
export function learnSteps(...steps) {
  const known = steps.filter((step) => step !== null && step !== undefined);
  return board.times.learn(known.map((step) => step / board.instance.time_scale));
}

export function timeInput(name, step = null, attributes = {}) {
  const { times, instance } = board;
  const control = input(name, "", { type: "number", step: "any", ...attributes });
  const time = step / instance.time_scale;
  if (!isDate(control)) return preset(control, step === null ? "" : time);
  control.type = times.inWholeDays ? "date" : "datetime-local";
  control.step = times.clock.step_seconds % 60 ? 1 : "";
  return preset(control, step === null ? "" : dateIn(control, time));
}

/** With a label, which names the unit of a number. */
export function timeField(label, name, step, attributes) {
  const control = timeInput(name, step, attributes);
  return field(isDate(control) ? label : withUnit(label), control);
}

export const withUnit = (label) => (board.times.unit ? `${label} (${board.times.unit})` : label);

/** Where steps are days, an end is named by its last day. */
function dateIn(control, time) {
  const date = board.times.dateOf(time, isEnd(control)) ?? "";
  if (control.type !== "date") return date.slice(0, 19);
  return date && shifted(date.slice(0, 10), isEnd(control) && date.slice(11, 19) === "00:00:00" ? -1 : 0);
}

/** Null if it is empty. A date between two steps is rounded down, or `up`. */
export async function stepIn(control, up = false) {
  if (!control.value) return null;
  const { times, instance } = board;
  if (control.type === "date") return times.stepAt(`${shifted(control.value, isEnd(control) ? 1 : 0)}T00:00`, up);
  if (isDate(control)) return times.stepAt(control.value, up);
  const step = times.stepOf(control.valueAsNumber);
  if (Math.abs(step - control.valueAsNumber * instance.time_scale) < 1e-6) return step;
  throw new Error(`${control.value} falls between two steps. Times here are multiples of ${number(1 / instance.time_scale)}.`);
}

export async function inWords(control, step) {
  if ("length" in control.dataset) return lengthInWords(step);
  await learnSteps(step);
  return stepInWords(step, isEnd(control));
}

export const lengthInWords = (steps) => board.times.length(steps / board.instance.time_scale);

export function stepInWords(step, asEnd = false) {
  const time = step / board.instance.time_scale;
  return brief(asEnd ? board.times.endOf(time) : board.times.startOf(time));
}
