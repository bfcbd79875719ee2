// The orders, late ones first: when each ends, and what it waits for.

import { board, watch } from "../shared/board.js";
import { button, byId, html } from "../shared/dom.js";
import { findName, soughtName } from "../shared/filter.js";
import { ordersOf } from "../shared/orders.js";
import { fillPane, listOf, MOST_LINES } from "./panel.js";
import { brief } from "../shared/times.js";
import { counted, number } from "../shared/words.js";

const MOST_CAUSES = 3;
// What an order waits for, where that is not simply a resource.
const CAUSES = {
  break: () => "outside shifts",
  pin: () => "for a pinned start",
  release: () => "for an earliest start",
  precedence: () => "for a job of another order",
  lag: () => "for a link's delay",
  max_delay: () => "to keep a longest wait",
  setup: (resource) => `for setups of ${resource}`,
  downtime: (resource) => `for a stop of ${resource ?? "everything"}`,
  conflict: () => "for jobs that it cannot run beside",
  span: () => "for jobs on the same stretch",
  machines: () => "for the limit on jobs at once",
};
let listed = [];

export function setUpOrders() {
  watch(["schedule", "analysis"], show);
  watch(["matches"], () => (listed.some(({ id }) => id === soughtName()) ? press() : show()));
}

function show() {
  const { schedule, matches, times } = board;
  const all = schedule ? ordersOf(schedule) : [];
  if (!all.length) return fillPane("orders", null);
  const isListed = listed.some(({ id }) => id === soughtName());
  const found = all.filter(({ jobs }) => !matches || isListed || jobs.some(({ id }) => matches.has(id)));
  found.sort((a, b) => b.lateness - a.lateness || a.last.completion - b.last.completion);
  listed = found.slice(0, MOST_LINES);
  const focused = byId("orders").querySelector(":focus")?.dataset.order;
  fillPane("orders", [html("p", {}, html("strong", {}, summary(all))), listOf(found, line)]);
  press();
  lines().find((each) => each.dataset.order === focused)?.focus();
  times.learn(listed.flatMap(({ due }) => due ?? [])).then((isNew) => isNew && show());
}

function summary(orders) {
  const late = orders.filter((order) => order.lateness).length;
  if (orders.every(({ due }) => due === null)) return `${counted(orders.length, "order")}, none with a due date.`;
  return late ? `${number(late)} of ${counted(orders.length, "order")} ${late === 1 ? "is" : "are"} late.` : "No order is late.";
}

function line({ id, index, jobs, last, due, lateness }) {
  const { times, analysis, instance } = board;
  const isDone = jobs.every((job) => job.state === "done");
  const ends = `${isDone ? "Ended" : "Ends"} ${brief(times.end(last.completion, last.endsAt))}`;
  const waiting = analysis?.groups[index].waiting ?? [];
  // Nights and weekends are the longest wait of nearly every order, and say the least.
  const named = [...waiting.filter(({ rule }) => rule !== "break").slice(0, MOST_CAUSES), ...waiting.filter(({ rule }) => rule === "break")];
  const causes = named.map(({ rule, resource, steps }) => {
    const cause = CAUSES[rule]?.(resource) ?? (resource ? `for ${resource}` : "for no rule");
    return `${times.elapsed(steps / instance.time_scale)} ${cause}`;
  });
  return button({ class: "order", "data-order": id }, () => findName(soughtName() === id ? "" : id),
    html("strong", {}, id),
    lateness ? html("span", { class: "worse" }, `${times.elapsed(lateness)} late`) : html("small", {}, due === null ? "" : "on time"),
    html("small", { class: "whole" }, due === null ? ends : `${ends}, due ${brief(times.endOf(due))}`),
    causes.length ? html("small", { class: "whole" }, `Waits ${causes.join(", ")}`) : "");
}

const lines = () => [...byId("orders").querySelectorAll("[data-order]")];

function press() {
  for (const each of lines()) each.ariaPressed = each.dataset.order === soughtName();
}
