// The colours of the bars, as the service's colours.py has them for the SVG.

import { countsGroups, minimised } from "../shared/goals.js";
import { number } from "../shared/words.js";

const DISTINCT = [
  "#8fb8f7", "#f7b87e", "#8ad4b0", "#f29ca3", "#bda9f2",
  "#f1d675", "#82d0e0", "#eda6d6", "#b7d47f", "#b4bdd0",
];
const LIGHT_TO_HEAVY = ["#c9dcfa", "#9cc0f7", "#8ad0dc", "#a9dba0", "#f1d675", "#f7b06e", "#f58b7c"];
const NEUTRAL = "#d5d9e3";

export function fittingColour({ instance, jobs }) {
  if (countsGroups(instance)) return "group";
  if (instance.rules.includes("setups")) return "family";
  const varies = jobs.some((job) => job.weight !== jobs[0].weight);
  return minimised(instance).some((measure) => measure.includes("job")) && varies ? "weight" : "job";
}

/** `colourOf` a job, and a `key` of names and colours where that is short. */
export function coloursBy({ instance, jobs }, kind) {
  if (kind === "weight") return byWeight(jobs);
  if (kind === "group") return byName(instance.groups.map((group) => group.id), (job) => job.groups[0]?.id);
  if (kind === "family") return byName([...new Set(jobs.flatMap((job) => job.family ?? []))], (job) => job.family);
  return { colourOf: (job) => DISTINCT[job.index % DISTINCT.length], key: [] };
}

function byName(names, nameOf) {
  const colours = new Map(names.map((name, index) => [name, DISTINCT[index % DISTINCT.length]]));
  return { colourOf: (job) => colours.get(nameOf(job)) ?? NEUTRAL, key: names.length > DISTINCT.length ? [] : [...colours] };
}

function byWeight(jobs) {
  const weights = [...new Set(jobs.map((job) => job.weight))].sort((a, b) => a - b);
  const perRank = (LIGHT_TO_HEAVY.length - 1) / Math.max(1, weights.length - 1);
  const shades = new Map(weights.map((weight, rank) => [weight, LIGHT_TO_HEAVY[Math.round(rank * perRank)]]));
  // Each shade is named after its lightest weight.
  const lightest = weights.filter((weight, rank) => shades.get(weight) !== shades.get(weights[rank - 1]));
  const more = lightest.length < weights.length ? "+" : "";
  return { colourOf: (job) => shades.get(job.weight), key: lightest.map((weight) => [number(weight) + more, shades.get(weight)]) };
}
