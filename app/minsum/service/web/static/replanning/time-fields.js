// Fields for times: a date where the instance has a clock, and else a number in its file's unit.

import { board } from "../shared/board.js";
import { brief } from "../shared/times.js";
import { number } from "../shared/words.js";

const DAY_MS = 86_400_000;

/** A field with `data-end` is for the end of something, and one with `data-length` for no date at all. */
const isDate = (field) => Boolean(board.times.clock) && !("length" in field.dataset);
const isEnd = (field) => "end" in field.dataset;
const shifted = (day, days) => new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);

/** Takes pairs of a field and its step, which may be null. */
export async function fillTimes(pairs) {
  const { times, instance } = board;
  const dated = pairs.filter(([field, step]) => isDate(field) && step !== null);
  await times.learn(dated.map(([, step]) => step / instance.time_scale));
  for (const [field, step] of pairs) {
    const time = step / instance.time_scale;
    field.type = !isDate(field) ? "number" : times.inWholeDays ? "date" : "datetime-local";
    field.step = isDate(field) ? (times.clock.step_seconds % 60 ? 1 : "") : "any";
    field.closest("label").querySelector(".unit").textContent = !isDate(field) && times.unit ? ` (${times.unit})` : "";
    field.value = step === null ? "" : isDate(field) ? dateIn(field, time) : time;
    field.dataset.was = field.value; // as the browser spells it
  }
}

/** Where steps are days, an end is named by its last day. */
function dateIn(field, time) {
  const date = board.times.dateOf(time, isEnd(field)) ?? "";
  if (field.type !== "date") return date.slice(0, 19);
  return date && shifted(date.slice(0, 10), isEnd(field) && date.slice(11, 19) === "00:00:00" ? -1 : 0);
}

export const isEdited = (field) => field.value !== field.dataset.was;

/** Null if it is empty. A date between two steps is rounded down, or `up`. */
export async function stepIn(field, up = false) {
  if (!field.value) return null;
  const { times, instance } = board;
  if (field.type === "date") return times.stepAt(`${shifted(field.value, isEnd(field) ? 1 : 0)}T00:00`, up);
  if (isDate(field)) return times.stepAt(field.value, up);
  const step = times.stepOf(field.valueAsNumber);
  if (Math.abs(step - field.valueAsNumber * instance.time_scale) < 1e-6) return step;
  throw new Error(`${field.value} falls between two steps. Times here are multiples of ${number(1 / instance.time_scale)}.`);
}

export async function inWords(field, step) {
  const { times, instance } = board;
  const time = step / instance.time_scale;
  if ("length" in field.dataset) return times.length(time);
  await times.learn([time]);
  return brief(isEnd(field) ? times.endOf(time) : times.startOf(time));
}
