// What an instance minimises, and the measures that goals are made of.

export const MEASURES = {
  job_completion: { title: "Completion of jobs", meaning: "the weighted sum of the jobs' completion times", isTime: true },
  group_completion: { title: "Completion of groups", meaning: "the weighted sum of the groups' completion times", isTime: true },
  resource_completion: { title: "Completion of resources", meaning: "the weighted sum of the resources' completion times", isTime: true },
  makespan: { title: "End of the last job", meaning: "the time at which the last job ends", isTime: true },
  job_tardiness: { title: "Lateness of jobs", meaning: "the weighted sum of the times by which jobs are late", isTime: true },
  group_tardiness: { title: "Lateness of groups", meaning: "the weighted sum of the times by which groups are late", isTime: true },
  late_jobs: { title: "Late jobs, by weight", meaning: "the weight of the late jobs" },
  late_groups: { title: "Late groups, by weight", meaning: "the weight of the late groups" },
  setup_time: { title: "Setup time", meaning: "the time that setups take", isTime: true },
  alternative_cost: { title: "Cost of alternatives", meaning: "the cost of the chosen alternatives" },
  skip_cost: { title: "Cost of skipping", meaning: "the cost of what is skipped" },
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

/** The measures that make up the cost. */
export const minimised = (instance) => goalsOf(instance).filter(({ rank }) => rank === 1).map(({ measure }) => measure);

export const countsGroups = (instance) => minimised(instance).some((measure) => measure.includes("group"));

export const countsLateness = (instance) => goalsOf(instance).some(({ measure }) => /tardiness|late_/.test(measure));
