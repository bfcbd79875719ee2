// How a solve's objective and bound moved: what the service stored, and what this tab sees happen.

import { hasEnded } from "../shared/api.js";

const MOST_POINTS = 1000;
const courses = new Map();

export function courseOf(id) {
  if (!courses.has(id)) courses.set(id, new Course());
  return courses.get(id);
}

class Course {
  points = [];
  #solve = null;
  #startedAt = null; // on this browser's clock, which may differ from the service's

  /** For a solve that this tab started, whose beginning it therefore sees. */
  isOwn = false;

  note(solve) {
    this.#solve = solve;
    if (!solve.started_at) return;
    const age = this.isOwn ? 0 : Date.now() - Date.parse(solve.started_at);
    this.#startedAt ??= Date.now() - Math.max(0, Math.min(age, this.#limit * 1000));
    const { objective, lower_bound: bound } = solve;
    const last = this.points.at(-1);
    if (objective === null || (last?.objective === objective && last.bound === bound)) return;
    if (this.points.length >= MOST_POINTS) this.points = this.points.filter((_, index) => index % 2 === 0);
    this.points.push({ seconds: this.now, objective, bound });
  }

  /** The service's points replace those that were seen here until then. */
  adopt(stored) {
    const points = stored.filter((point) => point.objective !== null && point.lower_bound !== null)
      .map(({ seconds, objective, lower_bound: bound }) => ({ seconds, objective, bound }));
    const last = points.at(-1);
    if (!last) return;
    // With a cost for moves, a better schedule may have a higher objective.
    const mayRise = Boolean(this.#solve.options.move_cost);
    const isBetter = ({ objective, bound }) => (mayRise || objective <= last.objective) && bound >= last.bound;
    this.points = [...points, ...this.points.filter((point) => point.seconds > last.seconds && isBetter(point))];
  }

  get now() {
    const solve = this.#solve;
    if (!hasEnded(solve)) return (Date.now() - this.#startedAt) / 1000;
    return Math.max(0.001, (Date.parse(solve.finished_at) - Date.parse(solve.started_at)) / 1000);
  }

  get span() {
    return hasEnded(this.#solve) ? this.now : Math.max(this.now, this.#limit);
  }

  get #limit() {
    return this.#solve.options.time_limit_seconds;
  }
}
