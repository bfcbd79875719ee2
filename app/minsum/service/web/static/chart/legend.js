// The key under the chart. It names only what the chart has.

import { board, shownLayout } from "../shared/board.js";
import { byId, html } from "../shared/dom.js";

export function showLegend(gantt, { other, selection, pending }, colouredBy, colours) {
  const { jobs } = shownLayout();
  const inAnyRow = (list) => gantt.view.rows.some((row) => row[list].length);
  const otherName = board.plan ? (board.showsPlan ? "our schedule" : "your plan") : "where it was";
  const marks = [
    ["downtime", "downtime", gantt.closures.length || inAnyRow("down") || inAnyRow("lost")],
    ["done", "done", jobs.some((job) => job.state === "done")],
    ["running", "running", jobs.some((job) => job.state === "running")],
    ["break", "break", inAnyRow("breaks")],
    ["paused", "paused", jobs.some((job) => job.bars[0].pieces?.length)],
    ["milestone", "milestone", jobs.some((job) => job.isMilestone)],
    ["setup", "setup", inAnyRow("setups")],
    ["due", "due", inAnyRow("dues")],
    ["late", "late", jobs.some((job) => job.lateness)],
    ["pinned", "pinned", jobs.some((job) => job.pinned !== null)],
    ["broken", board.showsPlan ? "breaks a rule" : "in conflict", jobs.some((job) => job.isBroken)],
    ["other", otherName, other.length],
    ["pending", "your change", pending.jobs.length],
    ["holds", "holds it back", selection?.arrows.some((arrow) => arrow.holds)],
  ];
  const entry = (name, sample) => html("span", {}, sample, name);
  byId("legend").replaceChildren(
    ...marks.filter(([, , isThere]) => isThere).map(([kind, name]) => entry(name, html("i", { class: kind }))),
    ...colours.map(([name, colour], index) => entry(index ? name : `${colouredBy === "group" ? "order" : colouredBy} ${name}`, swatch(colour))),
  );
}

function swatch(colour) {
  const element = html("i");
  element.style.background = colour;
  return element;
}
