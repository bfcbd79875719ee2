// The changes that wait for the next re-plan, and the revision that they add up to.
//
// A change has a `label`, and any of: `job`, `group` and `resource` (an id with new fields), `after` and
// `beside` (a new job's links), `removes` (a job's id), `stop`, and `now` with `records`. Its times are steps.
// Of two with one `key`, the later counts.

import { board, update } from "../shared/board.js";
import { demandsOf } from "../shared/jobs.js";
import { brief } from "../shared/times.js";

const nameFor = (solveId) => `minsum changes ${solveId}`;

export const canChange = () => Boolean(board.schedule?.isFinal);

/** They outlast a reload, and are there again when a re-plan is undone. */
export const storedChanges = (solveId) => JSON.parse(sessionStorage.getItem(nameFor(solveId)) ?? "[]");

export function setChanges(changes) {
  if (changes.length) sessionStorage.setItem(nameFor(board.solve.id), JSON.stringify(changes));
  else sessionStorage.removeItem(nameFor(board.solve.id));
  update({ changes });
}

export const addChange = (change) => setChanges([...board.changes, change]);

/** Without those that a later one has replaced. */
export const inForce = (changes) =>
  changes.filter(({ key }, index) => !key || changes.findLastIndex((other) => other.key === key) === index);

export async function pinOf({ id, given }, time, alternative) {
  const { times } = board;
  await times.learn([time]);
  const on = demandsOf(given.alternatives?.[alternative] ?? {}).map(([resource]) => resource).join(", ");
  const label = `Pin ${id} to ${brief(times.startOf(time))}${on && ` on ${on}`}`;
  return { key: `pin ${id}`, label, job: { id, pinned_start: times.stepOf(time), pinned_alternative: alternative } };
}

export const unpinOf = ({ id }) => ({ key: `pin ${id}`, label: `Unpin ${id}`, job: { id, pinned_start: null, pinned_alternative: null } });

const nowChange = (changes) => changes.findLast((change) => "now" in change);

export const nowOf = (instance, changes) => nowChange(changes)?.now ?? instance.now ?? instance.frozen_until ?? null;

/** Whether the past is kept as a record of progress. Otherwise it is frozen into pins. */
export const recordsPast = (instance, changes) => instance.now !== null || Boolean(nowChange(changes)?.records);

export function editedJobs(changes) {
  const jobs = merged(changes, "job");
  for (const { removes } of changes) jobs.delete(removes);
  return jobs;
}

export const editedGroups = (changes) => merged(changes, "group");
export const editedResources = (changes) => merged(changes, "resource");

function merged(changes, kind) {
  const byName = new Map();
  for (const { [kind]: fields } of changes) if (fields) byName.set(fields.id, { ...byName.get(fields.id), ...fields });
  return byName;
}

export function revisionOf(changes) {
  const { instance } = board;
  const removed = new Set(changes.flatMap(({ removes }) => removes ?? []));
  const stops = changes.flatMap(({ stop }) => stop ?? []);
  // A list of windows replaces the old one.
  const downtime = (id, { unavailable = [] } = {}) => [
    ...unavailable,
    ...stops.filter(({ resource }) => resource === id).map(({ resource, ...window }) => window),
  ];
  const stopped = new Set(stops.map(({ resource }) => resource));
  const resources = [...stopped].filter((id) => id !== null)
    .map((id) => ({ resource: { id, unavailable: downtime(id, instance.resources.find((each) => each.id === id)) } }));
  const links = (kind) =>
    changes.flatMap(({ job, [kind]: others = [] }) => others.filter((id) => !removed.has(id)).map((id) => [id, job.id]));
  return {
    jobs: [...editedJobs(changes).values()],
    groups: [...editedGroups(changes).values()],
    remove_jobs: [...removed],
    precedences: links("after"),
    conflicts: links("beside"),
    resources: [...editedResources([...changes, ...resources]).values()],
    ...(stopped.has(null) && { unavailable: downtime(null, instance) }),
    ...pastOf(changes),
  };
}

/** The revision's `freeze` or `advance`, if it needs one. */
function pastOf(changes) {
  const { instance, schedule } = board;
  const now = nowOf(instance, changes);
  if (now === null || !schedule) return {};
  if (!recordsPast(instance, changes)) return { freeze: { ...followed(), until: now } };
  return nowChange(changes) ? { advance: { ...followed(), now } } : {};
}

/** A closest schedule has moved pinned jobs, but what has happened stays where it is pinned. */
function followed() {
  const { solve, schedule, times } = board;
  if (solve.objective !== null) return { solve_id: solve.id };
  const jobs = schedule.jobs.map(({ id, pinned, start, alternative }) => ({ id, start: times.stepOf(pinned ?? start), alternative }));
  return { schedule: { jobs, skipped: schedule.skipped } };
}
