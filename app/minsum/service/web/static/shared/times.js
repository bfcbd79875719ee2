// An instance's times in words: dates where it has a clock, and else numbers in its unit.

import { get } from "./api.js";
import { number } from "./words.js";

const DAY_MINUTES = 1440;
const MOST_ASKED = 100;
const UNITS = { 1: "seconds", 60: "minutes", 3600: "hours", 86400: "days", 604800: "weeks" };
// Dates arrive on the instance's wall clock, so they are formatted as if they were UTC.
const DAY = new Intl.DateTimeFormat("en-GB", {
  weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC",
});

export class Times {
  #instance;
  #dates = new Map();
  #asked = new Map();

  constructor(instance) {
    const { clock, time_scale: scale, time_unit: unit } = (this.#instance = instance);
    this.clock = clock;
    this.unit = unit ?? UNITS[clock?.step_seconds * scale] ?? "";
    this.inWholeDays = clock?.step_seconds % 86400 === 0;
  }

  /** From two hours on, minutes are given as hours and minutes. */
  length(time) {
    if (this.unit === "minutes" && time >= 120) return inParts(time, 60, "h", "min");
    return `${number(time)} ${time === 1 ? this.unit.slice(0, -1) : this.unit}`.trim();
  }

  /** Time that passes, such as a wait. Where the clock counts all hours, a long one is rounded to days and hours. */
  elapsed(time) {
    const minutes = { minutes: time, hours: time * 60 }[this.unit];
    const isLong = minutes >= DAY_MINUTES && this.clock && !this.clock.working_hours.length;
    return isLong ? wallTime(minutes) : this.length(time);
  }

  /** `date` is the same time in RFC 3339, if there is a clock. */
  start(time, date) {
    if (!date) return this.clock ? `after ${this.length(time)}` : number(time);
    return this.#isBare(date) ? dateInWords(date) : `${dateInWords(date)} ${date.slice(11, 19).replace(/:00$/, "")}`;
  }

  /** An end at midnight belongs to the day before. */
  end(time, date) {
    if (date?.slice(11, 19) !== "00:00:00") return this.start(time, date);
    return this.inWholeDays ? dateInWords(date, -1) : `${dateInWords(date, -1)} 24:00`;
  }

  /** Asks for the dates of these times, for `startOf` and `endOf`. Resolves to whether any was unknown. */
  async learn(times) {
    const steps = [...new Set(times.map((time) => this.stepOf(time)))].filter((step) => !this.#dates.has(step));
    if (!this.clock || !steps.length) return false;
    for (const fresh = steps.filter((step) => !this.#asked.has(step)); fresh.length; ) {
      const batch = fresh.splice(0, MOST_ASKED);
      const answer = this.#ask(batch);
      for (const step of batch) this.#asked.set(step, answer);
    }
    await Promise.all(steps.map((step) => this.#asked.get(step)));
    return true;
  }

  async #ask(steps) {
    const query = steps.map((step) => `step=${BigInt(step)}`).join("&");
    const answer = await get(`v1/instances/${this.#instance.id}/dates?${query}`).catch(() => ({ steps: [] }));
    for (const step of steps) this.#dates.set(step, {});
    for (const dated of answer.steps) this.#dates.set(dated.step, dated);
  }

  /** The step at a wall-clock time, rounded down or up. */
  async stepAt(moment, up) {
    const answer = await get(`v1/instances/${this.#instance.id}/dates?${new URLSearchParams({ at: moment })}`);
    const [dated] = answer.steps;
    this.#dates.set(dated.step, dated);
    return dated.step + (up && dated.starts_at?.slice(0, moment.length) < moment ? 1 : 0);
  }

  /** In RFC 3339, once it is learnt. */
  dateOf(time, isEnd) {
    return this.#dates.get(this.stepOf(time))?.[isEnd ? "ends_at" : "starts_at"];
  }

  startOf(time) {
    return this.start(time, this.dateOf(time, false));
  }

  endOf(time) {
    return this.end(time, this.dateOf(time, true));
  }

  range(from, to, startsAt, endsAt) {
    const [first, last] = [this.start(from, startsAt), this.end(to, endsAt)];
    if (first === last) return first;
    const sameDay = startsAt && startsAt.slice(0, 10) === endsAt?.slice(0, 10);
    return `${first} to ${sameDay ? last.split(" ").at(-1) : last}`;
  }

  stepOf(time) {
    return Math.round(time * this.#instance.time_scale);
  }

  #isBare(date) {
    return this.inWholeDays && date.slice(11, 19) === "00:00:00";
  }
}

/** Without the weekday and the year, for a narrow column. */
export const brief = (words) => words.replace(/[A-Z][a-z]{2} (\d+ \S+) \d{4}/g, "$1");

/** Whether the same step means the same date in both instances. */
export function countAlike(...instances) {
  const [first, second] = instances.map(({ clock }) => JSON.stringify({ ...clock, calendars: null }));
  return first === second;
}

export const wallTime = (minutes) => (minutes < DAY_MINUTES ? inParts(minutes, 60, "h", "min") : inParts(Math.round(minutes / 60), 24, "d", "h"));

function inParts(amount, size, large, small) {
  const rest = amount % size;
  const parts = [number(Math.floor(amount / size)), large, ...(rest ? [number(rest), small] : [])];
  return parts.join("\u00a0"); // which keeps them on one line
}

export function dateInWords(date, shift = 0) {
  return DAY.format(Date.parse(date.slice(0, 10)) + shift).replace(",", "");
}
