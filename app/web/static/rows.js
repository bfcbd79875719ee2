// Sorts a schedule's pieces into rows. Within a row they are in order and never overlap.

const NATURAL = new Intl.Collator("en", { numeric: true });
const READABLE_ROWS = 60;

/** The instance's jobs with their groups, and their bars, which have times in the file's unit. */
export function scheduledJobs(instance, schedule) {
  const scale = instance.time_scale;
  const jobs = instance.jobs.map((given, index) => {
    const { start, completion, pieces } = schedule.jobs[index];
    const job = {
      index,
      id: given.id,
      weight: given.weight ?? 1,
      resources: [...new Set(given.resources)],
      span: given.span,
      duration: (given.duration ?? 1) / scale,
      release: (given.release ?? 0) / scale,
      start: start / scale,
      completion: completion / scale,
      groups: [],
    };
    job.bars = pieces.map(({ start, end, machine }) => ({
      job, machine, start: start / scale, end: end / scale,
    }));
    return job;
  });
  const byName = new Map(jobs.map((job) => [job.id, job]));
  instance.groups?.forEach(({ id, jobs: members }, index) => {
    for (const member of members) byName.get(member).groups.push({ id, index });
  });
  return jobs;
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

export function rowsOf(jobs, kind) {
  if (kind === "job") {
    const inOrder = [...jobs].sort((a, b) => a.start - b.start || a.completion - b.completion);
    return inOrder.map((job) => ({ label: job.id, bars: job.bars }));
  }
  const bars = jobs.flatMap((job) => job.bars).sort((a, b) => a.start - b.start);
  if (kind === "machine") {
    return bars[0].machine === null ? packed(bars, "lane") : grouped(bars, (bar) => [`machine ${bar.machine}`]);
  }
  const path = stretches(bars, spanPoints(jobs));
  const free = bars.filter(({ job }) => !job.resources.length && !(job.span && path.length));
  return [...grouped(bars, (bar) => bar.job.resources), ...path, ...packed(free, "other")];
}

function stretches(bars, points) {
  const rows = points.slice(1).map((end, index) => ({
    label: `${points[index]} to ${end}`,
    bars: bars.filter(({ job }) => job.span && job.span.start < end && end <= job.span.end),
  }));
  return rows.filter((row) => row.bars.length);
}

function grouped(bars, labelsOf) {
  const rows = new Map();
  for (const bar of bars) {
    for (const label of labelsOf(bar)) {
      if (!rows.has(label)) rows.set(label, { label, bars: [] });
      rows.get(label).bars.push(bar);
    }
  }
  return [...rows.values()].sort((a, b) => NATURAL.compare(a.label, b.label));
}

/** On as few rows as hold them. */
function packed(bars, name) {
  const byEnd = [...bars].sort((a, b) => a.end - b.end);
  const [rows, idle, rowOf] = [[], [], new Map()];
  let ended = 0;
  for (const bar of bars) {
    while (rowOf.has(byEnd[ended]) && byEnd[ended].end <= bar.start) idle.push(rowOf.get(byEnd[ended++]));
    if (!idle.length) idle.push((rows[rows.length] = { label: `${name} ${rows.length}`, bars: [] }));
    rowOf.set(bar, idle.pop());
    rowOf.get(bar).bars.push(bar);
  }
  return rows;
}

/** The index of the first bar that ends after `time`. */
export function firstEndingAfter(bars, time) {
  let [low, high] = [0, bars.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (bars[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}
