// The dialogs that add a stop and that set "now".

import { board, selectedJob } from "../shared/board.js";
import { ask, byId } from "../shared/dom.js";
import { addChange, nowOf, recordsPast } from "./draft.js";
import { resourcesOf } from "../chart/rows.js";
import { fillTimes, inWords, stepIn } from "./time-fields.js";

export async function addStop() {
  const { instance, changes } = board;
  const form = byId("stop-dialog").querySelector("form");
  const { resource, start, end, units } = form.elements;
  const ids = resourcesOf(instance);
  const capacity = () => instance.resources.find(({ id }) => id === resource.value)?.capacity ?? 1;
  form.reset();
  resource.replaceChildren(...ids.map((id) => new Option(id, id)), new Option("Everything", ""));
  resource.value = selectedJob()?.resources[0] ?? resource.value;
  resource.onchange = () => {
    units.closest("label").hidden = units.disabled = capacity() === 1;
    [units.max, units.placeholder] = [capacity(), `All ${capacity()}`];
  };
  resource.onchange();
  const from = nowOf(instance, changes) ?? 0;
  await fillTimes([[start, from], [end, null]]);
  ask("stop-dialog", async () => {
    const stop = { resource: resource.value || null, start: Math.max(0, await stepIn(start)), end: await stepIn(end, true) };
    if (stop.end <= stop.start) throw new Error("The stop must end after it starts, and take some working time.");
    if (!units.disabled && units.value) stop.units = units.valueAsNumber;
    const what = `${stop.units ? `${stop.units} of ` : ""}${stop.resource ?? "everything"}`;
    addChange({ label: `Stop ${what}, ${await inWords(start, stop.start)} to ${await inWords(end, stop.end)}`, stop });
  });
}

export async function setNow() {
  const { instance, changes } = board;
  const { now: field, records } = byId("now-dialog").querySelector("form").elements;
  records.checked = instance.preemptive || recordsPast(instance, changes);
  records.disabled = instance.preemptive || instance.now !== null;
  await fillTimes([[field, nowOf(instance, changes) ?? (await presentStep())]]);
  ask("now-dialog", async () => {
    const [now, earliest] = [await stepIn(field, true), nowOf(instance, []) ?? 0];
    if (now < earliest) throw new Error(`Now cannot be before ${await inWords(field, earliest)}.`);
    addChange({ key: "now", label: `Now is ${await inWords(field, now)}`, now, records: records.checked });
  });
}

/** The real time, if it lies within the schedule. */
async function presentStep() {
  const { times, schedule } = board;
  const step = times.clock ? await times.stepAt(new Date().toISOString(), false).catch(() => 0) : 0;
  return step > 0 && step <= times.stepOf(schedule.end) ? step : 0;
}
