// The objective and the lower bound, closing in on each other.

import { svg } from "../shared/dom.js";
import { number, ticks } from "../shared/words.js";

const [TOP, RIGHT, BOTTOM] = [6, 12, 16];

/** `points` have `seconds`, `objective` and `bound`; the time axis runs to `span`. */
export function drawProgress(element, points, now, span) {
  element.replaceChildren();
  const { width, height } = element.getBoundingClientRect();
  if (!points.length || !width) return;
  const [low, high] = valueRange(points);
  const levels = ticks(low, high, 3);
  const labels = levels.map(number);
  const left = 10 + 6.2 * Math.max(...labels.map((label) => label.length));
  const x = (seconds) => left + (seconds / span) * (width - left - RIGHT);
  const y = (value) => TOP + (1 - (Math.max(value, low) - low) / (high - low)) * (height - TOP - BOTTOM);
  levels.forEach((level, index) => {
    element.append(
      svg("line", { x1: left, x2: width - RIGHT, y1: y(level), y2: y(level) }),
      svg("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, labels[index]),
    );
  });
  for (const seconds of ticks(0, span, 4)) {
    const place = { x: x(seconds), y: height - 2, "text-anchor": "middle" };
    element.append(svg("text", place, `${number(seconds)} s`));
  }
  const stairs = (field) =>
    points.flatMap((point, index) => [
      [x(point.seconds), y(point[field])],
      [x(points[index + 1]?.seconds ?? now), y(point[field])],
    ]);
  const lines = { bound: stairs("bound"), objective: stairs("objective") };
  const outline = [...lines.objective, ...[...lines.bound].reverse()];
  element.append(svg("polygon", { class: "band", points: outline.join(" ") }));
  // Below the range, the bound enters from the edge instead of running along it.
  lines.bound.splice(0, Math.max(0, lines.bound.findLastIndex(([, at]) => at >= y(low))));
  for (const [field, line] of Object.entries(lines)) {
    const [cx, cy] = line.at(-1);
    element.append(
      svg("polyline", { class: field, points: line.join(" ") }),
      svg("circle", { class: field, cx, cy, r: 3.5 }),
    );
  }
}

/** A first, trivial bound would flatten everything after it, so the range may cut it off. */
function valueRange(points) {
  const top = Math.max(...points.map((point) => point.objective));
  const last = points.at(-1).bound;
  const bottom = Math.max(points[0].bound, last - 0.6 * (top - last));
  const margin = (top - bottom || top * 0.1 || 1) * 0.08;
  return [Math.max(0, bottom - margin), top + margin];
}
