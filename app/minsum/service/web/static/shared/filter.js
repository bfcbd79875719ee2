// Finds jobs, for the table and the chart alike.

import { hasMoved, LAYOUT, shownLayout, update, watch } from "./board.js";
import { revealFound } from "../chart/chart.js";
import { byId } from "./dom.js";

const KINDS = {
  late: (job) => job.lateness,
  pinned: (job) => job.pinned !== null,
  moved: hasMoved,
  broken: (job) => job.isBroken,
};
const [field, kind] = [byId("find"), byId("only")];
const wanted = () => field.value.trim().toLowerCase();

export function setUpFilter() {
  field.oninput = kind.onchange = () => findName(field.value);
  watch(["instance"], () => (field.value = kind.value = ""));
  watch([...LAYOUT, "earlier"], filter);
}

export const soughtName = () => field.value;

export function findName(name) {
  if (field.value !== name) field.value = name;
  filter();
  revealFound(wanted());
}

/** A whole name finds only itself; anything else finds all names and labels that contain it. */
function filter() {
  const [jobs, text] = [shownLayout()?.jobs ?? [], wanted()];
  for (const option of kind.options) option.disabled = Boolean(option.value) && !jobs.some(KINDS[option.value]);
  if (!text && !kind.value) return update({ matches: null });
  const exact = jobs.filter((job) => [job.id, ...job.resources, ...job.groups.map(({ id }) => id)].some((name) => name.toLowerCase() === text));
  const found = exact.length ? exact : jobs.filter((job) => textsOf(job).some((name) => name.toLowerCase().includes(text)));
  update({ matches: new Set(found.filter(KINDS[kind.value] ?? Boolean).map((job) => job.id)) });
}

export function textsOf({ id, resources, groups, family, given }) {
  return [id, ...resources, ...groups.map((group) => group.id), family ?? "", ...Object.values(given.labels ?? {})];
}
