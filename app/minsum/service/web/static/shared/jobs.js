// Joins an instance and its schedule. Times come out in the unit of the instance's file.

/**
 * The scheduled jobs with what they hold, their groups and their bars. `broken` names jobs to blame.
 * A bar is a stretch in which a job holds what it needs, and its `pieces` are when it works.
 */
export function layoutOf(instance, schedule, broken = []) {
  const inUnits = (steps) => (steps === null || steps === undefined ? null : steps / instance.time_scale);
  const missed = new Map(schedule.missed?.map(({ id, by }) => [id, inUnits(by)]));
  const blamed = new Set([...broken, ...missed.keys()]);
  const rows = new Map(schedule.jobs.map((row, place) => [row.id, place]));
  const jobs = instance.jobs.flatMap((given, index) => {
    const place = rows.get(given.id);
    if (place === undefined) return []; // it is skipped, or a user's plan leaves it out
    const { start, completion, pieces, alternative, state = "planned", starts_at, ends_at } = schedule.jobs[place];
    const isMilestone = !pieces.length;
    const chosen = given.alternatives?.[alternative] ?? {};
    const held = new Map(isMilestone ? [] : [...demandsOf(given), ...demandsOf(chosen)]);
    const job = {
      index,
      place, // in the schedule, and so in its analysis
      isMilestone,
      state,
      given,
      held,
      alternative,
      id: given.id,
      weight: given.weight ?? 1,
      family: given.family ?? null,
      resources: [...held.keys()],
      span: given.span,
      duration: inUnits(state === "planned" ? chosen.duration ?? given.duration ?? 1 : workIn(pieces)),
      release: inUnits(given.release ?? 0),
      due: inUnits(given.due),
      deadline: inUnits(given.deadline),
      pinned: inUnits(given.pinned_start),
      missed: missed.get(given.id) ?? 0,
      isBroken: blamed.has(given.id),
      start: inUnits(start),
      completion: inUnits(completion),
      startsAt: starts_at,
      endsAt: ends_at,
      groups: [],
    };
    job.bars = pieces.map(({ start, end, machine, starts_at: startsAt, ends_at: endsAt }) => ({
      job, machine, startsAt, endsAt, start: inUnits(start), end: inUnits(end), units: 1,
    }));
    if (isMilestone) job.bars = [{ job, start: job.start, end: job.completion, startsAt: starts_at, endsAt: ends_at, pieces: [], units: 1 }];
    else if (!instance.preemptive) job.bars = heldBars(job, inUnits(instance.now));
    return job;
  });
  const byName = new Map(jobs.map((job) => [job.id, job]));
  instance.groups.forEach((group, index) => {
    for (const member of new Set(group.jobs)) if (byName.has(member)) join(byName.get(member), group, index, inUnits(group.due));
  });
  for (const job of jobs) job.lateness = job.due === null ? 0 : Math.max(0, job.completion - job.due);
  const { skipped = [], measures = null } = schedule;
  return { instance, jobs, byName, skipped, measures, breaks: breaksOf(schedule, inUnits), end: inUnits(schedule.makespan) };
}

const workIn = (pieces) => pieces.reduce((sum, { start, end }) => sum + end - start, 0);

/** A job holds what it needs over its pauses, but not while it waits to go on after `now`. */
function heldBars({ bars: pieces, state }, now) {
  const isAhead = (piece) => state === "running" && piece.start >= now;
  const parts = [pieces.filter((piece) => !isAhead(piece)), pieces.filter(isAhead)].filter((part) => part.length);
  return parts.map((part) => (part.length === 1 ? part[0] : { ...part[0], end: part.at(-1).end, endsAt: part.at(-1).endsAt, pieces: part }));
}

/** The stretches in which it works. */
export const piecesOf = (job) => job.bars.flatMap((bar) => bar.pieces ?? bar);

/** The breaks of each resource that has any, by its id. */
function breaksOf({ calendars = [] }, inUnits) {
  return new Map(calendars.flatMap(({ resources, breaks }) => {
    const bars = breaks.map(({ start, end }) => ({ start: inUnits(start), end: inUnits(end) }));
    return resources.map((id) => [id, bars]);
  }));
}

/** The ids of the jobs that it waits for, and of those that wait for it. */
export function linksOf({ precedences, lags = [] }, id) {
  const pairs = [...precedences, ...lags.map(({ before, after }) => [before, after])];
  const across = (own) => [...new Set(pairs.filter((pair) => pair[own] === id).map((pair) => pair[1 - own]))];
  return { before: across(1), after: across(0) };
}

/** Pairs of a resource and its units, of a job or an alternative. Of two pairs the later counts. */
export function demandsOf({ resources, demands }) {
  return [...(resources ?? []).map((id) => [id, 1]), ...Object.entries(demands ?? {})];
}

/** A job without a due date of its own takes the earliest of its groups'. */
function join(job, group, index, due) {
  job.groups.push({ id: group.id, index });
  if (due !== null && (job.given.due ?? null) === null) job.due = Math.min(due, job.due ?? due);
}
