// What an instance minimises, and the measures that goals are made of.

// `goal` is how users choose one, `title` names its value, and `weighs` is the list whose weights it counts.
export const MEASURES = {
  group_tardiness: { goal: "Orders as little late as possible", title: "Lateness of orders", meaning: "the weighted sum of the times by which orders are late", isTime: true, weighs: "groups" },
  late_groups: { goal: "Fewest late orders", title: "Late orders, by weight", meaning: "the weight of the late orders", weighs: "groups" },
  group_completion: { goal: "Orders done early", title: "Completion of orders", meaning: "the weighted sum of the orders' completion times", isTime: true, weighs: "groups" },
  job_tardiness: { goal: "Jobs as little late as possible", title: "Lateness of jobs", meaning: "the weighted sum of the times by which jobs are late", isTime: true, weighs: "jobs" },
  late_jobs: { goal: "Fewest late jobs", title: "Late jobs, by weight", meaning: "the weight of the late jobs", weighs: "jobs" },
  job_completion: { goal: "Jobs done early", title: "Completion of jobs", meaning: "the weighted sum of the jobs' completion times", isTime: true, weighs: "jobs" },
  makespan: { goal: "Everything done soonest", title: "End of the last job", meaning: "the time at which the last job ends", isTime: true },
  resource_completion: { goal: "Resources free early", title: "Completion of resources", meaning: "the weighted sum of the resources' completion times", isTime: true, weighs: "resources" },
  setup_time: { goal: "Least setup time", title: "Setup time", meaning: "the time that setups take", isTime: true },
  alternative_cost: { goal: "Cheapest alternatives", title: "Cost of alternatives", meaning: "the cost of the chosen alternatives" },
  skip_cost: { goal: "Least cost of skipping", title: "Cost of skipping", meaning: "the cost of what is skipped" },
};
// These count without being listed, wherever the instance has the rule.
const IMPLIED = { alternative_cost: "costs of alternatives", skip_cost: "optional jobs" };

/** Each with its `measure`, `weight` and `rank`. */
export function goalsOf({ objective, goals, rules }) {
  const listed = objective === "goals" ? goals : [{ measure: objective }];
  const isImplied = (measure) => rules.includes(IMPLIED[measure]) && listed.every((goal) => goal.measure !== measure);
  const implied = Object.keys(IMPLIED).filter(isImplied).map((measure) => ({ measure }));
  return [...listed, ...implied].map(({ measure, weight = 1, rank = 1 }) => ({ measure, weight, rank }));
}

const firstGoals = (instance) => goalsOf(instance).filter(({ rank }) => rank === 1);

/** Whether the costs of two instances can be compared. */
export const haveSameCost = (first, second) => JSON.stringify(firstGoals(first)) === JSON.stringify(firstGoals(second));

/** The measures that make up the cost. */
export const minimised = (instance) => firstGoals(instance).map(({ measure }) => measure);

export const countsGroups = (instance) => minimised(instance).some((measure) => measure.includes("group"));

export const countsLateness = (instance) => goalsOf(instance).some(({ measure }) => /tardiness|late_/.test(measure));
