// One solve, while it runs and after.

import { follow, get, hasEnded, post, send } from "./api.js";
import { clearChart, showSchedule } from "./chart.js";
import { courseOf } from "./course.js";
import { byId, html, showNotice, showProblem } from "./dom.js";
import { enableDownloads, listenForDownloads } from "./downloads.js";
import { listSolve } from "./past.js";
import { drawProgress, drawStanding } from "./progress.js";
import { Times } from "./times.js";
import * as words from "./words.js";

const TICK_MS = 200;
const SHORTEST_PAUSE_MS = 700;
const MOST_MISSED = 200;

export class Result {
  #closed = new AbortController();
  #solve = null;
  #instance = null;
  #askedForInstance = false;
  #drawnObjective = null;
  #hasClosest = false;
  #nextFetch = 0;

  constructor(id) {
    this.id = id;
    this.course = courseOf(id);
    showNotice("missed", null);
    showNotice("comparison", null);
    clearChart();
    this.#listen();
    follow(id, (solve) => this.#update(solve), this.#closed.signal).catch(
      this.#report("The solve could not be loaded"),
    );
  }

  close() {
    this.#closed.abort();
    byId("result").hidden = true;
  }

  #listen() {
    const { signal } = this.#closed;
    const timer = setInterval(() => this.#tick(), TICK_MS);
    signal.onabort = () => clearInterval(timer);
    addEventListener("resize", () => this.#drawCourse(), { signal });
    byId("cancel").onclick = () =>
      post(`v1/solves/${this.id}/cancel`).catch(this.#report("The solve could not be cancelled"));
    byId("compare").onclick = () => byId("plan").click();
    byId("plan").onchange = async ({ target }) => {
      await this.#compare(target.files[0]).catch(this.#report("Your plan could not be read"));
      target.value = "";
    };
    listenForDownloads(() => [this.#solve, this.#instance], this.#report("The download failed"));
  }

  #report(title) {
    return (error) => this.#closed.signal.aborted || showProblem(title, error);
  }

  #update(solve) {
    this.#solve = solve;
    this.course.note(solve);
    listSolve(solve);
    if (solve.error && !solve.outcome) showProblem("The solve failed", new Error(solve.error));
    if (hasEnded(solve) && this.#nextFetch < Infinity) this.#nextFetch = 0;
    if (!this.#askedForInstance) this.#loadInstance().catch(this.#report("The jobs could not be loaded"));
    if (this.#instance) this.#render();
  }

  async #loadInstance() {
    this.#askedForInstance = true;
    this.#instance = await get(`v1/instances/${this.#solve.instance_id}`, this.#closed.signal);
    const { warnings } = this.#instance;
    const title = `${words.counted(warnings.length, "thing")} to know about how the file was read`;
    showNotice("warnings", warnings.length ? title : null, warnings);
    byId("result").hidden = false;
    this.#render();
    this.#tick();
    const { top } = byId("result").getBoundingClientRect();
    if (top < 0 || top > innerHeight / 2) byId("result").scrollIntoView();
  }

  #render() {
    const [solve, instance] = [this.#solve, this.#instance];
    const hasSchedule = solve.objective !== null;
    const cost = (value) => (hasSchedule ? words.number(value / instance.time_scale) : "–");
    const [label, tone] = words.state(solve);
    const [claim, backing] = words.verdict(solve, instance);
    document.title = `${this.#name} · minsum`;
    byId("name").textContent = this.#name;
    byId("status").className = `pill ${tone}`;
    if (byId("status").textContent !== label) byId("status").textContent = label;
    byId("facts").textContent = words.facts(instance);
    byId("objective").textContent = cost(solve.objective);
    byId("bound").textContent = cost(solve.lower_bound);
    byId("gap").textContent = hasSchedule ? words.percent(solve.gap) : "–";
    byId("verdict").replaceChildren(html("strong", {}, claim), " ", backing);
    byId("guarantee").textContent = words.guarantee(solve);
    byId("cancel").hidden = hasEnded(solve);
    byId("proof").classList.toggle("without-figures", !hasSchedule && hasEnded(solve));
    byId("compare").disabled = !hasSchedule && !hasEnded(solve);
    enableDownloads(instance, hasSchedule || this.#hasClosest);
    this.#drawCourse();
  }

  get #name() {
    return this.#instance.name ?? "Untitled";
  }

  #tick() {
    if (!this.#instance) return;
    if (!hasEnded(this.#solve)) this.#drawCourse();
    const { objective } = this.#solve;
    const isBetter = objective !== null && objective < (this.#drawnObjective ?? Infinity);
    if (Date.now() < this.#nextFetch) return;
    if (isBetter) this.#loadSchedule();
    else if (objective === null && this.#solve.outcome) this.#loadClosest();
  }

  #drawCourse() {
    if (!this.#instance) return;
    const scale = this.#instance.time_scale;
    const points = this.course.points.map(({ seconds, objective, bound }) => ({
      seconds: Math.min(seconds, this.course.now), objective: objective / scale, bound: bound / scale,
    }));
    const isTooShort = points.length === 1 || points.length === 2;
    if (isTooShort && hasEnded(this.#solve)) drawStanding(byId("progress"), points.at(-1));
    else drawProgress(byId("progress"), points, this.course.now, this.course.span);
  }

  /** The longer a schedule takes to fetch, the rarer it is fetched while the solve runs. */
  async #loadSchedule() {
    const [began, wasFinal] = [Date.now(), hasEnded(this.#solve)];
    this.#nextFetch = Infinity;
    try {
      const schedule = await get(`v1/solves/${this.id}/schedule`, this.#closed.signal);
      this.#drawnObjective = schedule.objective;
      showSchedule(this.#instance, schedule);
    } catch (error) {
      if (wasFinal) this.#report("The schedule could not be loaded")(error);
    }
    const pause = hasEnded(this.#solve) ? 0 : Math.max(SHORTEST_PAUSE_MS, 10 * (Date.now() - began));
    if (!wasFinal) this.#nextFetch = Date.now() + pause;
  }

  async #loadClosest() {
    this.#nextFetch = Infinity;
    try {
      const schedule = await get(`v1/solves/${this.id}/schedule?closest=true`, this.#closed.signal);
      showSchedule(this.#instance, schedule);
      const times = new Times(this.#instance);
      const worst = [...schedule.missed].sort((a, b) => b.by - a.by).slice(0, MOST_MISSED);
      const lines = worst.map(({ id, by }) => `“${id}” by ${times.length(by / this.#instance.time_scale)}`);
      const count = words.counted(schedule.missed.length, "job");
      showNotice("missed", `The closest schedule keeps every other rule, and misses the deadline or pin of ${count}`, lines);
      this.#hasClosest = true;
      this.#render();
    } catch (error) {
      // A solve that was cancelled early has none.
      if (error.status !== 409) this.#report("The closest schedule could not be loaded")(error);
    }
  }

  async #compare(file) {
    showNotice("problem", null);
    showNotice("comparison", null);
    const evaluation = await send(`v1/instances/${this.#instance.id}/evaluate`, file);
    if (this.#closed.signal.aborted) return;
    const [title, tone] = words.comparison(evaluation, this.#solve.objective, this.#instance.time_scale);
    const violations = evaluation.violations.map((violation) => violation.detail);
    showNotice("comparison", title, [...violations, ...evaluation.warnings]);
    byId("comparison").className = `notice ${tone}`;
  }
}
