// The details of the job under the pointer.

import { byId, html } from "./dom.js";
import { number, withUnits } from "./words.js";

const [DISTANCE, MARGIN, MOST_NAMES, MOST_LETTERS] = [14, 8, 8, 160];
const tooltip = byId("tooltip");
let times = null;
let shown = null;

export function useTimes(ofInstance) {
  times = ofInstance;
}

export function showTooltip(bar, event) {
  const { release, due, deadline, pinned } = bar.job;
  draw(...(shown = [bar, event]));
  times.learn([release || null, due, deadline, pinned].filter((time) => time !== null))
    .then((isNew) => isNew && !tooltip.hidden && draw(...shown));
}

function draw(bar, { clientX, clientY }) {
  const lines = details(bar).filter(([, value]) => value);
  const terms = lines.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
  tooltip.replaceChildren(html("strong", {}, bar.job.id), html("dl", {}, ...terms));
  tooltip.hidden = false;
  tooltip.style.left = `${beside(clientX, tooltip.offsetWidth, innerWidth)}px`;
  tooltip.style.top = `${beside(clientY, tooltip.offsetHeight, innerHeight)}px`;
}

export function hideTooltip() {
  tooltip.hidden = true;
}

function details(bar) {
  const { job } = bar;
  const { given } = job;
  const piece = job.bars.findIndex(({ start }) => start === bar.start) + 1;
  const labels = Object.entries(given.labels ?? {}).slice(0, MOST_NAMES);
  return [
    ["Runs", times.range(job.start, job.completion, job.startsAt, job.endsAt)],
    [`Piece ${piece} of ${job.bars.length}`, job.bars[1] && times.range(bar.start, bar.end, bar.startsAt, bar.endsAt)],
    ["Duration", times.length(job.duration)],
    ["Weight", number(job.weight)],
    ["Release", job.release && times.startOf(job.release)],
    ["Due", job.due !== null && times.endOf(job.due)],
    ["Late by", job.lateness && times.length(job.lateness)],
    ["Deadline", job.deadline !== null && times.endOf(job.deadline)],
    ["Pinned to", job.pinned !== null && times.startOf(job.pinned)],
    ["Misses it by", job.missed && times.length(job.missed)],
    ["Resources", names([...job.held].map((pair) => withUnits(...pair)))],
    ["Alternative", job.alternative !== null && `${job.alternative} (of 0 to ${given.alternatives.length - 1})`],
    ["Family", job.family],
    ["Span", job.span && `${number(job.span.start)} to ${number(job.span.end)}`],
    ["Group", names(job.groups.map((group) => group.id))],
    ["Machine", bar.machine?.toString()],
    ...labels.map((pair) => pair.map((text) => (text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS)}…` : text))),
  ];
}

function names(all) {
  const more = all.length - MOST_NAMES;
  return all.slice(0, MOST_NAMES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

function beside(pointer, size, room) {
  const fits = pointer + DISTANCE + size < room - MARGIN;
  return Math.max(MARGIN, fits ? pointer + DISTANCE : pointer - DISTANCE - size);
}
