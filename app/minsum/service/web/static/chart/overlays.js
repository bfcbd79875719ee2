// Paints the marks of marks.js over the chart's bars.

import { AXIS } from "./viewport.js";

const MILESTONE_WIDTH = 20;

export function drawOverlays(gantt, paints, { other, selection, pending, dragged }) {
  const { context, view } = gantt;
  const boxes = function* ({ rows, start, end }) {
    if (end < view.from || start > view.to) return;
    const isMilestone = start === end;
    const x = view.x(start) - (isMilestone ? MILESTONE_WIDTH / 2 : 0);
    const width = isMilestone ? MILESTONE_WIDTH : Math.max(2, view.x(end) - view.x(start) - 1);
    for (const index of rows) {
      if (index < view.first || index >= view.last) continue;
      const [top, height] = gantt.band(index);
      yield [x, top, width, height, index];
    }
  };
  const outline = (mark, colour, dashes) => {
    [context.strokeStyle, context.lineWidth] = [colour, 2];
    context.setLineDash(dashes);
    for (const [x, top, width, height] of boxes(mark)) {
      context.beginPath();
      context.roundRect(x, top, width, height, 4);
      if (dashes.length) context.fill();
      context.stroke();
    }
    context.setLineDash([]);
  };
  for (const mark of other) {
    context.fillStyle = mark.job.id === selection?.job.id ? paints.ink : mark.job.isBroken ? paints.late : gantt.colourOf(mark.job);
    for (const [x, top, width, height] of boxes(mark)) context.fillRect(x, top + height + 1.5, width, view.rowHeight * gantt.footroom - 1);
  }
  context.fillStyle = gantt.hatching(paints.accent);
  for (const stop of pending.stops) {
    for (const [x, , width, , index] of boxes(stop)) context.fillRect(x, view.top(index), width, view.rowHeight);
  }
  context.fillStyle = `color-mix(in srgb, ${paints.card} 80%, transparent)`;
  for (const mark of pending.removed) outline(mark, paints.faint, [2, 3]);
  context.fillStyle = `color-mix(in srgb, ${paints.accent} 22%, transparent)`;
  for (const mark of pending.jobs) if (mark.id !== dragged?.id) outline(mark, paints.accent, [5, 3]);
  if (dragged) outline(dragged, paints.accent, [5, 3]);
  if (pending.now !== null) drawNow(gantt, pending.now, paints);
  if (!selection) return;
  for (const { start, end } of selection.job.bars) outline({ rows: selection.rows, start, end }, paints.ink, []);
  for (const arrow of selection.arrows) drawArrow(gantt, arrow, arrow.holds ? paints.warn : paints.ink);
}

export function drawNow({ context, view }, now, paints) {
  if (now < view.from) return;
  const x = view.x(now);
  context.fillStyle = `color-mix(in srgb, ${paints.faint} 13%, transparent)`;
  context.fillRect(view.left, 0, x - view.left, view.height);
  if (now > view.to) return;
  context.fillStyle = paints.accent;
  context.fillRect(x - 1, 0, 2, view.height);
  context.beginPath();
  context.roundRect(x - 17, view.height - 17, 34, 16, 4);
  context.fill();
  [context.fillStyle, context.textAlign] = [paints.card, "center"];
  context.fillText("now", x, view.height - 9);
}

/** From inside the end of one bar to the start of another, so that it shows even where they touch. */
function drawArrow(gantt, { rows, start, end, holds }, colour) {
  const { context, view } = gantt;
  if (Math.max(start, end) < view.from || Math.min(start, end) > view.to) return;
  const [y1, y2] = rows.map((index) => gantt.band(index)).map(([top, height]) => top + height / 2);
  const [x1, x2] = [view.x(start) - 7, view.x(end) + 2];
  const bend = y1 === y2 ? Math.min(22, (x2 - x1) / 4) : Math.max(22, (x2 - x1) / 2);
  const lift = y1 === y2 && x2 - x1 > 40 ? view.rowHeight * 0.7 : 0; // over the names of the jobs between
  context.save();
  context.clip(new Path2D(`M${view.left - 8} ${AXIS - 2}H${view.width}V${view.height}H${view.left - 8}z`));
  [context.strokeStyle, context.fillStyle, context.lineWidth] = [colour, colour, holds ? 2.5 : 1.5];
  context.stroke(new Path2D(`M${x1} ${y1}C${x1 + bend} ${y1 - lift} ${x2 - 7 - bend} ${y2 - lift} ${x2 - 7} ${y2}`));
  context.fill(new Path2D(`M${x2} ${y2}l-8 -5v10zM${x1 - 3} ${y1}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0`));
  context.restore();
}
