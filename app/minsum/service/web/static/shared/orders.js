// How the orders of a schedule fare. An order is what the API calls a group.

const known = new WeakMap();

/** Each with its scheduled `jobs`, the `last` of them to end, and its `due` and `lateness` in the file's unit. */
export function ordersOf(layout) {
  if (!known.has(layout)) known.set(layout, layout.instance.groups.flatMap((group, index) => orderOf(group, index, layout)));
  return known.get(layout);
}

function orderOf(group, index, { byName, instance }) {
  const jobs = group.jobs.flatMap((id) => byName.get(id) ?? []);
  if (!jobs.length) return [];
  const last = jobs.reduce((latest, job) => (job.completion > latest.completion ? job : latest));
  const due = (group.due ?? null) === null ? null : group.due / instance.time_scale;
  const lateness = due === null ? 0 : Math.max(0, last.completion - due);
  return { id: group.id, index, jobs, last, due, lateness };
}

/** What can be late: the orders if any is due, and else the jobs. Null if nothing is due. */
export function latenessOf(layout) {
  const isDue = ({ due }) => due !== null;
  const byOrders = ordersOf(layout).some(isDue);
  const all = byOrders ? ordersOf(layout) : layout.jobs;
  if (!all.some(isDue)) return null;
  const late = all.filter((each) => each.lateness);
  return { title: byOrders ? "Late orders" : "Late jobs", count: late.length, total: late.reduce((sum, each) => sum + each.lateness, 0) };
}
