// The changes that wait for the next re-plan. Their times are steps.
//
// A change has a `label`. Of two with one `key`, the later counts. It has any of:
//   jobs, groups, resources      ids with new fields
//   precedences, conflicts, lags links to add
//   removes, unlink, unstop      a job's id, a link and a stop to remove
//   stop, twin, shifts, goals    a new stop, a copy of a resource, new shifts and new goals
//   now, nowAt, isReport         the present, and whether its `jobs` say what has happened

import { board, update } from "../shared/board.js";
import { button, html } from "../shared/dom.js";
import { demandsOf } from "../shared/jobs.js";
import { brief } from "../shared/times.js";

const nameFor = (solveId) => `minsum draft ${solveId}`;

export const canChange = () => Boolean(board.schedule?.isFinal);

/** They outlast a reload, and are there again when a re-plan is undone. */
export const storedChanges = (solveId) => JSON.parse(sessionStorage.getItem(nameFor(solveId)) ?? "[]");

export function setChanges(changes) {
  if (changes.length) sessionStorage.setItem(nameFor(board.solve.id), JSON.stringify(changes));
  else sessionStorage.removeItem(nameFor(board.solve.id));
  update({ changes });
}

export const addChange = (...changes) => setChanges([...board.changes, ...changes]);

/** Those that it replaced go too. */
export const takeBack = (change) => setChanges(board.changes.filter((other) => (change.key ? other.key !== change.key : other !== change)));

/** Without those that a later one has replaced. */
export const inForce = (changes) =>
  changes.filter(({ key }, index) => !key || changes.findLastIndex((other) => other.key === key) === index);

/** All that the changes have of one kind, such as "lags". */
export const allOf = (changes, kind) => inForce(changes).flatMap((change) => change[kind] ?? []);

/** The change in force under this key, if any. */
export const changeOf = (key) => board.changes.findLast((change) => change.key === key);

/** For something new, which may be changed again before the re-plan. */
export const freshKey = () => `new ${Date.now()} ${board.changes.length}`;

export function chipOf(change, drop) {
  const cross = button({ "aria-label": `Take back: ${change.label}` }, () => drop(change), "×");
  return html("li", { title: change.label }, html("span", {}, change.label), cross);
}

export async function pinOf({ id, given }, time, alternative) {
  const { times } = board;
  await times.learn([time]);
  const on = demandsOf(given.alternatives?.[alternative] ?? {}).map(([resource]) => resource).join(", ");
  const label = `Pin ${id} to ${brief(times.startOf(time))}${on && ` on ${on}`}`;
  return { key: `pin ${id}`, label, jobs: [{ id, pinned_start: times.stepOf(time), pinned_alternative: alternative }] };
}

export const unpinOf = ({ id }) => ({ key: `pin ${id}`, label: `Unpin ${id}`, jobs: [{ id, pinned_start: null, pinned_alternative: null }] });

export const nowOf = (instance, changes) => allOf(changes, "now")[0] ?? instance.now ?? instance.frozen_until ?? null;

export function editedJobs(changes) {
  const jobs = mergedById(allOf(changes, "jobs"));
  for (const id of allOf(changes, "removes")) jobs.delete(id);
  return jobs;
}

export const editedGroups = (changes) => mergedById(allOf(changes, "groups"));

/** Those of the instance, and those that wait to be added. */
export const jobIds = () => new Set([...board.instance.jobs.map((job) => job.id), ...editedJobs(board.changes).keys()]);

export const groupIds = () => new Set([...board.instance.groups.map((group) => group.id), ...editedGroups(board.changes).keys()]);

export function mergedById(items) {
  const byName = new Map();
  for (const fields of items) byName.set(fields.id, { ...byName.get(fields.id), ...fields });
  return byName;
}
