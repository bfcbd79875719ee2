// The plan on show beside the one that it went on from: their charts, figures and orders.

import { go } from "../shared/address.js";
import { Axis } from "../chart/axis.js";
import { board, hasMoved, watch } from "../shared/board.js";
import { chosenLook } from "../chart/chart.js";
import { coloursBy } from "../chart/colours.js";
import { ask, closeDialogs } from "../shared/dialog.js";
import { button, html } from "../shared/dom.js";
import { downtimeOf } from "../chart/downtime.js";
import { nowOf } from "../replanning/draft.js";
import { offHoursOf } from "../chart/folding.js";
import { Gantt } from "../chart/gantt.js";
import { haveSameCost } from "../shared/goals.js";
import { latenessOf, ordersOf } from "../shared/orders.js";
import { drawNow } from "../chart/overlays.js";
import { fittingRows, rowsOf } from "../chart/rows.js";
import { brief, countAlike, wallTime } from "../shared/times.js";
import { counted, number, percent, signed } from "../shared/words.js";

const MOST_ORDERS = 200;
let awaited = null;

export function setUpSideBySide() {
  watch(["schedule", "earlier"], () => {
    if (!board.earlier || !board.schedule?.isFinal || board.solve.id !== awaited) return;
    awaited = null;
    compareSideBySide();
  });
}

export function compareWhenSolved(solve) {
  awaited = solve.id;
}

export function compareSideBySide() {
  const { earlier, solve, schedule } = board;
  const plans = [{ ...earlier, title: "Before" }, { solve, layout: schedule, title: solve.name ?? "After" }];
  const end = Math.max(earlier.layout.end, schedule.end);
  const closed = new AbortController();
  const alike = countAlike(earlier.layout.instance, schedule.instance);
  // The same folds in both charts keep the same date at the same place.
  const both = { jobs: [...earlier.layout.jobs, ...schedule.jobs], breaks: new Map([...earlier.layout.breaks.values(), ...schedule.breaks.values()].entries()) };
  const extentOf = ({ layout }) => (alike ? { end, offHours: offHoursOf(both) } : { end: layout.end, offHours: offHoursOf(layout) });
  const notes = [
    !alike && "The extra hours also count in the new plan's cost.",
    solve.options.move_cost > 0 && "It was planned with few changes; planned freely, it may save more.",
    plans.some((plan) => !plan.solve.optimal) && "A longer search may change the difference.",
  ];
  const dialog = ask({
    title: "Compare the plans",
    lead: html("span", {}, html("strong", {}, verdict(plans)), " ", notes.filter(Boolean).join(" ")),
    content: [
      html("div", { class: "halves" }, ...plans.map((plan) => chartOf(plan, extentOf(plan), closed.signal))),
      html("div", { class: "halves" }, tableOf("In all", figureRows(plans)), tableOf("Order", orderRows(plans))),
    ],
    size: "full",
  });
  dialog.addEventListener("close", () => closed.abort());
}

const costOf = ({ solve }) => (solve.objective === null ? null : solve.objective / solve.cost_scale);

function verdict(plans) {
  const [before, after] = plans.map(costOf);
  const moved = `It moves ${counted(board.schedule.jobs.filter(hasMoved).length, "job")}.`;
  if (after === null) return `The new plan does not keep all deadlines and pins. ${moved}`;
  if (before === null) return `Only the new plan keeps all deadlines and pins. ${moved}`;
  if (!haveSameCost(...plans.map((plan) => plan.layout.instance))) return `The new plan has other goals, so the costs cannot be compared. ${moved}`;
  if (before === after) return `The new plan costs the same. ${moved}`;
  const share = before ? `, or ${number(Math.round((1000 * Math.abs(after - before)) / before) / 10)}%` : "";
  return `The new plan ${after < before ? "saves" : "adds"} ${number(Math.abs(after - before))} in cost${share}. ${moved}`;
}

