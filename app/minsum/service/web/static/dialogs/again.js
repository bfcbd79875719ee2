// The dialog that solves the same jobs with other options.

import { board } from "../shared/board.js";
import { ask, check, choice, field, fields, hint, input } from "../shared/dialog.js";
import { html } from "../shared/dom.js";
import { inForce } from "../replanning/draft.js";
import { solveWith } from "../replanning/solving.js";
import { counted, METHODS } from "../shared/words.js";

export const timeLimitField = () =>
  field("Time limit (s)", input("seconds", board.solve.options.time_limit_seconds, { type: "number", min: 0.1, step: "any", required: "" }));

export function solveAgain() {
  const { instance, schedule, changes } = board;
  const algorithm = choice("algorithm", Object.entries(METHODS));
  const goesOn = html("input", { name: "goes_on", type: "checkbox", checked: "" });
  algorithm.onchange = () => (goesOn.disabled = !schedule || algorithm.value === "blocking");
  algorithm.onchange();
  ask({
    title: "Solve again",
    content: [
      fields(
        timeLimitField(),
        field("Method", algorithm),
        field("Jobs at once", input("machines", instance.machines, { type: "number", min: 1, placeholder: "No limit" })),
        field("Name of this solve", input("title", "", { maxlength: 100, placeholder: "Optional" })),
      ),
      check("Go on from this schedule", goesOn),
      hint(changes.length && `With your ${counted(inForce(changes).length, "change")}.`),
    ],
    submit: "Start",
    onSubmit({ seconds, machines, title }) {
      const limit = machines.valueAsNumber || null;
      return solveWith(changes, {
        options: { time_limit_seconds: seconds.valueAsNumber, algorithm: algorithm.value },
        goesOn: goesOn.checked && !goesOn.disabled,
        settings: limit === instance.machines ? {} : { machines: limit },
        name: title.value.trim(),
      });
    },
  });
}
