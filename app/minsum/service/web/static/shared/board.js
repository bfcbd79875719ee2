// What is on show for one solve. The page's parts watch this instead of calling one another.

const EMPTY = {
  solve: null,
  instance: null,
  times: null,
  schedule: null, // the solve's own, as a layout of jobs.js
  analysis: null, // of the final schedule
  earlier: null, // the solve that this one went on from: { solve, layout }
  plan: null, // the user's own: { evaluation, layout }
  showsPlan: false,
  selected: null, // a job's id
  sought: null, // { id }, a new one whenever the chart should go to a job
  matches: null, // the ids that pass the filter, if there is one
  changes: [], // not planned yet
  tab: "jobs",
};
const watchers = [];

export const board = { ...EMPTY };

export function watch(names, onChange) {
  watchers.push([names, onChange]);
}

export function update(values) {
  const changed = Object.keys(values).filter((name) => values[name] !== board[name]);
  Object.assign(board, values);
  for (const [names, onChange] of watchers) if (names.some((name) => changed.includes(name))) onChange();
}

export const clearBoard = () => update(EMPTY);

/** What `shownLayout` depends on. */
export const LAYOUT = ["schedule", "plan", "showsPlan"];

export const shownLayout = () => (board.showsPlan ? board.plan.layout : board.schedule);

export const selectedJob = () => shownLayout()?.byName.get(board.selected) ?? null;

export const goToJob = (id) => update({ selected: id, sought: { id } });

/** Whether it starts at another time, or on other resources, than in the earlier schedule. What has begun is no move. */
export function hasMoved(job) {
  const old = board.earlier?.layout.byName.get(job.id);
  if (!old || job.state !== "planned") return false;
  const isElsewhere = job.alternative !== null && (job.held.size !== old.held.size || job.resources.some((id) => !old.held.has(id)));
  return (old.startsAt ?? old.start) !== (job.startsAt ?? job.start) || isElsewhere;
}
