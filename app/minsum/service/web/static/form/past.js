// The list of past solves.

import { get, hasEnded } from "../shared/api.js";
import { byId, html, showProblem } from "../shared/dom.js";
import { counted, METHODS, number, percent, state } from "../shared/words.js";

const PAGE_SIZE = 12;
const REFRESH_MS = 3000;
const WHEN = new Intl.DateTimeFormat("en-GB", {
  month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", second: "2-digit",
});

const solves = new Map();
const links = new Map();
let cursor = null;
let current = null;

export async function setUpPast() {
  byId("past-more").onclick = loadPage;
  setInterval(refreshUnfinished, REFRESH_MS);
  await loadPage();
}

/** Adds a solve, or updates its entry in place, so that a click on it is not lost. */
export function listSolve(solve) {
  if (solves.has(solve.id) && hasEnded(solves.get(solve.id))) return;
  solves.set(solve.id, solve);
  const link = links.get(solve.id) ?? newLink(solve);
  const [label, tone] = state(solve);
  const showsGap = solve.status === "succeeded" && !solve.optimal;
  link.lastChild.textContent = showsGap ? `Gap ${percent(solve.gap)}` : label;
  link.lastChild.className = `pill ${showsGap ? "" : tone}`;
  link.querySelector(".run").textContent = runInWords(solve);
}

export function unlistSolve(id) {
  links.get(id)?.parentElement.remove();
  links.delete(id);
  solves.delete(id);
  byId("past-empty").hidden = links.size > 0;
}

export function markCurrent(id) {
  current = id;
  for (const [other, link] of links) link.ariaCurrent = other === id ? "true" : null;
}

function runInWords({ objective, cost_scale: scale, options, moved_jobs: moved }) {
  const parts = [
    objective !== null && `Cost ${number(objective / scale)}`,
    options.algorithm === "auto" ? `${number(options.time_limit_seconds)} s` : METHODS[options.algorithm],
    moved !== null && `${number(moved)} moved`,
  ];
  return parts.filter(Boolean).join(" · ");
}

function newLink(solve) {
  const created = new Date(solve.created_at);
  const link = html(
    "a",
    { href: `#${solve.id}` },
    html("strong", {}, solve.instance_name ?? "Untitled"),
    ...(solve.name ? [html("small", { class: "named", title: solve.name }, solve.name)] : []),
    html("small", { class: "run" }),
    html("small", {}, `${counted(solve.job_count, "job")} · ${WHEN.format(created)}`),
    html("span"),
  );
  const item = html("li", { "data-created": created.getTime() }, link);
  const older = [...byId("past").children].find((other) => other.dataset.created < created.getTime());
  byId("past").insertBefore(item, older ?? null);
  byId("past-empty").hidden = true;
  links.set(solve.id, link);
  markCurrent(current);
  return link;
}

async function loadPage() {
  try {
    const query = new URLSearchParams({ limit: PAGE_SIZE, ...(cursor && { cursor }) });
    const page = await get(`v1/solves?${query}`);
    page.items.forEach(listSolve);
    cursor = page.next_cursor;
    byId("past-more").hidden = !cursor;
  } catch (error) {
    showProblem("Past solves could not be loaded", error);
  }
}

function refreshUnfinished() {
  if (document.hidden) return;
  for (const solve of solves.values()) {
    if (hasEnded(solve) || solve.id === current) continue;
    get(`v1/solves/${solve.id}`).then(listSolve, (error) => {
      if (error.status === 404 || error.status === 401) unlistSolve(solve.id);
    });
  }
}
