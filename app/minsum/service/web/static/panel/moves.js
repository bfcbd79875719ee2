// What a re-plan moved, and what it cost.

import { board, hasMoved, watch } from "../shared/board.js";
import { button, html } from "../shared/dom.js";
import { haveSameCost } from "../shared/goals.js";
import { latenessOf } from "../shared/orders.js";
import { fillPane, jobLine, listOf } from "./panel.js";
import { compareSideBySide } from "../dialogs/side-by-side.js";
import { brief, countAlike } from "../shared/times.js";
import { counted, number, signed } from "../shared/words.js";

export function setUpMoves() {
  watch(["earlier", "schedule", "solve"], show);
}

export function moveInWords(job) {
  const old = board.earlier.layout.byName.get(job.id);
  const onto = job.resources.filter((id) => !old.held.has(id));
  const shift = job.start - old.start;
  const when = countAlike(board.earlier.layout.instance, board.instance)
    ? shift && `${board.times.elapsed(Math.abs(shift))} ${shift > 0 ? "later" : "sooner"}`
    : `was ${brief(board.times.start(old.start, old.startsAt))}`;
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
  const [lateBefore, late] = [old, schedule].map(latenessOf);
  const isSameCost = haveSameCost(old.instance, instance) && solve.objective !== null && earlier.solve.objective !== null;
  const figures = [
    isSameCost && change("Cost", earlier.solve.objective / earlier.solve.cost_scale, solve.objective / solve.cost_scale),
    (lateBefore?.count || late?.count) && change((late ?? lateBefore).title, lateBefore?.count ?? 0, late?.count ?? 0),
  ];
  const counts = [
    `${counted(moved.length, "job")} moved`,
    added.length && `${added.length} added`,
    dropped.length && `${dropped.length} newly skipped`,
    gone.length && `${gone.length} removed`,
  ];
  fillPane("moves", [
    html("p", {}, html("strong", {}, `${counts.filter(Boolean).join(", ")}. `), figures.filter(Boolean).join(" ")),
    html("p", {}, manner(solve), " ", schedule.isFinal ? button({ class: "link" }, compareSideBySide, "Compare side by side") : ""),
    listOf([...added, ...moved], (job) => jobLine(job.id, job.id, old.byName.has(job.id) ? moveInWords(job) : "new")),
  ]);
}

function manner({ options, cost_scale: scale }) {
  if (!options.move_cost) return "Planned freely: any job could move.";
  return `Planned with few changes: moving a job counted as ${number(options.move_cost / scale)} in cost, so jobs moved only where they had to or where that saved more.`;
}

function change(name, before, after) {
  return before === after ? `${name}: still ${number(after)}.` : `${name}: ${number(before)} → ${number(after)} (${signed(after - before)}).`;
}
