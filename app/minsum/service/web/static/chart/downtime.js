// Windows of downtime as bars.

/** Those of a resource or of the instance, up to `end`: in order, with overlaps added up. */
export function downtimeOf({ unavailable = [] }, capacity, end, scale) {
  const changes = new Map();
  const note = (time, units) => changes.set(time, (changes.get(time) ?? 0) + units);
  for (const window of unavailable) {
    const units = Math.min(window.units ?? capacity, capacity);
    for (let repeat = 0; repeat < (window.count ?? 1); repeat++) {
      const shift = repeat * (window.every ?? 0);
      if ((window.start + shift) / scale >= end) break;
      note((window.start + shift) / scale, units);
      note(Math.min((window.end + shift) / scale, end), -units);
    }
  }
  const bars = [];
  let [lost, level, since] = [0, 0, 0];
  for (const time of [...changes.keys()].sort((a, b) => a - b)) {
    lost += changes.get(time);
    if (Math.min(lost, capacity) === level) continue;
    if (level) bars.push({ start: since, end: time, units: level });
    [level, since] = [Math.min(lost, capacity), time];
  }
  return bars;
}
