// Joins an instance and its schedule. Times come out in the unit of the instance's file.

/** The scheduled jobs with what they hold, their groups and their bars. `broken` names jobs to blame. */
export function layoutOf(instance, schedule, broken = []) {
  const inUnits = (steps) => (steps === null || steps === undefined ? null : steps / instance.time_scale);
  const missed = new Map(schedule.missed?.map(({ id, by }) => [id, inUnits(by)]));
  const blamed = new Set([...broken, ...missed.keys()]);
  const jobs = instance.jobs.flatMap((given, index) => {
    if (!schedule.jobs[index]) return []; // a user's plan may leave jobs out
    const { start, completion, pieces, alternative, starts_at, ends_at } = schedule.jobs[index];
    const chosen = given.alternatives?.[alternative] ?? {};
    const held = new Map([...demandsOf(given), ...demandsOf(chosen)]);
    const job = {
      index,
      given,
      held,
      alternative,
      id: given.id,
      weight: given.weight ?? 1,
      family: given.family ?? null,
      resources: [...held.keys()],
      span: given.span,
      duration: inUnits(chosen.duration ?? given.duration ?? 1),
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
    return job;
  });
  const byName = new Map(jobs.map((job) => [job.id, job]));
  instance.groups.forEach((group, index) => {
    for (const member of new Set(group.jobs)) if (byName.has(member)) join(byName.get(member), group, index, inUnits(group.due));
  });
  for (const job of jobs) job.lateness = job.due === null ? 0 : Math.max(0, job.completion - job.due);
  return { instance, jobs, byName, end: inUnits(schedule.makespan) };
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
