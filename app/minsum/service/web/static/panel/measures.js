// How the schedule on show does by each measure, and which jobs it skips.

import { LAYOUT, shownLayout, watch } from "../shared/board.js";
import { html } from "../shared/dom.js";
import { goalsOf, MEASURES } from "../shared/goals.js";
import { fillPane, listOf } from "./panel.js";
import { counted, number } from "../shared/words.js";

export function setUpMeasures() {
  watch(LAYOUT, showMeasures);
  watch(LAYOUT, showSkipped);
}

const figure = (name, remark, value) => html("div", { class: "figure" }, html("span", {}, name), html("small", {}, remark), html("span", {}, value));

/** The goals come first, by rank. */
function showMeasures() {
  const { measures, instance } = shownLayout() ?? {};
  if (!measures) return fillPane("measures", null);
  const goals = goalsOf(instance).sort((a, b) => a.rank - b.rank);
  const names = [...new Set([...goals.map(({ measure }) => measure), ...Object.keys(measures)])].filter((name) => name in measures);
  const line = (name) => {
    const { title, isTime } = MEASURES[name];
    const roles = goals.filter(({ measure }) => measure === name).map(roleOf);
    return figure(title, roles.join("; "), number(measures[name] / (isTime ? instance.time_scale : 1)));
  };
  fillPane("measures", [listOf(names, line)]);
}

function roleOf({ weight, rank }) {
  const role = rank === 1 ? "in the cost" : `breaks ties, rank ${rank}`;
  return weight === 1 ? role : `${role}, × ${number(weight)}`;
}

function showSkipped() {
  const { skipped, instance } = shownLayout() ?? {};
  if (!skipped?.length) return fillPane("skipped", null);
  const ids = new Set(skipped);
  const isOptional = (owner) => (owner.skip_cost ?? null) !== null;
  const groups = instance.groups.filter((group) => isOptional(group) && group.jobs.every((id) => ids.has(id)));
  const jobs = instance.jobs.filter((job) => isOptional(job) && ids.has(job.id));
  const line = ({ id, jobs: members = [], skip_cost: cost }) => figure(id, members.join(", "), `costs ${number(cost)}`);
  fillPane("skipped", [
    html("p", {}, html("strong", {}, `${counted(skipped.length, "job")} skipped.`)),
    listOf([...groups, ...jobs], line),
  ]);
}
