// An instance's times in words: dates where it has a clock, and else numbers in its unit.

import { get } from "./api.js";
import { number } from "./words.js";

const UNITS = { 1: "seconds", 60: "minutes", 3600: "hours", 86400: "days", 604800: "weeks" };
// Dates arrive on the instance's wall clock, so they are formatted as if they were UTC.
const DAY = new Intl.DateTimeFormat("en-GB", {
  weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC",
});

export class Times {
  #instance;
  #dates = new Map();

  constructor(instance) {
    const { clock, time_scale: scale, time_unit: unit } = (this.#instance = instance);
    this.clock = clock;
    this.unit = unit ?? UNITS[clock?.step_seconds * scale] ?? "";
    this.inWholeDays = clock?.step_seconds % 86400 === 0;
  }

  length(time) {
    return `${number(time)} ${time === 1 ? this.unit.slice(0, -1) : this.unit}`.trim();
  }

  /** `date` is the same time in RFC 3339, if there is a clock. */
  start(time, date) {
    if (!date) return this.clock ? `after ${this.length(time)}` : number(time);
    return this.#isBare(date) ? dayOf(date) : `${dayOf(date)} ${date.slice(11, 19).replace(/:00$/, "")}`;
  }

  /** Where steps are days, a job ends with its last day. */
  end(time, date) {
    return date && this.#isBare(date) ? dayOf(date, -1) : this.start(time, date);
  }

  /** Asks for the dates of these times, for `startOf` and `endOf`. Resolves to whether any is new. */
  async learn(times) {
    const steps = new Set(times.map((time) => this.#step(time)).filter((step) => !this.#dates.has(step)));
    if (!this.clock || !steps.size) return false;
    for (const step of steps) this.#dates.set(step, {});
    const query = [...steps].map((step) => `step=${BigInt(step)}`).join("&");
    const answer = await get(`v1/instances/${this.#instance.id}/dates?${query}`).catch(() => ({ steps: [] }));
    for (const dated of answer.steps) this.#dates.set(dated.step, dated);
    return true;
  }

  startOf(time) {
    return this.start(time, this.#dates.get(this.#step(time))?.starts_at);
  }

  endOf(time) {
    return this.end(time, this.#dates.get(this.#step(time))?.ends_at);
  }

  range(from, to, startsAt, endsAt) {
    const [first, last] = [this.start(from, startsAt), this.end(to, endsAt)];
    if (first === last) return first;
    const sameDay = startsAt && startsAt.slice(0, 10) === endsAt?.slice(0, 10);
    return `${first} to ${sameDay ? last.split(" ").at(-1) : last}`;
  }

  #step(time) {
    return Math.round(time * this.#instance.time_scale);
  }

  #isBare(date) {
    return this.inWholeDays && date.slice(11, 19) === "00:00:00";
  }
}

function dayOf(date, shift = 0) {
  return DAY.format(Date.parse(date.slice(0, 10)) + shift).replace(",", "");
}