function chartOf({ solve, layout, title }, { end, offHours }, signal) {
  const { instance } = layout;
  const frame = html("div", { class: "gantt", role: "img", "aria-label": `Gantt chart: ${title}` }, html("div", {}, html("canvas")));
  const now = nowOf(instance, []);
  const gantt = new Gantt(frame, (paints) => now !== null && drawNow(gantt, now / instance.time_scale, paints), signal);
  gantt.axis = new Axis(instance, board.times.unit, () => gantt.redraw());
  gantt.colourOf = coloursBy(layout, chosenLook().colour).colourOf;
  gantt.closures = downtimeOf(instance, 1, layout.end, instance.time_scale);
  gantt.view.showsAllRows = true;
  gantt.view.show(rowsOf(layout, fittingRows(instance)), 1 / instance.time_scale);
  gantt.view.fold(offHours);
  gantt.view.reach(end);
  const keep = () => {
    closeDialogs();
    if (solve.id !== board.solve.id) go(solve.id);
  };
  return html("section", { "aria-label": title }, html("div", { class: "spread" }, html("h3", { title }, title), button({}, keep, "Keep this plan")), frame);
}

/** A row has its title, the two values in words, and the difference as a number and in words. */
function tableOf(subject, rows) {
  if (!rows.length) return "";
  const head = html("tr", {}, ...[subject, "Before", "After", "Difference"].map((title) => html("th", { scope: "col" }, title)));
  const line = ([title, before, after, difference, words]) =>
    html("tr", {}, html("th", { scope: "row" }, title), html("td", {}, before), html("td", {}, after),
      html("td", { class: difference < 0 ? "better" : "worse" }, difference ? signed(difference, words) : ""));
  return html("div", { class: "scrolling", tabindex: 0 }, html("table", { class: "plain" }, html("thead", {}, head), html("tbody", {}, ...rows.map(line))));
}

const elapsed = (time) => board.times.elapsed(time);
const endOf = (job) => brief(board.times.end(job.completion, job.endsAt));

/** How much later the second job ends, and a function that says so. Across two clocks, only their dates can tell. */
function laterBy(first, second) {
  if (countAlike(board.earlier.layout.instance, board.instance) || !first.endsAt) return [second.completion - first.completion, elapsed];
  return [(Date.parse(second.endsAt) - Date.parse(first.endsAt)) / 60_000, wallTime];
}

function figureRows(plans) {
  const row = (title, values, words) => (values.includes(null) ? [] : [[title, ...values.map(words), values[1] - values[0], words]]);
  const layouts = plans.map((plan) => plan.layout);
  const late = layouts.map(latenessOf);
  const last = layouts.map(({ jobs, end }) => jobs.find((job) => job.completion === end));
  const setups = layouts.map(({ measures, instance }) => (measures?.setup_time ?? NaN) / instance.time_scale);
  return [
    ...(haveSameCost(...layouts.map((layout) => layout.instance)) ? row("Cost", plans.map(costOf), number) : []),
    ...(late.every(Boolean) ? row(late[1].title, late.map(({ count }) => count), number) : []),
    ...(late.every(Boolean) ? row("Lateness, added up", late.map(({ total }) => total), elapsed) : []),
    ...(last.every(Boolean) ? [["The last job ends", ...last.map(endOf), ...laterBy(...last)]] : []),
    ...(setups.some(Number.isNaN) ? [] : row("Setup time", setups, (time) => board.times.length(time))),
    ["Gap to the best possible", ...plans.map(({ solve }) => (solve.gap === null ? "–" : percent(solve.gap))), 0],
  ];
}

/** Those whose end differs, the largest change in lateness first. */
function orderRows([before, after]) {
  const old = new Map(ordersOf(before.layout).map((order) => [order.id, order]));
  const pairs = ordersOf(after.layout).filter(({ id }) => old.has(id)).map((order) => [old.get(order.id), order]);
  const shift = ([first, second]) => laterBy(first.last, second.last)[0];
  const gain = ([first, second]) => Math.abs(second.lateness - first.lateness);
  const inWords = ({ last, lateness }) => html("span", lateness ? { class: "worse" } : {}, endOf(last), lateness ? ", late" : "");
  return pairs.filter(shift)
    .sort((a, b) => gain(b) - gain(a) || Math.abs(shift(b)) - Math.abs(shift(a)))
    .slice(0, MOST_ORDERS)
    .map((pair) => [pair[1].id, ...pair.map(inWords), ...laterBy(pair[0].last, pair[1].last)]);
}
