// The user's own plan: judged by the service, and shown on the chart with its violations.

import { send } from "../shared/api.js";
import { board, goToJob, update, watch } from "../shared/board.js";
import { button, byId, html, sentence, showNotice, showProblem } from "../shared/dom.js";
import { layoutOf } from "../shared/jobs.js";
import { fillPane, listOf } from "../panel/panel.js";
import { comparison } from "../shared/words.js";

export function setUpComparison() {
  byId("compare").onclick = () => byId("plan").click();
  byId("plan").onchange = async ({ target }) => {
    const [file] = target.files;
    await compare(file).catch((error) => showProblem("Your plan could not be read", error));
    target.value = "";
  };
  watch(["plan", "solve"], show);
}

async function compare(file) {
  const { instance } = board;
  showNotice("problem", null);
  const evaluation = await send(`v1/instances/${instance.id}/evaluate?pieces=true`, file);
  if (board.instance !== instance) return;
  const layout = layoutOf(instance, scheduleOf(evaluation), evaluation.violations.flatMap(({ jobs }) => jobs));
  if (board.schedule) layout.breaks = board.schedule.breaks;
  update({ plan: { evaluation, layout }, showsPlan: true, tab: "comparison" });
}

/** In the form of the service's own schedules. */
function scheduleOf({ pieces, makespan, skipped, measures }) {
  const jobs = new Map();
  for (const { id, start, end, alternative } of [...pieces].sort((a, b) => a.start - b.start)) {
    const job = jobs.get(id) ?? jobs.set(id, { id, start, completion: end, alternative, pieces: [] }).get(id);
    job.completion = Math.max(job.completion, end);
    if (end > start) job.pieces.push({ start, end });
  }
  return { makespan, skipped, measures, jobs: [...jobs.values()] };
}

function show() {
  const { plan, solve } = board;
  if (!plan) return fillPane("comparison", null);
  const { violations, warnings } = plan.evaluation;
  const [title, tone] = comparison(plan.evaluation, solve.objective, solve.cost_scale);
  const close = button({ class: "link" }, () => update({ plan: null, showsPlan: false, tab: "jobs" }), "Stop comparing");
  const go = ([id]) => {
    update({ showsPlan: plan.layout.byName.has(id) || !board.schedule }); // a job that it leaves out is only in ours
    goToJob(id);
  };
  fillPane("comparison", [
    html("p", { class: tone, role: "status" }, html("strong", {}, title), " ", close),
    listOf(violations, ({ jobs, detail }) => button({}, () => go(jobs), html("span", {}, sentence(detail)))),
    ...warnings.map((warning) => html("p", {}, sentence(warning))),
  ]);
}
