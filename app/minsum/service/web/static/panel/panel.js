// The tabs beside the chart. Each pane fills itself.

import { board, goToJob, update, watch } from "../shared/board.js";
import { button, byId, html } from "../shared/dom.js";
import { number } from "../shared/words.js";

export const MOST_LINES = 200;
const tabs = [...byId("tabs").children];

export function setUpPanel() {
  for (const tab of tabs) tab.onclick = () => update({ tab: tab.dataset.tab });
  byId("tabs").onkeydown = ({ key, target }) => {
    const open = tabs.filter((tab) => !tab.hidden);
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const next = direction && open.at((open.indexOf(target) + direction) % open.length);
    next?.focus();
    next?.click();
  };
  watch(["tab"], showTab);
  showTab();
}

function showTab() {
  for (const tab of tabs) {
    const isOpen = tab.dataset.tab === board.tab;
    [tab.ariaSelected, tab.tabIndex] = [isOpen, isOpen ? 0 : -1];
    byId(tab.dataset.tab).hidden = !isOpen;
  }
}

/** Fills a pane. Without content, its tab goes. */
export function fillPane(name, content) {
  tabs.find((tab) => tab.dataset.tab === name).hidden = !content;
  byId(name).replaceChildren(...(content ?? []));
}

/** The first of `items`, each as `lineOf` makes it. */
export function listOf(items, lineOf) {
  const more = items.length - MOST_LINES;
  const lines = items.slice(0, MOST_LINES).map((item) => html("li", {}, lineOf(item)));
  return html("ul", { class: "lines" }, ...lines, ...(more > 0 ? [html("li", { class: "more" }, `and ${number(more)} more`)] : []));
}

/** A line that leads to a job. */
export const jobLine = (id, text, remark = "") => button({}, () => goToJob(id), html("span", {}, text), html("small", {}, remark));
