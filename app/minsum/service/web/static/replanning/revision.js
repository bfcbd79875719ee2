// The revision that the changes of draft.js add up to.

import { board } from "../shared/board.js";
import { allOf, editedGroups, editedJobs, inForce, mergedById, nowOf } from "./draft.js";

export function revisionOf(changes) {
  const all = (kind) => allOf(changes, kind);
  const removed = new Set(all("removes"));
  const isKept = (pair) => !pair.some((id) => removed.has(id));
  const stopped = new Set([...all("stop"), ...all("unstop")].map(({ resource }) => resource));
  const downtime = [...stopped].filter((id) => id !== null).map((id) => ({ id, unavailable: windowsOf(id, changes) }));
  return {
    jobs: [...editedJobs(changes).values()],
    groups: [...editedGroups(changes).values()].map((group) => withoutJobs(group, removed)),
    resources: [...mergedById([...all("resources"), ...downtime]).values()],
    precedences: all("precedences").filter(isKept),
    conflicts: all("conflicts").filter(isKept),
    lags: all("lags").filter(({ before, after }) => isKept([before, after])),
    remove_jobs: [...removed],
    remove_precedences: all("unlink").filter((link) => link.isPrecedence).map(({ before, after }) => [before, after]),
    remove_lags: all("unlink").filter((link) => !link.isPrecedence).map(({ before, after, type }) => [before, after, type]),
    copy_resources: all("twin"),
    set_shifts: all("shifts"),
    ...(all("goals").length && { goals: all("goals") }),
    ...(stopped.has(null) && { unavailable: windowsOf(null, changes) }),
    ...advanceOf(changes),
  };
}

const withoutJobs = (group, removed) => (group.jobs ? { ...group, jobs: group.jobs.filter((id) => !removed.has(id)) } : group);

/** A list of windows replaces the old one, so this is the whole list. The id null is the instance. */
function windowsOf(id, changes) {
  const owner = id === null ? board.instance : board.instance.resources.find((each) => each.id === id);
  const own = (kind) => allOf(changes, kind).filter(({ resource }) => resource === id);
  const gone = new Set(own("unstop").map(({ index }) => index));
  const kept = (owner?.unavailable ?? []).filter((_, index) => !gone.has(index));
  return [...kept, ...own("stop").map(({ resource, ...window }) => window)];
}

/** A freeze does not outlast a revision, so its time is carried on as `now`. */
function advanceOf(changes) {
  const { instance, schedule } = board;
  const present = inForce(changes).find((change) => "now" in change);
  const isFrozen = instance.frozen_until !== null && instance.now === null;
  if (!schedule || !(present || isFrozen || changes.some((change) => change.isReport))) return {};
  const date = present ? present.nowAt : instance.now_at;
  return { advance: { ...followed(), ...(date ? { now_at: date } : { now: nowOf(instance, changes) ?? 0 }) } };
}

/** A closest schedule has moved pinned jobs, but what has happened stays where it is pinned. */
function followed() {
  const { solve, schedule, times } = board;
  if (solve.objective !== null) return { solve_id: solve.id };
  const jobs = schedule.jobs.map(({ id, pinned, start, alternative }) => ({ id, start: times.stepOf(pinned ?? start), alternative }));
  return { schedule: { jobs, skipped: schedule.skipped } };
}
