// Sorts a schedule's pieces into rows, as the service's rows.py does for the SVG.
// Each list of a row is in order, and its bars never overlap.

import { downtimeOf } from "./downtime.js";
import { demandsOf } from "../shared/jobs.js";
import { order, sortKey } from "../shared/names.js";

const READABLE_ROWS = 60;
// A resource with up to this many units has a row for each; a larger one, for each job at a time.
const UNITS_AS_ROWS = 12;

/** `down` is the whole resource's downtime, and `lost` this row's own. `place` counts its rows. */
function row(label, bars, { place = 0, shared = false, down = [], lost = [], breaks = [], setups = [] } = {}) {
  const jobs = new Set(bars.map((bar) => bar.job).filter((job) => job.due !== null));
  const dues = [...jobs].map((job) => ({ job, end: Math.max(0, job.due) })).sort((a, b) => a.end - b.end);
  return { label, bars, place, shared, down, lost, breaks, setups, dues };
}

/** The points at which spans begin or end, if the stretches between them are few enough for rows. */
function spanPoints(jobs) {
  const points = new Set(jobs.flatMap(({ span }) => (span ? [span.start, span.end] : [])));
  return points.size > READABLE_ROWS ? [] : [...points].sort((a, b) => a - b);
}

export function fittingRows(instance) {
  if (instance.resource_count || spanPoints(instance.jobs).length) return "resource";
  return instance.machines || instance.job_count > READABLE_ROWS ? "machine" : "job";
}

export function rowsOf({ instance, jobs, breaks, end }, kind) {
  if (kind === "job") {
    const inOrder = [...jobs].sort((a, b) => a.start - b.start || a.completion - b.completion);
    return inOrder.map((job) => row(job.id, job.bars));
  }
  const all = jobs.flatMap((job) => job.bars).sort((a, b) => a.start - b.start);
  const bars = all.filter(({ job }) => !job.isMilestone);
  const milestones = milestoneRows(all.filter(({ job }) => job.isMilestone));
  if (kind === "machine") return [...packed(bars, "slot"), ...milestones];
  const path = stretches(bars, spanPoints(jobs));
  const free = bars.filter(({ job }) => !job.held.size && !(job.span && path.length));
  return [...byResource(instance, bars, breaks, end), ...path, ...packed(free, "other"), ...milestones];
}

/** Milestones that fall on the same time stand one under another. */
function milestoneRows(bars) {
  const rows = [];
  let place = 0;
  bars.forEach((bar, index) => {
    place = bar.start === bars[index - 1]?.start ? place + 1 : 0;
    (rows[place] ??= []).push(bar);
  });
  return rows.map((own, index) => row("milestones", own, { place: index, shared: true }));
}

/** Those that some job may use, with disk2 before disk10. */
export function resourcesOf(instance) {
  const holders = instance.jobs.flatMap((job) => [job, ...(job.alternatives ?? [])]);
  const ids = new Set(holders.flatMap(demandsOf).map(([id]) => id));
  const keyed = [...ids].map((id) => [sortKey(id), id]);
  return keyed.sort((a, b) => order(a[0], b[0]) || order(a[1], b[1])).map(([, id]) => id);
}

function byResource(instance, bars, allBreaks, end) {
  const listed = new Map(instance.resources.map((resource) => [resource.id, resource]));
  const held = new Map(resourcesOf(instance).map((id) => [id, []]));
  for (const bar of bars) {
    for (const [id, units] of bar.job.held) held.get(id).push(units === 1 ? bar : { ...bar, units });
  }
  return [...held].flatMap(([id, own]) => {
    const resource = listed.get(id) ?? {};
    const capacity = resource.capacity ?? 1;
    const down = downtimeOf(resource, capacity, end, instance.time_scale);
    const breaks = allBreaks.get(id) ?? [];
    if (capacity > 1) return sideBySide(id, capacity, own, down).map((each) => ({ ...each, breaks }));
    if (overlap(own)) return stacked(id, own, down).map((each) => ({ ...each, breaks }));
    return row(id, own, { down, breaks, setups: setupsOf(own, resource.setups, breaks, instance.time_scale) });
  });
}

const overlap = (bars) => bars.some((bar, index) => index && bar.start < bars[index - 1].end);

/** For a user's plan, which may put two jobs where only one fits. */
const stacked = (label, bars, down = []) => rowsFor(bars).map((own, place) => row(label, own, { place, shared: true, down }));

/** Downtime that takes only some units stands among the jobs. */
function sideBySide(id, capacity, bars, down) {
  const byUnits = capacity <= UNITS_AS_ROWS;
  const whole = down.filter((bar) => bar.units === capacity);
  const items = [...bars, ...down.filter((bar) => bar.units < capacity)].sort((a, b) => a.start - b.start);
  const rows = rowsFor(byUnits ? items.flatMap((bar) => Array(bar.units).fill({ ...bar, units: 1 })) : items);
  while (rows.length < (byUnits ? capacity : 1)) rows.push([]);
  return rows.map((own, place) =>
    row(id, own.filter((bar) => bar.job), { place, shared: true, down: whole, lost: own.filter((bar) => !bar.job) }),
  );
}

/** Each right before its job. */
function setupsOf(bars, setups, breaks, scale) {
  if (!setups?.length) return [];
  const pair = (...families) => JSON.stringify(families);
  const needed = new Map(setups.map((each) => [pair(each.from_family ?? null, each.to_family), each.duration]));
  return bars.flatMap(({ job, start }, index) => {
    const before = index ? bars[index - 1].job.family : null;
    const length = (before !== null || !index) && needed.get(pair(before, job.family));
    return length ? workedBefore(start, length, breaks, scale) : [];
  });
}

/** The stretches outside the breaks in which so many steps of work end by `time`. */
function workedBefore(time, steps, breaks, scale) {
  const stretches = [];
  let end = time;
  let left = steps;
  for (let index = firstWhere(breaks, (each) => each.start >= time) - 1; index >= 0; index--) {
    const open = Math.round((end - breaks[index].end) * scale);
    if (open >= left) break;
    if (open > 0) stretches.unshift({ start: breaks[index].end, end });
    left -= Math.max(open, 0);
    end = breaks[index].start;
  }
  return [{ start: end - left / scale, end }, ...stretches];
}

function stretches(bars, points) {
  const rows = points.slice(1).flatMap((end, index) => {
    const own = bars.filter(({ job }) => job.span && job.span.start < end && end <= job.span.end);
    const label = `${points[index]} to ${end}`;
    return overlap(own) ? stacked(label, own) : row(label, own);
  });
  return rows.filter((each) => each.bars.length);
}

function packed(bars, name) {
  return rowsFor(bars).map((own, index) => row(`${name} ${index}`, own));
}

/** Each bar, in order of start, on the first row that is free. That is also its machine. */
function rowsFor(bars) {
  const byEnd = [...bars.keys()].sort((a, b) => bars[a].end - bars[b].end);
  const [rows, placed, idle] = [[], [], []]; // `idle` falls, so that the first row is at its end
  let ended = 0;
  for (const bar of bars) {
    while (byEnd[ended] < placed.length && bars[byEnd[ended]].end <= bar.start) {
      const freed = placed[byEnd[ended++]];
      idle.splice(firstWhere(idle, (other) => other < freed), 0, freed);
    }
    placed.push(idle.pop() ?? rows.push([]) - 1);
    rows[placed.at(-1)].push(bar);
  }
  return rows;
}

/** The index of the first bar that ends after `time`. */
export const firstEndingAfter = (bars, time) => firstWhere(bars, (bar) => bar.end > time);

export function firstWhere(sorted, holds) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(sorted[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
