// The heading and the figures of the solve on show.

import { hasEnded } from "../shared/api.js";
import { board, watch } from "../shared/board.js";
import { byId, html, showNotice } from "../shared/dom.js";
import { latenessOf } from "../shared/orders.js";
import * as words from "../shared/words.js";

export function setUpSummary() {
  watch(["instance"], showWarnings);
  watch(["solve", "instance", "schedule", "showsPlan"], show);
}

function showWarnings() {
  const warnings = board.instance?.warnings ?? [];
  showNotice("warnings", warnings.length ? `${words.counted(warnings.length, "note")} on the file` : null, warnings);
}

function show() {
  const { solve, instance, schedule } = board;
  byId("result").hidden = !instance;
  if (!instance) return;
  const hasSchedule = solve.objective !== null;
  const cost = (value) => (hasSchedule ? words.number(value / solve.cost_scale) : "–");
  const [label, tone] = words.state(solve);
  const [claim, backing] = board.showsPlan && hasSchedule
    ? ["The chart shows your plan.", "These figures are those of our schedule."]
    : words.verdict(solve, instance);
  const name = instance.name ?? "Untitled";
  document.title = `${name} · minsum`;
  byId("name").textContent = byId("name").title = name;
  byId("status").className = `pill ${tone}`;
  if (byId("status").textContent !== label) byId("status").textContent = label;
  byId("facts").textContent = [words.facts(instance), schedule && skipping(schedule), schedule && ending(schedule), solve.name].filter(Boolean).join(" · ");
  byId("facts").title = byId("facts").textContent;
  byId("objective").textContent = cost(solve.objective);
  byId("bound").textContent = cost(solve.lower_bound);
  byId("gap").textContent = hasSchedule ? words.percent(solve.gap) : "–";
  const late = schedule && latenessOf(schedule);
  byId("late").parentElement.hidden = !late;
  byId("late-title").textContent = late?.title ?? "";
  byId("late").textContent = words.number(late?.count ?? 0);
  byId("verdict").replaceChildren(html("strong", {}, claim), " ", backing);
  byId("guarantee-text").textContent = words.guarantee(solve);
  byId("guarantee").hidden = !words.guarantee(solve);
  byId("cancel").hidden = hasEnded(solve);
  byId("proof").classList.toggle("without-figures", !hasSchedule && hasEnded(solve));
  byId("compare").disabled = !hasSchedule && !hasEnded(solve);
}

const skipping = ({ skipped }) => skipped.length && `${words.number(skipped.length)} skipped`;

function ending({ jobs, end }) {
  if (!jobs.length) return "";
  return `the last job ends at ${board.times.end(end, jobs.find((job) => job.completion === end).endsAt)}`;
}
