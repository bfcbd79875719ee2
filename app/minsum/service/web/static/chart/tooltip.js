// The box beside the pointer.

import { byId, html } from "../shared/dom.js";
import { factsOf, learnDates } from "../shared/facts.js";

const [DISTANCE, MARGIN] = [14, 8];
const tooltip = byId("tooltip");
let redraw = null;

export function showTooltip(bar, event) {
  redraw = () => draw(event, html("strong", {}, bar.job.id), html("dl", { class: "facts" }, ...factsOf(bar.job, bar)));
  redraw();
  learnDates(bar.job).then((isNew) => isNew && redraw?.());
}

export function showNote(text, event) {
  redraw = null;
  draw(event, text);
}

export function hideTooltip() {
  redraw = null;
  tooltip.hidden = true;
}

function draw({ clientX, clientY }, ...content) {
  tooltip.replaceChildren(...content);
  tooltip.hidden = false;
  tooltip.style.left = `${beside(clientX, tooltip.offsetWidth, innerWidth)}px`;
  tooltip.style.top = `${beside(clientY, tooltip.offsetHeight, innerHeight)}px`;
}

function beside(pointer, size, room) {
  const fits = pointer + DISTANCE + size < room - MARGIN;
  return Math.max(MARGIN, fits ? pointer + DISTANCE : pointer - DISTANCE - size);
}
