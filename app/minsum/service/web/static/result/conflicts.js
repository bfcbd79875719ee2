// Where there is no schedule: the jobs to blame, and what the closest schedule misses.

import { board, watch } from "../shared/board.js";
import { html } from "../shared/dom.js";
import { fillPane, jobLine, listOf } from "../panel/panel.js";
import { counted } from "../shared/words.js";

export function setUpConflicts() {
  watch(["schedule"], show);
}

function show() {
  const { schedule, solve, times } = board;
  const missed = schedule?.jobs.filter((job) => job.missed).sort((a, b) => b.missed - a.missed) ?? [];
  if (!missed.length) return fillPane("conflicts", null);
  const claim = solve.conflict?.jobs.length === 1 ? "This job cannot keep its time." : "These jobs cannot all keep their times.";
  const blamed = solve.conflict ? [
    html("p", {}, html("strong", {}, claim), " Unpin a job, or change it or its links, and re-plan."),
    listOf(solve.conflict.jobs, (id) => jobLine(id, id)),
  ] : [];
  fillPane("conflicts", [
    ...blamed,
    html("p", {}, `The closest schedule keeps every other rule, and misses a deadline, pin or link of ${counted(missed.length, "job")}.`),
    listOf(missed, (job) => jobLine(job.id, job.id, `by ${times.length(job.missed)}`)),
  ]);
}
