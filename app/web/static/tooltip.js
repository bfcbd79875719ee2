// The details of the job under the pointer.

import { byId, html } from "./dom.js";
import { number } from "./words.js";

const [DISTANCE, MARGIN, MOST_NAMES] = [14, 8, 8];
const tooltip = byId("tooltip");

export function showTooltip(bar, { clientX, clientY }) {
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
  const range = (from, to) => `${number(from)} to ${number(to)}`;
  return [
    ["Runs", range(job.start, job.completion)],
    [`Piece ${job.bars.indexOf(bar) + 1} of ${job.bars.length}`, job.bars[1] && range(bar.start, bar.end)],
    ["Duration", number(job.duration)],
    ["Weight", number(job.weight)],
    ["Release", job.release && number(job.release)],
    ["Resources", names(job.resources)],
    ["Span", job.span && range(job.span.start, job.span.end)],
    ["Group", names(job.groups.map((group) => group.id))],
    ["Machine", bar.machine?.toString()],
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
