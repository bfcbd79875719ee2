// Works out what is drawn over the bars: another schedule, the selection, and changes not planned yet.
// Each mark has the indexes of its rows, and times in the file's unit.

import { board, hasMoved, selectedJob, shownLayout } from "../shared/board.js";
import { allOf, editedJobs, nowOf } from "../replanning/draft.js";
import { demandsOf, linksOf, piecesOf } from "../shared/jobs.js";
import { countAlike } from "../shared/times.js";

const MOST_ARROWS = 60;

/** Where the jobs run in the schedule that this one is compared with. */
export function otherSchedule(view, byResource) {
  const { plan, earlier, schedule, showsPlan, tab } = board;
  let jobs = [];
  if (plan) jobs = (showsPlan ? schedule : plan.layout)?.jobs ?? [];
  else if (earlier && tab === "moves" && countAlike(earlier.layout.instance, board.instance)) jobs = schedule.jobs.filter(hasMoved).map((job) => earlier.layout.byName.get(job.id));
  const firstRows = new Map([...view.rows.entries()].reverse().map(([index, row]) => [row.label, index]));
  return jobs.flatMap((job) => {
    const own = view.rowsOf(job.id);
    const rowFor = (id) => own.find((index) => view.rows[index].label === id) ?? firstRows.get(id) ?? [];
    const rows = byResource && job.held.size ? job.resources.flatMap(rowFor) : own;
    return (job.isMilestone ? job.bars : piecesOf(job)).map(({ start, end }) => ({ job, rows, start, end }));
  });
}

/** The selected job, with arrows for its precedences and from the job that holds it back. */
export function selection(view) {
  const job = selectedJob();
  if (!job) return null;
  const { byName } = shownLayout();
  const { before, after } = linksOf(board.instance, job.id);
  const holder = holdOn(job)?.job;
  const arrow = (from, to, holds) => (from && to ? { holds, start: from.completion, end: to.start, rows: nearest(view, from, to) } : []);
  const arrows = [
    ...before.filter((id) => id !== holder).slice(0, MOST_ARROWS).flatMap((id) => arrow(byName.get(id), job, false)),
    ...after.slice(0, MOST_ARROWS).flatMap((id) => arrow(job, byName.get(id), false)),
    ...[arrow(byName.get(holder), job, true)].flat(),
  ];
  return { job, arrows, rows: view.rowsOf(job.id) };
}

export const holdOn = (job) => (board.showsPlan ? null : board.analysis?.jobs[job.place].held_by);

function nearest(view, from, to) {
  const pairs = view.rowsOf(from.id).flatMap((first) => view.rowsOf(to.id).map((second) => [first, second]));
  return pairs.reduce((best, pair) => (Math.abs(pair[0] - pair[1]) < Math.abs(best[0] - best[1]) ? pair : best));
}

/** Where a job would lie with the changes so far, and these fields. */
export function ghostOf(view, job, fields = {}) {
  const given = { ...job.given, ...editedJobs(board.changes).get(job.id), ...fields };
  const scale = board.instance.time_scale;
  const chosen = given.alternatives?.[given.pinned_alternative ?? job.alternative] ?? {};
  const start = (given.pinned_start ?? null) === null ? job.start : given.pinned_start / scale;
  const held = [...demandsOf(given), ...demandsOf(chosen)].map(([id]) => id);
  const own = view.rowsOf(job.id);
  const elsewhere = held.filter((id) => !job.held.has(id)).map((id) => view.rows.findIndex((row) => row.label === id));
  const isLeft = (index) => job.held.has(view.rows[index].label) && !held.includes(view.rows[index].label);
  const rows = [...own.filter((index) => !isLeft(index)), ...elsewhere.filter((index) => index >= 0)];
  return { id: job.id, rows, start, end: start + (chosen.duration ?? given.duration ?? 1) / scale };
}

export function pending(view, byResource) {
  const { changes, instance, schedule } = board;
  const scale = instance.time_scale;
  const jobs = [...editedJobs(changes).keys()].flatMap((id) => schedule?.byName.get(id) ?? []).map((job) => ghostOf(view, job));
  const removed = allOf(changes, "removes").flatMap((id) => schedule?.byName.get(id) ?? [])
    .map((job) => ({ rows: view.rowsOf(job.id), start: job.start, end: job.completion }));
  const stops = allOf(changes, "stop").map(({ resource, start, end }) => ({
    rows: [...view.rows.keys()].filter((index) => resource === null || (byResource && view.rows[index].label === resource)),
    start: start / scale,
    end: end / scale,
  }));
  const now = nowOf(instance, changes);
  return { jobs, removed, stops, now: now === null ? null : now / scale };
}
