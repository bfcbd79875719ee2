// The resources that make jobs wait, worst first.

import { board, watch } from "../shared/board.js";
import { button, html } from "../shared/dom.js";
import { findName, soughtName } from "../shared/filter.js";
import { fillPane, listOf } from "./panel.js";
import { askWhatIf } from "../dialogs/what-if.js";
import { counted, number, withUnits } from "../shared/words.js";

export function setUpBottlenecks() {
  watch(["analysis"], show);
  watch(["matches"], press);
}

function show() {
  const resources = board.analysis?.resources ?? [];
  if (!resources.length) return fillPane("bottlenecks", null);
  const worst = resources[0].weighted_wait;
  const lead = worst ? [html("strong", {}, resources[0].id), " causes the most waiting."] : ["No job waits for a resource."];
  fillPane("bottlenecks", [html("p", {}, ...lead), listOf(resources, (resource) => line(resource, worst))]);
  press();
}

function line(resource, worst) {
  const { id, capacity, busy_share: busy, weighted_wait: wait, held_jobs: held } = resource;
  const bar = html("i");
  bar.style.width = `${worst && (100 * wait) / worst}%`;
  const title = `Waiting caused, by weight: ${number(wait / board.solve.cost_scale)}`;
  const remark = `${Math.round(busy * 100)}% busy${held ? ` · holds back ${counted(held, "job")}` : ""}`;
  const find = () => findName(soughtName() === id ? "" : id);
  const name = html("span", {}, withUnits(id, capacity));
  return html("div", {}, button({ title, "data-resource": id }, find, name, html("small", {}, remark), bar), oneMore(resource));
}

const oneMore = ({ id }) => button({ class: "one-more", title: "What would one more save?", "aria-label": `One more ${id}` }, () => askWhatIf(id), "+1");

function press() {
  for (const line of document.querySelectorAll("[data-resource]")) line.ariaPressed = line.dataset.resource === soughtName();
}
