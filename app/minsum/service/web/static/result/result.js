// Follows one solve, while it runs and after, and puts what it fetches on the board.

import { follow, get, hasEnded, post } from "../shared/api.js";
import { board, clearBoard, update } from "../shared/board.js";
import { courseOf } from "./course.js";
import { byId, showProblem } from "../shared/dom.js";
import { storedChanges } from "../replanning/draft.js";
import { layoutOf } from "../shared/jobs.js";
import { listSolve } from "../form/past.js";
import { drawProgress } from "./progress.js";
import { Times } from "../shared/times.js";

const TICK_MS = 200;
const SHORTEST_PAUSE_MS = 700;

const firstTab = ({ groups }) => (groups.some(({ due }) => (due ?? null) !== null) ? "orders" : "jobs");

export class Result {
  #closed = new AbortController();
  #solve = null;
  #drawnObjective = null;
  #nextFetch = 0;
  #isFetching = false;
  #isComplete = false;

  constructor(id) {
    const { signal } = this.#closed;
    this.id = id;
    this.course = courseOf(id);
    const timer = setInterval(() => this.#tick(), TICK_MS);
    signal.onabort = () => clearInterval(timer);
    addEventListener("resize", () => this.#drawCourse(), { signal });
    byId("cancel").onclick = () => post(`v1/solves/${id}/cancel`).catch(this.#report("The solve could not be cancelled"));
    follow(id, (solve) => this.#update(solve), signal).catch(this.#report("The solve could not be loaded"));
  }

  close() {
    this.#closed.abort();
    clearBoard();
  }

  #report(title) {
    return (error) => this.#closed.signal.aborted || showProblem(title, error);
  }

  async #get(path) {
    const answer = await get(`v1/${path}`, this.#closed.signal);
    this.#closed.signal.throwIfAborted();
    return answer;
  }

  /** The schedule or its analysis; of the closest schedule, where there is no other. */
  #getPart(solve, part) {
    return this.#get(`solves/${solve.id}/${part}${solve.objective === null ? "?closest=true" : ""}`);
  }

  #getBreaks(solve, instance) {
    return instance.rules.includes("breaks") ? this.#getPart(solve, "breaks") : {};
  }

  #update(solve) {
    const isFirst = !this.#solve;
    this.#solve = solve;
    this.course.note(solve);
    listSolve(solve);
    if (solve.error && !solve.outcome) showProblem("The solve failed", new Error(solve.error));
    if (isFirst) this.#loadInstance().catch(this.#report("The jobs could not be loaded"));
    else if (board.instance) update({ solve });
    if (isFirst || hasEnded(solve)) this.#loadCourse().catch(this.#report("The progress could not be loaded"));
    this.#tick();
  }

  async #loadInstance() {
    const instance = await this.#get(`instances/${this.#solve.instance_id}`);
    const times = new Times(instance);
    await times.learn([(instance.now ?? 0) / instance.time_scale]);
    this.#closed.signal.throwIfAborted();
    update({ solve: this.#solve, instance, times, changes: storedChanges(this.id), tab: firstTab(instance) });
    scrollTo(0, 0);
    this.#drawCourse();
    this.#tick();
    if (this.#solve.initial_solve_id) await this.#loadEarlier(instance).catch(this.#unlessGone("The earlier schedule"));
  }

  /** An earlier solve may have been deleted, and one that was cancelled early has no schedule. */
  #unlessGone(what) {
    return (error) => [404, 409].includes(error.status) || this.#report(`${what} could not be loaded`)(error);
  }

  async #loadEarlier(instance) {
    const solve = await this.#get(`solves/${this.#solve.initial_solve_id}`);
    const [its, schedule] = await Promise.all([
      solve.instance_id === instance.id ? instance : this.#get(`instances/${solve.instance_id}`),
      this.#getPart(solve, "schedule"),
    ]);
    const layout = layoutOf(its, { ...schedule, ...(await this.#getBreaks(solve, its)) });
    update({ earlier: { solve, layout }, tab: board.tab === firstTab(instance) ? "moves" : board.tab });
  }

  async #loadCourse() {
    this.course.adopt((await this.#get(`solves/${this.id}/progress`)).points);
    this.#drawCourse();
  }

  #drawCourse() {
    if (!board.instance) return;
    const { now, span } = this.course;
    const scale = this.#solve.cost_scale;
    const points = this.course.points.map(({ seconds, objective, bound }) => ({
      seconds: Math.min(seconds, now), objective: objective / scale, bound: bound / scale,
    }));
    drawProgress(byId("progress"), points, now, span);
  }

  /** The longer a schedule takes to fetch, the rarer it is fetched while the solve runs. */
  async #tick() {
    const solve = this.#solve;
    if (!board.instance || this.#isComplete) return;
    this.#drawCourse();
    if (this.#isFetching) return;
    if (hasEnded(solve)) {
      this.#isComplete = true;
      return this.#loadFinal(solve).catch(this.#unlessGone("The schedule"));
    }
    if (solve.objective === null || solve.objective === this.#drawnObjective || Date.now() < this.#nextFetch) return;
    const began = Date.now();
    this.#isFetching = true;
    await this.#loadSchedule(solve).catch(() => {}); // it is tried again, and reported at the end
    [this.#isFetching, this.#nextFetch] = [false, Date.now() + Math.max(SHORTEST_PAUSE_MS, 10 * (Date.now() - began))];
  }

  async #loadSchedule(solve) {
    const schedule = await this.#getPart(solve, "schedule");
    const breaks = await this.#getBreaks(solve, board.instance);
    this.#drawnObjective = schedule.objective;
    const layout = layoutOf(board.instance, { ...schedule, ...breaks }, solve.conflict?.jobs);
    update({ schedule: { ...layout, isFinal: hasEnded(solve) }, ...(schedule.missed?.length && { tab: "conflicts" }) });
  }

  async #loadFinal(solve) {
    await this.#loadSchedule(solve);
    update({ analysis: await this.#getPart(solve, "analysis") });
  }
}
