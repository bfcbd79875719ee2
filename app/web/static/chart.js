// The schedule's card: the Gantt chart with its controls.

import { Axis } from "./axis.js";
import { coloursBy, fittingColour } from "./colours.js";
import { byId, html } from "./dom.js";
import { downtimeOf } from "./downtime.js";
import { Gantt } from "./gantt.js";
import { listenForGestures } from "./gestures.js";
import { scheduledJobs } from "./jobs.js";
import { fittingRows, rowsOf } from "./rows.js";
import { Times } from "./times.js";
import { hideTooltip, useTimes } from "./tooltip.js";
import { counted, number } from "./words.js";

const gantt = new Gantt(byId("gantt"), describeView);
const rowButtons = byId("rows").querySelectorAll("button");
let shown = null;
let rowKind = "job";
let matches = null;

export const chosenLook = () => ({ rows: rowKind, colour: byId("colour").value });

export function setUpChart() {
  listenForGestures(gantt);
  byId("zoom-in").onclick = () => gantt.zoom(2);
  byId("zoom-out").onclick = () => gantt.zoom(0.5);
  byId("zoom-fit").onclick = () => gantt.fit();
  byId("all-rows").onclick = () => showAllRows(!gantt.showsAllRows);
  byId("colour").onchange = paint;
  byId("find").oninput = () => search(true);
  for (const button of rowButtons) {
    button.onclick = () => {
      rowKind = button.dataset.rows;
      gantt.frame.scrollTop = 0;
      layOut();
      paint();
    };
  }
}

export function clearChart() {
  shown = null;
  byId("chart").hidden = true;
  hideTooltip();
}

export function showSchedule(instance, schedule) {
  const isFirst = !shown;
  const scale = instance.time_scale;
  const jobs = scheduledJobs(instance, schedule);
  shown = { instance, jobs, end: schedule.makespan / scale, step: 1 / scale, times: new Times(instance) };
  shown.last = jobs.find((job) => job.completion === shown.end);
  shown.late = jobs.filter((job) => job.lateness).length;
  shown.missed = schedule.missed?.length ?? 0;
  gantt.closures = downtimeOf(instance, 1, shown.end, scale);
  byId("chart-title").textContent = shown.missed ? "Closest schedule" : "Schedule";
  byId("chart").hidden = false;
  if (isFirst) resetControls(instance);
  layOut();
  paint();
  search(false);
}

function resetControls(instance) {
  rowKind = fittingRows(instance);
  rowButtons[0].disabled = rowKind !== "resource";
  rowButtons[0].textContent = rowKind === "resource" && !instance.resource_count ? "Path" : "Resources";
  rowButtons[1].textContent = instance.machines ? "Machines" : "Lanes";
  byId("colour").querySelector("[value=group]").disabled = !instance.group_count;
  byId("colour").querySelector("[value=family]").disabled = shown.jobs.every((job) => job.family === null);
  byId("colour").value = fittingColour(shown);
  gantt.axis = new Axis(instance, shown.times.unit, () => gantt.redraw());
  useTimes(shown.times);
  byId("find").value = "";
  gantt.frame.scrollTop = 0;
  gantt.fit();
  showAllRows(false);
}

function layOut() {
  for (const button of rowButtons) button.ariaPressed = button.dataset.rows === rowKind;
  gantt.show(rowsOf(shown, rowKind), shown.end, shown.step);
  hideTooltip();
}

function showAllRows(all) {
  byId("all-rows").ariaPressed = gantt.showsAllRows = all;
  gantt.redraw();
}

function paint() {
  const kind = byId("colour").value;
  const { colourOf, key } = coloursBy(shown, kind);
  const inAnyRow = (...lists) => gantt.rows.some((row) => lists.some((list) => row[list].length));
  const marks = {
    downtime: gantt.closures.length || inAnyRow("down", "lost"),
    setup: inAnyRow("setups"),
    due: inAnyRow("dues"),
    late: shown.late || shown.missed,
  };
  const entry = (name, sample) => html("span", {}, sample, name);
  const nameOf = (mark) => (mark === "late" && shown.missed ? "late, or misses a deadline or pin" : mark);
  byId("legend").replaceChildren(
    ...Object.keys(marks).filter((mark) => marks[mark]).map((mark) => entry(nameOf(mark), html("i", { class: mark }))),
    ...key.map(([name, colour], index) => entry(index ? name : `${kind} ${name}`, swatch(colour))),
  );
  gantt.colourOf = colourOf;
  gantt.redraw();
}

function swatch(colour) {
  const element = html("i");
  element.style.background = colour;
  return element;
}

/** A whole name finds only itself; anything else finds all names that contain it. */
function search(reveal) {
  const wanted = byId("find").value.trim().toLowerCase();
  const find = (test) => shown.jobs.filter((job) => test(job.id) || job.resources.some(test));
  const isWanted = (name) => name.toLowerCase() === wanted;
  const exact = wanted ? find(isWanted) : [];
  matches = wanted ? new Set(exact.length ? exact : find((name) => name.toLowerCase().includes(wanted))) : null;
  gantt.isMarked = matches && ((job) => matches.has(job));
  if (matches && reveal) gantt.revealMarked(gantt.rows.findIndex((row) => isWanted(row.label)));
  gantt.redraw();
}

function describeView() {
  if (!shown) return;
  const { clock } = shown.instance;
  const round = (time) => number(Math.round(time / shown.step) * shown.step);
  const parts = [
    counted(gantt.rows.length, "row"),
    `the last job ends at ${shown.times.end(shown.end, shown.last.endsAt)}`,
    shown.late && `${counted(shown.late, "job")} late`,
    clock && (clock.working_hours.length || clock.holidays.length ? `${clock.time_zone}, working time only` : clock.time_zone),
    !gantt.isWhole && !clock && `showing ${round(gantt.from)} to ${round(gantt.to)}`,
    matches && `${counted(matches.size, "job")} found`,
  ];
  byId("extent").textContent = parts.filter(Boolean).join(" · ");
  byId("all-rows").hidden = !gantt.overflows;
}
