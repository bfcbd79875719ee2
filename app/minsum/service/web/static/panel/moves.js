// What a re-plan moved, and what it cost.

import { board, hasMoved, watch } from "../shared/board.js";
import { html } from "../shared/dom.js";
import { goalsOf } from "../shared/goals.js";
import { fillPane, jobLine, listOf } from "./panel.js";
import { counted, number, signed } from "../shared/words.js";

export function setUpMoves() {
  watch(["earlier", "schedule", "solve"], show);
}

export function moveInWords(job) {
  const old = board.earlier.layout.byName.get(job.id);
  const shift = job.start - old.start;
  const onto = job.resources.filter((id) => !old.held.has(id));
  const when = shift && `${board.times.length(Math.abs(shift))} ${shift > 0 ? "later" : "sooner"}`;
  return [when, onto.length && `to ${onto.join(", ")}`].filter(Boolean).join(", ");
}

function show() {
  const { earlier, schedule, solve, instance } = board;
  if (!earlier || !schedule) return fillPane("moves", null);
  const old = earlier.layout;
  const distance = (job) => Math.abs(job.start - old.byName.get(job.id).start);
  const moved = schedule.jobs.filter(hasMoved).sort((a, b) => distance(b) - distance(a));
  const added = schedule.jobs.filter((job) => !old.byName.has(job.id));
  const skipped = new Set(schedule.skipped);
  const dropped = old.jobs.filter((job) => skipped.has(job.id));
  const gone = old.jobs.filter((job) => !schedule.byName.has(job.id) && !skipped.has(job.id));
  const late = ({ jobs }) => jobs.filter((job) => job.lateness).length;
  const isSameCost = JSON.stringify(goalsOf(old.instance)) === JSON.stringify(goalsOf(instance)) && solve.objective !== null && earlier.solve.objective !== null;
  const figures = [
    isSameCost && change("Cost", earlier.solve.objective / earlier.solve.cost_scale, solve.objective / solve.cost_scale),
    (late(old) || late(schedule)) && change("Late jobs", late(old), late(schedule)),
  ];
  const counts = [
    `${counted(moved.length, "job")} moved`,
    added.length && `${added.length} added`,
    dropped.length && `${dropped.length} newly skipped`,
    gone.length && `${gone.length} removed`,
  ];
  fillPane("moves", [
    html("p", {}, html("strong", {}, `${counts.filter(Boolean).join(", ")}. `), figures.filter(Boolean).join(" ")),
    listOf([...added, ...moved], (job) => jobLine(job.id, job.id, old.byName.has(job.id) ? moveInWords(job) : "new")),
  ]);
}

function change(name, before, after) {
  return before === after ? `${name}: still ${number(after)}.` : `${name}: ${number(before)} → ${number(after)} (${signed(after - before)}).`;
}
