// The dialogs that change a job and that add one.

import { board } from "../shared/board.js";
import { ask, choice, field, fields, hint, input, isEdited, suggestions, weightInput, wideField } from "../shared/dialog.js";
import { addChange, editedGroups, editedJobs, groupIds, jobIds } from "../replanning/draft.js";
import { countsGroups, countsLateness } from "../shared/goals.js";
import { resourcesOf } from "../chart/rows.js";
import { END, inWords, learnSteps, LENGTH, REQUIRED, stepIn, timeField } from "./time-fields.js";

// Each time of a job: its label, its name in a change's label, and whether it is rounded up to be safe.
const TIMES = {
  duration: { label: "Duration", title: "duration", up: true, attributes: { ...LENGTH, ...REQUIRED } },
  due: { label: "Due", title: "due", up: false, attributes: END },
  deadline: { label: "Deadline", title: "deadline", up: false, attributes: END },
  release: { label: "Earliest start", title: "earliest start", up: true },
  pinned_start: { label: "Pinned to", title: "pin", up: true },
};

export async function editJob(job) {
  const { instance, changes } = board;
  const given = { ...job.given, ...editedJobs(changes).get(job.id) };
  const chosen = given.alternatives?.[job.alternative];
  const listed = instance.groups[job.groups[0]?.index];
  const group = listed && { ...listed, ...editedGroups(changes).get(listed.id) };
  const shown = { ...given, duration: chosen?.duration ?? given.duration ?? 1, release: given.release || null };
  await learnSteps(shown.due, shown.deadline, shown.release, shown.pinned_start, group?.due);
  ask({
    title: `Change ${job.id}`,
    content: [
      fields(
        ...commonFields(shown),
        group && timeField(`Its order “${group.id}” is due`, "group_due", group.due, END),
        group && field("The order's weight", weightInput("group_weight", group.weight)),
      ),
      latenessHint(countsGroups(instance) && "Here it is the order's due date and weight that count."),
    ],
    async onSubmit(controls) {
      const { values, words } = await read(controls);
      if ("duration" in values && (chosen?.duration ?? null) !== null) {
        values.alternatives = given.alternatives.with(job.alternative, { ...chosen, duration: values.duration });
        values.pinned_alternative = given.pinned_alternative ?? null;
        delete values.duration;
      }
      if (values.pinned_start === null && job.state === "planned") values.pinned_alternative = null;
      const ofGroup = {};
      if (isEdited(controls.group_due)) {
        ofGroup.due = await stepIn(controls.group_due);
        words.push(await described(`order ${group.id} due`, controls.group_due, ofGroup.due));
      }
      if (isEdited(controls.group_weight)) {
        ofGroup.weight = controls.group_weight.valueAsNumber;
        words.push(`order ${group.id} weight ${ofGroup.weight}`);
      }
      const changed = (id, edits) => (Object.keys(edits).length ? [{ id, ...edits }] : []);
      if (words.length) addChange({ label: `${job.id}: ${words.join(", ")}`, jobs: changed(job.id, values), groups: changed(group?.id, ofGroup) });
    },
  });
}

export function addJob() {
  const { instance } = board;
  const resources = resourcesOf(instance);
  const families = [...new Set(instance.resources.flatMap(({ setups = [] }) => setups.map((setup) => setup.to_family)))];
  ask({
    title: "Add a job",
    content: [
      fields(
        wideField("Name", input("job", "", REQUIRED)),
        field("Resources", input("resources", "", { list: "resource-names", placeholder: "Separated by commas" })),
        families.length && field("Family, for setups", choice("family", [["", "None"], ...families])),
        ...commonFields({}),
        field("Comes after", input("after", "", { placeholder: "Other jobs" })),
        field("Cannot run beside", input("beside", "", { placeholder: "Other jobs" })),
      ),
      suggestions("resource-names", resources),
      latenessHint(),
    ],
    async onSubmit(controls) {
      const id = controls.job.value.trim();
      const jobs = jobIds();
      if (!id || jobs.has(id)) throw new Error(id ? `There is already a job “${id}”.` : "The job needs a name.");
      const { values } = await read(controls);
      const uses = namesIn(controls.resources, new Set([...resources, ...instance.resources.map((each) => each.id)]), "resource");
      const pairsIn = (control) => namesIn(control, jobs, "job").map((other) => [other, id]);
      // Where orders are what counts, a job outside them would be put off for free.
      const isOwnGroup = countsGroups(instance);
      if (isOwnGroup && groupIds().has(id)) throw new Error(`There is already an order “${id}”.`);
      addChange({
        label: `Add ${id}`,
        jobs: [{ id, ...values, resources: uses, family: controls.family?.value || null }],
        groups: isOwnGroup ? [{ id, jobs: [id], weight: values.weight ?? 1, due: values.due }] : [],
        precedences: pairsIn(controls.after),
        conflicts: pairsIn(controls.beside),
      });
    },
  });
}

function commonFields(job) {
  const [duration, ...dates] = Object.entries(TIMES).map(([name, { label, attributes }]) => timeField(label, name, job[name], attributes));
  return [duration, field("Weight", weightInput("weight", job.weight)), ...dates];
}

export function latenessHint(otherwise = "") {
  return hint(countsLateness(board.instance) ? otherwise : "No goal counts lateness, so a due date is only reported. A deadline is always kept.");
}

/** Only what was edited, so that the rest stays exactly as it is. */
async function read(controls) {
  const values = {};
  const words = [];
  for (const [name, { title, up }] of Object.entries(TIMES)) {
    if (!isEdited(controls[name])) continue;
    const step = await stepIn(controls[name], up);
    if (name === "duration" && step < 0) throw new Error("The duration cannot be less than 0.");
    if (name !== "due" && step < 0) throw new Error(`The ${title} lies before the start of the plan.`);
    values[name] = step;
    words.push(await described(title, controls[name], step));
  }
  if (isEdited(controls.weight)) {
    values.weight = controls.weight.valueAsNumber;
    words.push(`weight ${values.weight}`);
  }
  return { values, words };
}

const described = async (title, control, step) => (step === null ? `no ${title}` : `${title} ${await inWords(control, step)}`);

/** A name may itself have a comma. One that is unknown is a typo, which would let the job run unhindered. */
function namesIn(control, known, kind) {
  const text = control.value.trim();
  const names = known.has(text) ? [text] : text.split(text.includes(";") ? ";" : ",").map((name) => name.trim());
  const unknown = names.find((name) => name && !known.has(name));
  if (unknown) throw new Error(`There is no ${kind} “${unknown}”.`);
  return [...new Set(names.filter(Boolean))];
}
