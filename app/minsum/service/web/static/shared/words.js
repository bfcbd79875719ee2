// Numbers and results in plain words.

import { goalsOf, MEASURES } from "./goals.js";

const KINDS = {
  line: "jobs that conflict like transfers between two ends",
  k_sets: "jobs with no more resources each than these",
  interval: "jobs that overlap along a line",
};
export const METHODS = { auto: "Best possible", greedy: "Instant, no search", blocking: "The paper's method alone" };
const FIELDS = {
  id: "Job",
  release: "Earliest start",
  pinned_start: "Fixed start",
  start: "Planned start",
  end: "Planned end",
  demands: "Amount",
  alternatives: "Any one of",
  after: "Comes after",
  before: "Comes before",
  group: "Order",
  sequence: "Step number",
  label: "Just a label",
};
const STATES = {
  queued: ["Waiting", "busy"],
  running: ["Solving", "busy"],
  succeeded: ["Solved", "good"],
  cancelled: ["Cancelled", "warn"],
  failed: ["Failed", "bad"],
};
const PLAIN = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

export function number(value) {
  if (Math.abs(value) >= 1e18) return value.toExponential(4);
  return (Math.abs(value) < 1 ? SMALL : PLAIN).format(value);
}

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** What a column holds. */
export const fieldName = (name) => FIELDS[name] ?? name.charAt(0).toUpperCase() + name.slice(1).replace("_", " ");

export const withUnits = (name, units) => (units > 1 ? `${name} ×${units}` : name);

/** Rounded up, since "at most" must stay true. */
export function percent(share) {
  const steps = share < 0.01 ? 100 : 10;
  return `${Math.max(Math.ceil(share * 100 * steps - 1e-9), share > 0 ? 1 : 0) / steps}%`;
}

export function state(solve) {
  if (solve.outcome === "infeasible") return ["Impossible", "bad"];
  if (solve.outcome === "unknown" && solve.status === "failed") return ["None found", "warn"];
  return solve.status === "succeeded" && solve.optimal ? ["Optimal", "good"] : STATES[solve.status];
}

export function facts(instance) {
  const parts = [
    [instance.job_count, "job"],
    [instance.resource_count, "resource"],
    [instance.conflict_count, "conflict"],
    [instance.precedence_count, "link"],
    [instance.group_count, "order"],
  ];
  const listed = parts.filter(([count]) => count).map((part) => counted(...part));
  const limit = instance.machines && `at most ${number(instance.machines)} at once`;
  return [...listed, limit, instance.preemptive && "jobs may be interrupted"].filter(Boolean).join(" · ");
}

/** A claim, and what backs it. */
export function verdict(solve, instance) {
  const limits = instance.rules.includes("maximum delays") ? "deadlines, pins and links" : "deadlines and pins";
  if (solve.conflict) {
    return [`It is proved that no schedule keeps all ${limits}.`, `${solve.conflict.detail}.`];
  }
  if (solve.outcome === "unknown" && solve.status === "failed") {
    return [`No schedule that keeps all ${limits} was found in time.`, "One may still exist: solve again with more time."];
  }
  if (solve.objective === null) {
    const waiting = { queued: "Waiting for a free solver.", running: "Looking for a first schedule." };
    return [waiting[solve.status] ?? "No schedule was found before the solve ended.", ""];
  }
  const terms = goalsOf(instance)
    .filter(({ rank }) => rank === 1)
    .map(({ measure, weight }) => `${weight === 1 ? "" : `${number(weight)} times `}${MEASURES[measure].meaning}`);
  const cost = `The cost is ${terms.join(", plus ")}.`;
  if (solve.optimal) return ["This is the best possible schedule, and that is proved.", cost];
  if (percent(solve.gap) === "100%") return ["This is the best schedule found. How much better one could be is not proved.", cost];
  return [`It is proved that no schedule beats this one by more than ${percent(solve.gap)}.`, cost];
}

export function guarantee(solve) {
  if (solve.objective === null || solve.optimal || !solve.guarantee) return "";
  const { ratio, graph_class: kind, theorem, holds } = solve.guarantee;
  const promise = holds === "always" ? "never costs more than" : "costs on average at most";
  return (
    `The gap is what is proved for your jobs. Even in the worst case of ${KINDS[kind] ?? "conflicts of this kind"}, our schedule ${promise} ` +
    `${number(Math.ceil(ratio * 100 - 1e-9) / 100)} times the best possible (Theorem ${theorem}).`
  );
}

/** A title and a tone for the verdict on the user's own plan. */
export function comparison(evaluation, objective, scale) {
  const cost = evaluation.objective === null ? "" : number(evaluation.objective / scale);
  if (!evaluation.feasible) {
    const count = counted(evaluation.violations.length, "violation");
    const amount = evaluation.truncated ? `more than ${count}` : count;
    return [`Your plan has ${amount}${cost && `, at a cost of ${cost}`}.`, "warn"];
  }
  if (objective === null) return [`Your plan is feasible and costs ${cost}.`, "good"];
  const saving = (evaluation.objective - objective) / evaluation.objective;
  const share = `${SMALL.format(Math.abs(saving) * 100)}% ${saving > 0 ? "less" : "more"}`;
  const ours = !saving ? "the same" : evaluation.objective ? share : number(objective / scale);
  return [`Your plan is feasible and costs ${cost}. This schedule costs ${ours}.`, "good"];
}

export const signed = (value, words = number) => `${value < 0 ? "−" : "+"}${words(Math.abs(value))}`;

/** Round values from `low` to `high`, at most about `most` of them. */
export function ticks(low, high, most, finest = 0) {
  const rough = Math.max((high - low) / most, finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((size) => size >= rough);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step + 0);
}
