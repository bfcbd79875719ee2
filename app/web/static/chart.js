// The schedule's card: the Gantt chart with its controls.

import { byId } from "./dom.js";
import { Gantt } from "./gantt.js";
import { listenForGestures } from "./gestures.js";
import { fittingRows, rowsOf, scheduledJobs } from "./rows.js";
import { hideTooltip } from "./tooltip.js";
import { counted, number } from "./words.js";

const DISTINCT = [
  "#8fb8f7", "#f7b87e", "#8ad4b0", "#f29ca3", "#bda9f2",
  "#f1d675", "#82d0e0", "#eda6d6", "#b7d47f", "#b4bdd0",
];
const LIGHT_TO_HEAVY = ["#c9dcfa", "#9cc0f7", "#8ad0dc", "#a9dba0", "#f1d675", "#f7b06e", "#f58b7c"];
const NEUTRAL = "#d5d9e3";

const gantt = new Gantt(byId("gantt"), describeView);
const rowButtons = byId("rows").querySelectorAll("button");
let shown = null;
let rowKind = "job";
let matches = null;

export const chosenRows = () => rowKind;

export function setUpChart() {
  listenForGestures(gantt);
  byId("zoom-in").onclick = () => gantt.zoom(2);
  byId("zoom-out").onclick = () => gantt.zoom(0.5);
  byId("zoom-fit").onclick = () => gantt.fit();
  byId("all-rows").onclick = () => showAllRows(!gantt.showsAllRows);
  byId("colour").onchange = paint;
  byId("find").oninput = () => search(true);
  byId("legend").querySelector("i").style.background = `linear-gradient(90deg, ${LIGHT_TO_HEAVY})`;
  for (const button of rowButtons) {
    button.onclick = () => {
      rowKind = button.dataset.rows;
      gantt.frame.scrollTop = 0;
      layOut();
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
  const step = 1 / instance.time_scale;
  shown = { jobs: scheduledJobs(instance, schedule), end: schedule.makespan / instance.time_scale, step };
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
  byId("colour").value = fittingColour(instance);
  byId("find").value = "";
  gantt.frame.scrollTop = 0;
  gantt.fit();
  showAllRows(false);
}

function fittingColour({ objective }) {
  if (objective === "group_completion") return "group";
  const varies = shown.jobs.some((job) => job.weight !== shown.jobs[0].weight);
  return objective === "job_completion" && varies ? "weight" : "job";
}

function layOut() {
  for (const button of rowButtons) button.ariaPressed = button.dataset.rows === rowKind;
  gantt.show(rowsOf(shown.jobs, rowKind), shown.end, shown.step);
  hideTooltip();
}

function showAllRows(all) {
  byId("all-rows").ariaPressed = gantt.showsAllRows = all;
  gantt.redraw();
}

function paint() {
  const weights = [...new Set(shown.jobs.map((job) => job.weight))].sort((a, b) => a - b);
  const perRank = (LIGHT_TO_HEAVY.length - 1) / Math.max(1, weights.length - 1);
  const shades = new Map(weights.map((weight, rank) => [weight, LIGHT_TO_HEAVY[Math.round(rank * perRank)]]));
  const distinct = (item) => (item ? DISTINCT[item.index % DISTINCT.length] : NEUTRAL);
  gantt.colourOf = {
    job: distinct,
    group: (job) => distinct(job.groups[0]),
    weight: (job) => shades.get(job.weight),
  }[byId("colour").value];
  byId("legend").hidden = byId("colour").value !== "weight";
  byId("lightest").textContent = number(weights[0]);
  byId("heaviest").textContent = number(weights.at(-1));
  gantt.redraw();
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
  const round = (time) => number(Math.round(time / shown.step) * shown.step);
  const parts = [
    counted(gantt.rows.length, "row"),
    `the last job ends at ${number(shown.end)}`,
    !gantt.isWhole && `showing ${round(gantt.from)} to ${round(gantt.to)}`,
    matches && `${counted(matches.size, "job")} found`,
  ];
  byId("extent").textContent = parts.filter(Boolean).join(" · ");
  byId("all-rows").hidden = !gantt.overflows;
}
