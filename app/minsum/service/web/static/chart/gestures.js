// Mouse, touch and keyboard on the Gantt chart.

import { update } from "../shared/board.js";
import { canDrag, Drag } from "./dragging.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

const SLIP = 4; // pixels by which a click may move

/** `onDragged` gets the mark of a job that is being dragged, and null afterwards. */
export function listenForGestures(gantt, onDragged) {
  const { canvas, view } = gantt;
  let press = null;

  const hover = (event) => {
    const bar = event && view.barAt(event.offsetX, event.offsetY);
    if (bar) showTooltip(bar, event);
    else hideTooltip();
    canvas.title = (event?.offsetX < view.left && view.rowAt(event.offsetY)?.label) || "";
    canvas.classList.toggle("on-job", canDrag(view, bar, event));
    if (gantt.hovered === (bar?.job ?? null)) return;
    gantt.hovered = bar?.job ?? null;
    gantt.redraw();
  };
  const release = (isMeant) => {
    if (!press) return;
    if (press.hasMoved) press.drag?.end(isMeant);
    if (isMeant && (!press.hasMoved || press.drag)) update({ selected: press.bar?.job.id ?? null });
    press = null;
    onDragged(null);
    hover(null);
  };

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    const bar = view.barAt(event.offsetX, event.offsetY);
    press = { bar, last: event, drag: canDrag(view, bar, event) ? new Drag(view, bar.job, event) : null };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!press) return hover(event);
    const [right, down] = [event.clientX - press.last.clientX, event.clientY - press.last.clientY];
    if (!press.hasMoved && Math.hypot(right, down) < SLIP) return;
    [press.hasMoved, press.last] = [true, event];
    if (press.drag) return onDragged(press.drag.move(event));
    view.pan(-right);
    if (event.pointerType === "mouse") view.frame.scrollTop -= down;
    hover(null);
  };
  canvas.onpointerup = () => release(true);
  canvas.onpointercancel = () => release(false);
  canvas.onpointerleave = () => hover(null);
  canvas.ondblclick = (event) => view.zoom(event.shiftKey ? 0.5 : 2, event.offsetX);
  document.addEventListener("scroll", () => hover(null), true);
  canvas.addEventListener("wheel", (event) => wheel(view, event) && hover(null), { passive: false });

  const keys = {
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
    0: () => view.fit(),
    ArrowLeft: () => view.pan(-80),
    ArrowRight: () => view.pan(80),
    Escape: () => (press ? release(false) : update({ selected: null })),
  };
  view.frame.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}

/** Plain scrolling is left to the browser. A pinch on a touchpad arrives with Ctrl. */
function wheel(view, event) {
  if (event.ctrlKey || event.metaKey) {
    view.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100), event.offsetX);
  } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    view.pan(event.deltaX || event.deltaY);
  } else {
    return false;
  }
  event.preventDefault();
  return true;
}
