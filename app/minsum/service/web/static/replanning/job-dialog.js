// The dialog that changes a job or adds one.

import { board } from "../shared/board.js";
import { ask, byId } from "../shared/dom.js";
import { addChange, editedGroups, editedJobs, nowOf, recordsPast } from "./draft.js";
import { countsGroups, countsLateness } from "../shared/goals.js";
import { resourcesOf } from "../chart/rows.js";
import { fillTimes, inWords, isEdited, stepIn } from "./time-fields.js";

const MOST_SUGGESTED = 2000;
// Each time of a job: its name in a change's label, and whether it is rounded up to be safe.
const TIMES = {
  duration: ["duration", true],
  due: ["due", false],
  pinned_start: ["pin", true],
  release: ["earliest start", true],
  deadline: ["deadline", false],
  actual_start: ["real start", false],
  actual_end: ["real end", false],
  remaining: ["work left", true],
};
const PROGRESS = ["actual_start", "actual_end", "remaining"];
const form = byId("job-dialog").querySelector("form");
const fields = form.elements;

export async function editJob(job) {
  const { instance, changes } = board;
  const given = { ...job.given, ...editedJobs(changes).get(job.id) };
  const chosen = given.alternatives?.[job.alternative];
  const listed = instance.groups[job.groups[0]?.index];
  const group = listed && { ...listed, ...editedGroups(changes).get(listed.id) };
  await prepare(`Change ${job.id}`, { ...assumedProgress(job), ...given, duration: chosen?.duration ?? given.duration ?? 1 }, group);
  ask("job-dialog", async () => {
    const { values, words } = await read();
    if ("duration" in values && (chosen?.duration ?? null) !== null) {
      values.alternatives = given.alternatives.with(job.alternative, { ...chosen, duration: values.duration });
      delete values.duration;
    }
    if (values.pinned_start === null) values.pinned_alternative = null;
    const change = Object.keys(values).length ? { job: { id: job.id, ...values } } : {};
    if (isEdited(fields.group_due)) {
      change.group = { id: group.id, due: await stepIn(fields.group_due) };
      words.push(await described(`group ${group.id} due`, fields.group_due, change.group.due));
    }
    if (isEdited(fields.group_weight)) {
      change.group = { ...change.group, id: group.id, weight: fields.group_weight.valueAsNumber };
      words.push(`group ${group.id} weight ${change.group.weight}`);
    }
    if (words.length) addChange({ ...change, label: `${job.id}: ${words.join(", ")}` });
  });
}

/** What the plan says has happened by now, for the user to correct. */
function assumedProgress({ start, completion }) {
  const { instance, changes, times } = board;
  const now = nowOf(instance, changes);
  if (!recordsPast(instance, changes) || times.stepOf(start) >= now) return {};
  const end = times.stepOf(completion);
  return { actual_start: times.stepOf(start), actual_end: end <= now ? end : null };
}

export async function addJob() {
  const { instance } = board;
  const resources = resourcesOf(instance);
  await prepare("Add a job", null, null);
  byId("resource-names").replaceChildren(...resources.slice(0, MOST_SUGGESTED).map((id) => new Option(id)));
  const families = new Set(instance.resources.flatMap(({ setups = [] }) => setups.map((setup) => setup.to_family)));
  fields.family.replaceChildren(new Option("None", ""), ...[...families].map((id) => new Option(id, id)));
  fields.family.closest("label").hidden = !families.size;
  ask("job-dialog", async () => {
    const id = fields.job.value.trim();
    const jobs = [...instance.jobs.map((job) => job.id), ...editedJobs(board.changes).keys()];
    if (!id || jobs.includes(id)) throw new Error(id ? `There is already a job “${id}”.` : "The job needs a name.");
    const { values } = await read();
    const uses = namesIn(fields.resources, [...resources, ...instance.resources.map((each) => each.id)], "resource");
    const job = { id, ...values, resources: uses, family: fields.family.value || null };
    const [after, beside] = [fields.after, fields.beside].map((field) => namesIn(field, jobs, "job"));
    // Where groups are what counts, a job outside them would be put off for free.
    const isOwnGroup = countsGroups(instance);
    if (isOwnGroup && instance.groups.some((group) => group.id === id)) throw new Error(`There is already a group “${id}”.`);
    const group = { id, jobs: [id], weight: values.weight ?? 1, ...("due" in values && { due: values.due }) };
    addChange({ label: `Add ${id}`, job, after, beside, ...(isOwnGroup && { group }) });
  });
}

async function prepare(title, job, group) {
  const { instance } = board;
  form.reset();
  byId("job-title").textContent = title;
  for (const field of [fields.job, fields.resources, fields.after, fields.beside, fields.family]) field.closest("label").hidden = field.disabled = Boolean(job);
  for (const field of [fields.group_due, fields.group_weight]) field.closest("label").hidden = !group;
  for (const name of PROGRESS) fields[name].closest("label").hidden = !job || !recordsPast(instance, board.changes);
  fields.group_weight.value = fields.group_weight.dataset.was = group?.weight ?? 1;
  byId("job-group").textContent = group?.id ?? "";
  fields.weight.value = fields.weight.dataset.was = job?.weight ?? 1;
  const byGroups = job && countsGroups(instance);
  byId("job-hint").textContent = !countsLateness(instance)
    ? "Lateness is not what is minimised here, so a due date is only reported. A deadline is always kept."
    : byGroups ? "Here it is the group's due date and weight that count." : "";
  const times = Object.keys(TIMES).map((name) => [fields[name], name === "release" ? job?.release || null : job?.[name] ?? null]);
  await fillTimes([...times, [fields.group_due, group?.due ?? null]]);
}

/** Only what was edited, so that the rest stays exactly as it is. */
async function read() {
  const [values, words] = [{}, []];
  for (const [name, [title, up]] of Object.entries(TIMES)) {
    if (!isEdited(fields[name])) continue;
    const step = (values[name] = await stepIn(fields[name], up));
    if (name === "duration" && step < 0) throw new Error("The duration cannot be less than 0.");
    if (name !== "due" && step < 0) throw new Error(`The ${title} lies before the start of the plan.`);
    words.push(await described(title, fields[name], step));
  }
  if (isEdited(fields.weight)) words.push(`weight ${(values.weight = fields.weight.valueAsNumber)}`);
  return { values, words };
}

const described = async (title, field, step) => (step === null ? `no ${title}` : `${title} ${await inWords(field, step)}`);

/** A name may itself have a comma. One that is unknown is a typo, which would let the job run unhindered. */
function namesIn(field, known, kind) {
  const text = field.value.trim();
  const names = known.includes(text) ? [text] : text.split(text.includes(";") ? ";" : ",").map((name) => name.trim());
  const unknown = names.find((name) => name && !known.includes(name));
  if (unknown) throw new Error(`There is no ${kind} “${unknown}”.`);
  return [...new Set(names.filter(Boolean))];
}
