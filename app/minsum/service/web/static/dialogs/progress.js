// The dialog that sets "now", and takes reports of what went differently from the plan.

import { board } from "../shared/board.js";
import { ask, choice, field, hint, isEdited, thirds } from "../shared/dialog.js";
import { html } from "../shared/dom.js";
import { addChange, changeOf, nowOf } from "../replanning/draft.js";
import { textsOf } from "../shared/filter.js";
import { piecesOf } from "../shared/jobs.js";
import { resourcesOf } from "../chart/rows.js";
import { stopChange } from "./stops.js";
import { END, inWords, learnSteps, LENGTH, REQUIRED, stepIn, timeField, timeInput } from "./time-fields.js";
import { brief } from "../shared/times.js";
import { counted, number } from "../shared/words.js";

const MOST_ROWS = 100;
// By the field of a job that each sets.
const REPORTS = { "": "As planned", remaining: "Still running", actual_end: "Ended at", actual_start: "Started at", none: "Not started" };

/** With a `job`, it shows that one. */
export async function reportProgress(job = null) {
  const { instance, changes } = board;
  const since = nowOf(instance, []) ?? 0;
  const suggested = changeOf("now")?.now ?? (await likelyNow(since));
  await learnSteps(suggested);
  const nowField = timeField("Now", "now", suggested, REQUIRED);
  const reports = new Reports(job?.id ?? "", suggested);
  nowField.onchange = () => stepIn(nowField.control, true).then((step) => reports.showUntil(step ?? 0), () => {}); // a fault is named on submitting
  const down = choice("down", [["", "Nothing"], ...resourcesOf(instance)]);
  const untilField = timeField("Until", "until", null, { ...END, ...REQUIRED, disabled: "" });
  down.onchange = () => (untilField.control.disabled = !down.value);
  ask({
    title: "Report progress",
    lead: "Up to now, all went as planned unless you say otherwise. An overrun delays what follows it, and so does a job that has not started.",
    content: [thirds(nowField, field("Down now", down), untilField), ...reports.elements],
    size: "wide",
    async onSubmit({ now: control, until }) {
      const now = await stepIn(control, true);
      if (now < since) throw new Error(`Now cannot be before ${await inWords(control, since)}.`);
      const nowAt = control.type === "datetime-local" && isEdited(control) ? control.value : null;
      const present = now === nowOf(instance, changes) && !nowAt ? [] : [{ key: "now", label: `Now is ${await inWords(control, now)}`, now, nowAt }];
      const stops = down.value ? [await stopChange({ resource: down.value, start: now, end: await stepIn(until, true) })] : [];
      addChange(...present, ...(await reports.read(now)), ...stops);
    },
  });
}

/** The real time if it lies within the schedule, and else the first start of the next day. */
async function likelyNow(since) {
  const { times, schedule } = board;
  if (!times.clock) return since;
  const real = await times.stepAt(new Date().toISOString(), false).catch(() => 0);
  if (real > since && real <= times.stepOf(schedule.end)) return real;
  const ahead = schedule.jobs.flatMap(piecesOf).filter((piece) => times.stepOf(piece.start) >= since && piece.startsAt).sort((a, b) => a.start - b.start);
  const next = ahead.find((piece) => piece.startsAt.slice(0, 10) > ahead[0].startsAt.slice(0, 10));
  return next ? times.stepOf(next.start) : since;
}

/** The jobs that should have begun by now, or those that a search finds, each with a choice. */
class Reports {
  #rows = new Map(); // those that have been on show, so that a choice outlasts a search
  #body = html("tbody");
  #count = hint();
  #search = html("input", { type: "search", placeholder: "Find any job, order or resource", "aria-label": "Find a job to report" });
  #jobs = [...board.schedule.jobs].sort((a, b) => a.start - b.start);
  #now = 0;

