// The dialog that says what a good plan is.

import { board } from "../shared/board.js";
import { ask, choice, hint, rowList, weightInput } from "../shared/dialog.js";
import { html } from "../shared/dom.js";
import { addChange, changeOf } from "../replanning/draft.js";
import { goalsOf, MEASURES } from "../shared/goals.js";

const RANKS = ["First", "Second", "Third"];

export function editGoals() {
  const { instance, schedule } = board;
  const goals = changeOf("goals")?.goals ?? goalsOf(instance);
  const applies = (measure) => measure in schedule.measures || goals.some((goal) => goal.measure === measure);
  const measures = Object.keys(MEASURES).filter(applies).map((measure) => [measure, MEASURES[measure].goal]);
  const lastRank = Math.max(RANKS.length, ...goals.map(({ rank }) => rank));
  const ranks = Array.from({ length: lastRank }, (_, index) => [`${index + 1}`, RANKS[index] ?? `Rank ${index + 1}`]);
  const unused = () => measures.map(([measure]) => measure).find((measure) => rows.read().every(([, chosen]) => chosen.value !== measure));
  const rows = rowList({
    values: goals,
    controlsOf: ({ measure = unused(), weight = 1, rank = 2 } = {}) => [
      choice("rank", ranks, `${rank}`, { "aria-label": "Importance", class: "narrow" }),
      choice("measure", measures, measure, { "aria-label": "Goal" }),
      html("span", {}, "weight"),
      weightInput("weight", weight, { "aria-label": "Weight", class: "narrow" }),
    ],
    addition: "Add a goal",
  });
  ask({
    title: "Goals",
    lead: "The first goal is the cost. A second one only chooses among plans that are equally good by the first.",
    content: [rows.element, hint("Goals of the same importance are added up, each times its weight.")],
    size: "wide",
    onSubmit() {
      const chosen = rows.read()
        .map(([rank, measure, weight]) => ({ measure: measure.value, weight: weight.valueAsNumber, rank: Number(rank.value) }))
        .sort((a, b) => a.rank - b.rank);
      if (chosen[0]?.rank !== 1) throw new Error("At least one goal must come first.");
      addChange({ key: "goals", label: `Goals: ${chosen.map(({ measure }) => MEASURES[measure].goal.toLowerCase()).join(", ")}`, goals: chosen });
    },
  });
}
