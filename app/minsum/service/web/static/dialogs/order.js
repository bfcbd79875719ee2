// The dialog that adds an order by copying one, with its steps and their links.

import { board, selectedJob } from "../shared/board.js";
import { ask, choice, field, input, isEdited, thirds, weightInput } from "../shared/dialog.js";
import { html } from "../shared/dom.js";
import { addChange, groupIds, jobIds } from "../replanning/draft.js";
import { soughtName } from "../shared/filter.js";
import { latenessHint } from "./job.js";
import { demandsOf } from "../shared/jobs.js";
import { END, LENGTH, REQUIRED, stepIn, timeField, timeInput, withUnit } from "./time-fields.js";

const RUSH_FACTOR = 2; // times the weight of the heaviest order
const MOST_LABELS = 6;
// What a copy takes from a job. Its dates, its pin and its progress are the old job's own.
const COPIED = ["duration", "weight", "resources", "demands", "alternatives", "family", "span", "may_pause", "breaks", "calendar"];

export function addOrder() {
  const { instance } = board;
  const jobs = new Map(instance.jobs.map((job) => [job.id, job]));
  const source = choice("source", instance.groups.map(({ id }) => id), selectedJob()?.groups[0]?.id ?? soughtName());
  const body = html("tbody");
  const heaviest = instance.groups.reduce((most, { weight = 1 }) => Math.max(most, weight), 0);
  const labelFields = thirds();
  let steps = [];
  source.onchange = () => {
    steps = [...new Set(instance.groups[source.selectedIndex].jobs)].map((id) => stepOf(jobs.get(id)));
    body.replaceChildren(...steps.map((step) => step.row));
    labelFields.replaceChildren(...sharedLabels(steps).map(([title, text]) => field(title, input("label", text, { "data-title": title }))));
  };
  source.onchange();
  const head = html("tr", {}, ...["Step", "Needs", withUnit("Duration")].map((title) => html("th", {}, title)));
  ask({
    title: "Add an order",
    lead: "It gets the steps and links of another order. Its weight starts at twice the highest, which makes it a rush order.",
    content: [
      thirds(
        field("A copy of", source),
        field("Name", input("order", freeName(), REQUIRED)),
        timeField("Due", "due", null, END),
        field("Weight", weightInput("weight", RUSH_FACTOR * heaviest)),
        timeField("Earliest start", "release", null),
      ),
      labelFields,
      html("div", { class: "scrolling low" }, html("table", { class: "plain" }, html("thead", {}, head), body)),
      latenessHint(),
    ],
    size: "wide",
    async onSubmit({ order, due, weight, release }) {
      const id = order.value.trim();
      if (!id || groupIds().has(id)) throw new Error(id ? `There is already an order “${id}”.` : "The order needs a name.");
      const group = { id, weight: weight.valueAsNumber, due: await stepIn(due) };
      const copied = instance.groups[source.selectedIndex];
      if (group.due === null && (copied.due ?? null) !== null) throw new Error("Give the order a due date. Without one it is never late, and would be put off.");
      const labels = Object.fromEntries([...labelFields.querySelectorAll("input")].map(({ dataset, value }) => [dataset.title, value]));
      addChange(await copyOf(copied, steps, group, { labels, release: Math.max(0, await stepIn(release, true)) }));
    },
  });
}

function freeName() {
  const taken = groupIds();
  let number = 1;
  while (taken.has(`Rush ${number}`)) number++;
  return `Rush ${number}`;
}

/** Those that all steps have alike, such as the customer, speak of the order. */
function sharedLabels(steps) {
  const isShared = ([title, text]) => steps.every(({ job }) => job.labels?.[title] === text);
  return Object.entries(steps[0].job.labels ?? {}).filter(isShared).slice(0, MOST_LABELS);
}

/** Where the duration depends on the alternative, the first one's is shown. */
function stepOf(job) {
  const names = (part) => demandsOf(part).map(([id]) => id).join(", ");
  const needs = [names(job), (job.alternatives ?? []).map(names).filter(Boolean).join(" or ")].filter(Boolean).join(", ");
  const steps = job.alternatives?.[0]?.duration ?? job.duration ?? 1;
  const duration = timeInput("duration", steps, { ...LENGTH, ...REQUIRED, min: 0, "aria-label": `Duration of ${job.id}`, class: "narrow" });
  return { job, steps, duration, row: html("tr", {}, html("td", {}, job.id), html("td", {}, needs), html("td", {}, duration)) };
}

async function copyOf(source, steps, group, { labels, release }) {
  const { precedences, conflicts, lags = [] } = board.instance;
  const renamed = (id) => (id.startsWith(source.id) ? group.id + id.slice(source.id.length) : `${group.id} ${id}`);
  const names = new Map(steps.map(({ job }) => [job.id, renamed(job.id)]));
  const taken = jobIds();
  const clash = [...names.values()].find((id) => taken.has(id));
  if (clash) throw new Error(`There is already a job “${clash}”. Choose another name.`);
  const jobs = [];
  for (const step of steps) {
    const { job } = step;
    const copy = Object.fromEntries(COPIED.filter((name) => name in job).map((name) => [name, job[name]]));
    // The jobs follow the order's weight and due date, so that goals for jobs see the rush too.
    const weight = (job.weight ?? 1) * (group.weight / (source.weight || 1));
    const due = (job.due ?? null) === null ? null : group.due;
    jobs.push({ ...copy, ...(await newDurations(step)), id: names.get(job.id), weight, due, release, labels: job.labels && { ...job.labels, ...labels } });
  }
  const isInside = (pair) => pair.every((id) => names.has(id));
  const moved = (pair) => pair.map((id) => names.get(id) ?? id);
  return {
    label: `Add ${group.id}, a copy of ${source.id}`,
    jobs,
    groups: [{ ...group, jobs: [...names.values()] }],
    precedences: precedences.filter(isInside).map(moved),
    conflicts: conflicts.filter((pair) => pair.some((id) => names.has(id))).map(moved),
    lags: lags.filter(({ before, after }) => isInside([before, after]))
      .map((lag) => ({ ...lag, before: names.get(lag.before), after: names.get(lag.after) })),
  };
}

/** The durations on all alternatives change in proportion. */
async function newDurations({ job, steps, duration }) {
  if (!isEdited(duration)) return {};
  const wanted = await stepIn(duration);
  const scaled = (old) => (steps ? Math.ceil((old * wanted) / steps) : wanted);
  const alternatives = job.alternatives?.map((each) => ((each.duration ?? null) === null ? each : { ...each, duration: scaled(each.duration) }));
  return { duration: scaled(job.duration ?? 1), alternatives };
}
