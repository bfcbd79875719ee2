// The dialogs that list the stops, and that add or change one. A stop's `resource` is null if everything stops.

import { board, selectedJob } from "../shared/board.js";
import { ask, askWhich, choice, field, fields, input, wideField } from "../shared/dialog.js";
import { addChange, changeOf, freshKey, inForce, nowOf, takeBack } from "../replanning/draft.js";
import { soughtName } from "../shared/filter.js";
import { resourcesOf } from "../chart/rows.js";
import { END, learnSteps, LENGTH, lengthInWords, REQUIRED, stepIn, stepInWords, timeField } from "./time-fields.js";
import { number } from "../shared/words.js";

const MOST_LISTED = 200;

export async function editStops() {
  const all = stopsSoFar();
  const add = () => editStop({ key: freshKey() });
  if (!all.length) return add();
  const isSought = ({ stop }) => Number(stop.resource === soughtName());
  const listed = all.sort((a, b) => isSought(b) - isSought(a) || a.stop.start - b.stop.start).slice(0, MOST_LISTED);
  await learnSteps(...listed.flatMap(({ stop }) => [stop.start, stop.end]));
  const more = all.length > MOST_LISTED ? ` These are ${MOST_LISTED} of ${number(all.length)}. Find a resource beside the chart to see its stops first.` : "";
  askWhich({
    title: "Stops",
    lead: `Nothing runs on a resource while it is stopped, and no job pauses over a stop.${more}`,
    entries: listed.map((entry) => ({ text: stopInWords(entry.stop), change: () => editStop(entry), remove: () => removeStop(entry) })),
    addition: "Add a stop",
    add,
  });
}

/** Each has the `stop`, the `key` of a change to it, and as `unstop` its place in the instance if it has one. */
function stopsSoFar() {
  const { instance, changes } = board;
  const stored = [{ id: null, unavailable: instance.unavailable }, ...instance.resources].flatMap(({ id: resource, unavailable = [] }) =>
    unavailable.map((window, index) => ({ key: JSON.stringify(["stop", resource, index]), stop: { ...window, resource }, unstop: { resource, index } })));
  return [...stored.filter(({ key }) => !changeOf(key)), ...inForce(changes).filter(({ stop }) => stop)];
}

function removeStop({ key, stop, unstop }) {
  if (unstop) addChange({ key, unstop, label: `No stop of ${stopInWords(stop)}` });
  else takeBack(changeOf(key));
}

function stopInWords({ resource, start, end, units, every, count }) {
  const what = `${units ? `${units} of ` : ""}${resource ?? "everything"}`;
  const repeats = count > 1 ? `, every ${lengthInWords(every)}, ${number(count)} times` : "";
  return `${what}, ${stepInWords(start)} to ${stepInWords(end, true)}${repeats}`;
}

/** Resolves to the change that makes this stop. */
export async function stopChange(stop, key = freshKey()) {
  if (stop.end <= stop.start) throw new Error("The stop must end after it starts, and take some working time.");
  await learnSteps(stop.start, stop.end);
  return { key, label: `Stop ${stopInWords(stop)}`, stop };
}

async function editStop({ key, stop: old, unstop }) {
  const { instance, changes } = board;
  const shown = old ?? { resource: selectedJob()?.resources[0], start: nowOf(instance, changes) ?? 0 };
  const ids = [...new Set([...resourcesOf(instance), ...(shown.resource ? [shown.resource] : [])])];
  const resource = choice("resource", [...ids, ["", "Everything"]], shown.resource === null ? "" : shown.resource);
  const units = input("units", shown.units, { type: "number", min: 1 });
  const unitsField = field("How many units", units);
  resource.onchange = () => {
    const capacity = instance.resources.find(({ id }) => id === resource.value)?.capacity ?? 1;
    unitsField.hidden = units.disabled = capacity === 1;
    units.max = capacity;
    units.placeholder = `All ${capacity}`;
  };
  resource.onchange();
  await learnSteps(shown.start, shown.end);
  ask({
    title: old ? "Change a stop" : "Add a stop",
    content: [fields(
      wideField("What stops", resource),
      timeField("From", "start", shown.start, REQUIRED),
      timeField("Until", "end", shown.end, { ...END, ...REQUIRED }),
      timeField("Repeats every", "every", shown.every, { ...LENGTH, placeholder: "Never" }),
      field("Times in all", input("count", shown.count, { type: "number", min: 1, placeholder: "1" })),
      unitsField,
    )],
    async onSubmit({ start, end, every, count }) {
      const stop = { resource: resource.value || null, start: Math.max(0, await stepIn(start)), end: await stepIn(end, true) };
      if (!units.disabled && units.value) stop.units = units.valueAsNumber;
      if (every.value || count.valueAsNumber > 1) Object.assign(stop, { every: await stepIn(every), count: count.valueAsNumber });
      if ("every" in stop && !(stop.every > 0 && stop.count)) throw new Error("A stop that repeats needs both: how often, and how many times in all.");
      addChange({ ...(await stopChange(stop, key)), unstop });
    },
  });
}
