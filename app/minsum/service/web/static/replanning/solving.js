// Starts a further solve from the one on show.

import { post } from "../shared/api.js";
import { board } from "../shared/board.js";
import { inForce } from "./draft.js";
import { goalsOf, MEASURES } from "../shared/goals.js";
import { listSolve } from "../form/past.js";
import { revisionOf } from "./revision.js";
import { courseOf } from "../result/course.js";
import { go } from "../shared/address.js";

const LONGEST_NAME = 120;
const SHARE_OF_A_LATE_ONE = 0.25;

/** Resolves to the new solve. `settings` are further fields of the revision. */
export async function solveWith(changes, { options, goesOn = true, settings = {}, name = "" }) {
  const { solve, instance } = board;
  const isRevised = changes.length || Object.keys(settings).length;
  const { id } = isRevised ? await post(`v1/instances/${instance.id}/revisions`, { ...revisionOf(changes), ...settings }) : instance;
  const letters = [...(name || inForce(changes).map((change) => change.label).join("; "))];
  const started = await post("v1/solves", {
    instance_id: id,
    options: { time_limit_seconds: solve.options.time_limit_seconds, ...options },
    ...(goesOn && { initial_solve_id: solve.id }),
    ...(letters.length && { name: letters.slice(0, LONGEST_NAME).join("") + (letters[LONGEST_NAME] ? "…" : "") }),
  });
  if (board.instance === instance) showStarted(started);
  else listSolve(started); // the user has gone elsewhere meanwhile
  return started;
}

export function showStarted(solve) {
  courseOf(solve.id).isOwn = true;
  go(solve.id);
}

/**
 * The options of a re-plan with few changes. A move costs as much as when an average order or job
 * ends later by the length of a typical job. Where late ones are only counted, four moves cost as much as one.
 */
export function withFewChanges(changes) {
  const { instance, schedule, times } = board;
  const newGoals = changes.findLast((change) => change.goals)?.goals;
  const goals = goalsOf(newGoals ? { ...instance, objective: "goals", goals: newGoals } : instance);
  const durations = schedule.jobs.map((job) => times.stepOf(job.duration)).filter(Boolean).sort((a, b) => a - b);
  const typical = durations[durations.length >> 1] ?? 1;
  const costOf = ({ measure, weight }) => {
    const { isTime, weighs } = MEASURES[measure];
    if (!isTime && !weighs) return 0;
    return weight * meanWeight(instance[weighs]) * (isTime ? typical : SHARE_OF_A_LATE_ONE);
  };
  const cost = goals.filter(({ rank }) => rank === 1).reduce((sum, goal) => sum + costOf(goal), 0);
  return { move_cost: Number(cost.toPrecision(2)) || 1 };
}

const meanWeight = (items = []) => (items.length ? items.reduce((sum, { weight = 1 }) => sum + weight, 0) / items.length : 1);
