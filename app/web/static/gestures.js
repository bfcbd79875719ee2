// Mouse, touch and keyboard on the Gantt chart.

import { hideTooltip, showTooltip } from "./tooltip.js";

export function listenForGestures(gantt) {
  const { canvas, frame } = gantt;
  let dragged = null;

  const hover = (event) => {
    const bar = event && gantt.barAt(event.offsetX, event.offsetY);
    if (bar) showTooltip(bar, event);
    else hideTooltip();
    if (gantt.hovered === (bar?.job ?? null)) return;
    gantt.hovered = bar?.job ?? null;
    gantt.redraw();
  };

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    dragged = event;
    canvas.setPointerCapture(event.pointerId);
    hover(event);
  };
  canvas.onpointermove = (event) => {
    if (!dragged) return hover(event);
    gantt.pan(dragged.clientX - event.clientX);
    if (event.pointerType === "mouse") frame.scrollTop += dragged.clientY - event.clientY;
    dragged = event;
    hover(null);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (dragged = null);
  canvas.onpointerleave = (event) => event.pointerType === "touch" || hover(null);
  canvas.ondblclick = (event) => gantt.zoom(event.shiftKey ? 0.5 : 2, event.offsetX);
  document.addEventListener("scroll", () => hover(null), true);
  canvas.addEventListener("wheel", (event) => wheel(gantt, event) && hover(null), { passive: false });

  const keys = {
    "+": () => gantt.zoom(2),
    "=": () => gantt.zoom(2),
    "-": () => gantt.zoom(0.5),
    0: () => gantt.fit(),
    ArrowLeft: () => gantt.pan(-80),
    ArrowRight: () => gantt.pan(80),
  };
  frame.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}

/** Plain scrolling is left to the browser. A pinch on a touchpad arrives with Ctrl. */
function wheel(gantt, event) {
  if (event.ctrlKey || event.metaKey) {
    gantt.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100), event.offsetX);
  } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    gantt.pan(event.deltaX || event.deltaY);
  } else {
    return false;
  }
  event.preventDefault();
  return true;
}
