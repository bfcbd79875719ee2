// The schedule's card: the Gantt chart with its controls.

import { Axis } from "./axis.js";
import { board, LAYOUT, selectedJob, shownLayout, update, watch } from "../shared/board.js";
import { coloursBy, fittingColour } from "./colours.js";
import { byId } from "../shared/dom.js";
import { downtimeOf } from "./downtime.js";
import { offHoursOf } from "./folding.js";
import { Gantt } from "./gantt.js";
import { listenForGestures } from "./gestures.js";
import { showLegend } from "./legend.js";
import { holdOn, otherSchedule, pending, selection } from "./marks.js";
import { drawOverlays } from "./overlays.js";
import { fittingRows, rowsOf } from "./rows.js";
import { hideTooltip } from "./tooltip.js";
import { counted, number } from "../shared/words.js";

export const gantt = new Gantt(byId("gantt"), onDrawn);
const { view } = gantt;
const rowButtons = byId("rows").querySelectorAll("button");
const whoseButtons = byId("whose").querySelectorAll("button");
const marks = { dragged: null };
let shown = null;
let rowKind = "job";
let key = [];
let lastSolve = null;

export const chosenLook = () => ({ rows: rowKind, colour: byId("colour").value });

export function setUpChart() {
  listenForGestures(gantt, (dragged) => {
    marks.dragged = dragged;
    gantt.redraw();
  });
  byId("zoom-in").onclick = () => view.zoom(2);
  byId("zoom-out").onclick = () => view.zoom(0.5);
  byId("zoom-fit").onclick = () => view.fit();
  byId("all-rows").onclick = () => showAllRows(!view.showsAllRows);
  byId("off-hours").onclick = () => foldOffHours(byId("off-hours").ariaPressed !== "true");
  byId("colour").onchange = paint;
  for (const button of rowButtons) button.onclick = () => chooseRows(button.dataset.rows);
  for (const button of whoseButtons) button.onclick = () => update({ showsPlan: button.dataset.whose === "plan" });
  watch(LAYOUT, showLayout);
  watch(["selected", "analysis", "earlier", "changes", "tab", "matches"], mark);
  watch(["sought"], () => selectedJob() && view.reveal(selectedJob(), holdOn(selectedJob())?.resource));
}

/** Goes to the row of this name if there is one, and else to the first job that the filter found. */
export function revealFound(name) {
  if (!shown || !board.matches) return;
  const index = view.rows.findIndex((row) => row.label.toLowerCase() === name);
  const job = shown.jobs.find(({ id }) => board.matches.has(id));
  if (index >= 0 && rowKind !== "job") view.revealRow(index);
  else if (job && board.matches.size === 1) view.reveal(job);
  else if (job) view.revealRow(view.rowsOf(job.id)[0]);
}

function showLayout() {
  const isFirst = !shown;
  shown = shownLayout();
  byId("work").hidden = !shown;
  hideTooltip();
  if (!shown) return;
  gantt.closures = downtimeOf(shown.instance, 1, shown.end, shown.instance.time_scale);
  byId("chart-title").textContent = board.solve.objective === null ? "Closest schedule" : "Schedule";
  byId("whose").hidden = !board.plan || !board.schedule;
  byId("chart-title").hidden = Boolean(board.plan);
  for (const button of whoseButtons) button.ariaPressed = (button.dataset.whose === "plan") === board.showsPlan;
  foldOffHours(byId("off-hours").ariaPressed === "true");
  if (isFirst) setControls(shown.instance, board.solve);
  else layOut();
}

/** A re-plan and its undoing keep the rows, the colours and the zoom. */
function setControls(instance, solve) {
  const goesOn = lastSolve && (solve.initial_solve_id === lastSolve.id || lastSolve.initial_solve_id === solve.id);
  const fitting = fittingRows(instance);
  rowButtons[0].disabled = fitting !== "resource";
  rowButtons[0].textContent = fitting === "resource" && !instance.resource_count ? "Path" : "Resources";
  byId("colour").querySelector("[value=group]").disabled = !instance.group_count;
  byId("colour").querySelector("[value=family]").disabled = shown.jobs.every((job) => job.family === null);
  gantt.axis = new Axis(instance, board.times.unit, () => gantt.redraw());
  lastSolve = solve;
  if (goesOn && (rowKind !== "resource" || fitting === "resource")) {
    layOut();
    view.frame.scrollTop = view.scrolled;
    return;
  }
  byId("colour").value = fittingColour(shown);
  view.fit();
  showAllRows(false);
  chooseRows(fitting);
}

function chooseRows(kind) {
  if (view.followsRows) view.fit();
  rowKind = kind;
  view.frame.scrollTop = 0;
  for (const button of rowButtons) button.ariaPressed = button.dataset.rows === kind;
  layOut();
  // A few rows out of thousands cover a sliver of the whole time, and would look empty.
  view.followsRows = kind === "job" && view.overflows;
  if (selectedJob()) view.reveal(selectedJob());
}

function layOut() {
  gantt.hovered = null;
  view.show(rowsOf(shown, rowKind), 1 / shown.instance.time_scale);
  paint();
}

function foldOffHours(folds) {
  byId("off-hours").hidden = !shown.breaks.size;
  byId("off-hours").ariaPressed = folds;
  view.fold(folds ? offHoursOf(shown) : []);
}

function showAllRows(all) {
  byId("all-rows").ariaPressed = view.showsAllRows = all;
  gantt.redraw();
}

function paint() {
  ({ colourOf: gantt.colourOf, key } = coloursBy(shown, byId("colour").value));
  mark();
}

function mark() {
  if (!shown) return;
  marks.other = otherSchedule(view, rowKind === "resource");
  marks.pending = pending(view, rowKind === "resource");
  marks.selection = selection(view);
  gantt.marked = board.matches;
  gantt.footroom = marks.other.length ? 0.2 : 0;
  const drawn = [...marks.other, ...marks.pending.jobs];
  view.reach(drawn.reduce((last, { end }) => Math.max(last, end), Math.max(shown.end, marks.pending.now)));
  showLegend(gantt, marks, byId("colour").value, key);
}

function onDrawn(paints) {
  if (!shown) return;
  drawOverlays(gantt, paints, marks);
  const { clock } = shown.instance;
  const round = (time) => number(Math.round(time / view.step) * view.step);
  const parts = [
    counted(view.rows.length, "row"),
    clock && (clock.working_hours.length || clock.holidays.length ? `${clock.time_zone}, working time only` : clock.time_zone),
    !view.isWhole && !clock && `showing ${round(view.from)} to ${round(view.to)}`,
  ];
  byId("extent").textContent = parts.filter(Boolean).join(" · ");
  byId("all-rows").hidden = !view.overflows;
}