  constructor(sought, now) {
    const head = html("tr", {}, ...["Job", "Planned", "What happened"].map((title) => html("th", {}, title)));
    const table = html("table", { class: "plain reports" }, html("thead", {}, head), this.#body);
    this.elements = [html("div", { class: "spread" }, this.#count, this.#search), html("div", { class: "scrolling steady" }, table)];
    this.#search.value = sought;
    this.#search.oninput = () => this.showUntil(this.#now);
    this.#search.onkeydown = (event) => event.key !== "Enter"; // which would close the dialog
    this.showUntil(now);
  }

  showUntil(now) {
    this.#now = now;
    const text = this.#search.value.trim().toLowerCase();
    const isDue = (job) => job.state !== "done" && board.times.stepOf(job.start) < now;
    const found = this.#jobs.filter(text ? (job) => textsOf(job).some((name) => name.toLowerCase().includes(text)) : isDue);
    const reported = [...this.#rows.values()].filter((row) => row.kind.value).map((row) => row.job);
    const shown = new Set([...found.slice(0, MOST_ROWS), ...reported]);
    this.#body.replaceChildren(...[...shown].map((job) => this.#rowFor(job).element));
    const more = found.length > MOST_ROWS ? ` These are the first ${number(MOST_ROWS)}.` : "";
    this.#count.textContent = `${counted(found.length, "job")} ${text ? "found" : "should have begun by now"}.${more}`;
  }

  /** Resolves to the changes. */
  read(now) {
    return Promise.all([...this.#rows.values()].filter((row) => row.kind.value).map((row) => reportOf(row, now)));
  }

  #rowFor(job) {
    if (!this.#rows.has(job)) this.#rows.set(job, rowOf(job));
    return this.#rows.get(job);
  }
}

function rowOf(job) {
  const { times } = board;
  const waiting = changeOf(`report ${job.id}`);
  const options = Object.entries({ ...REPORTS, ...(waiting && { "": "As reported" }) }).filter(([name]) => name !== "remaining" || !job.isMilestone);
  const kind = choice("report", options, "", { "aria-label": `What happened to ${job.id}` });
  const detail = html("span");
  kind.onchange = async () => {
    const { start, completion } = job;
    await times.learn([start, completion]);
    const named = { ...REQUIRED, "aria-label": `${REPORTS[kind.value]}: ${job.id}` };
    const controls = {
      remaining: () => timeInput("detail", null, { ...named, ...LENGTH, class: "narrow" }),
      actual_end: () => timeInput("detail", times.stepOf(completion), { ...named, ...END }),
      actual_start: () => timeInput("detail", times.stepOf(start), named),
    };
    detail.replaceChildren(controls[kind.value]?.() ?? "", kind.value === "remaining" ? ` ${times.unit} left` : "");
  };
  const element = html("tr", {},
    html("td", {}, job.id, " ", html("small", {}, job.resources.join(", "))),
    html("td", {}, brief(times.range(job.start, job.completion, job.startsAt, job.endsAt))),
    html("td", {}, kind, detail));
  return { job, kind, detail, element };
}

async function reportOf({ job: { id, pinned }, kind: { value: kind }, detail }, now) {
  const change = (words, values) => ({ key: `report ${id}`, label: `${id} ${words}`, isReport: true, jobs: [{ id, ...values }] });
  if (kind === "none") {
    const missedPin = pinned !== null && board.times.stepOf(pinned) < now;
    return change("has not started", { actual_start: null, ...(missedPin && { pinned_start: null }) });
  }
  const control = detail.firstElementChild;
  const step = await stepIn(control, kind !== "actual_start");
  if (kind === "remaining" && step < 1) throw new Error(`${id} must have some work left, or else it has ended.`);
  if (kind !== "remaining" && (step > now || step < 0)) throw new Error(`The time of ${id} must lie between the start of the plan and now.`);
  const time = await inWords(control, step);
  const words = { remaining: `has ${time} left`, actual_end: `ended ${time}`, actual_start: `started ${time}` };
  return change(words[kind], { [kind]: step });
}
