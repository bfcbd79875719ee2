// The dialog that tries one more of a resource, or an extra shift, and then compares the two plans.

import { timeLimitField } from "./again.js";
import { board } from "../shared/board.js";
import { ask, check, choice, field, fields, hint, input, thirds } from "../shared/dialog.js";
import { html } from "../shared/dom.js";
import { inForce } from "../replanning/draft.js";
import { goalsOf } from "../shared/goals.js";
import { ALL_DAY, dayOf, DAYS, hoursIn, OFF, shiftsFor } from "../replanning/hours.js";
import { resourcesOf } from "../chart/rows.js";
import { compareWhenSolved } from "./side-by-side.js";
import { solveWith, withFewChanges } from "../replanning/solving.js";
import { counted } from "../shared/words.js";

const SATURDAY = 5;

/** It begins with this resource, or else with the worst bottleneck. */
export function askWhatIf(id = board.analysis?.resources[0]?.id) {
  const { instance, changes, solve } = board;
  const ids = resourcesOf(instance);
  const questions = [oneMore(ids, id), ...(instance.clock ? [extraShift(ids, id)] : [])];
  const radios = questions.map((_, index) => html("input", { type: "radio", name: "question", ...(!index && { checked: "" }) }));
  const boxes = questions.map(({ title, content }, index) => {
    const box = html("div", { class: "option" }, check(title, radios[index]), content);
    content.oninput = () => (radios[index].checked = true);
    return box;
  });
  // As the plan on show was made, so that the difference comes from the question alone.
  const manner = choice("manner", [["free", "Freely"], ["few", "With few changes"]], solve.options.move_cost ? "few" : "free");
  ask({
    title: "What if there were…",
    lead: "You will see both plans side by side, and keep one.",
    content: [
      ...boxes,
      fields(field("Re-plan", manner), timeLimitField()),
      hint(changes.length && `The new plan also has the ${counted(inForce(changes).length, "change")} that you have not planned yet.`),
    ],
    submit: "Try it",
    async onSubmit({ seconds }) {
      const change = questions[radios.findIndex((radio) => radio.checked)].read();
      const options = { time_limit_seconds: seconds.valueAsNumber, ...(manner.value === "few" && withFewChanges(changes)) };
      compareWhenSolved(await solveWith([...changes, change], { options }));
    },
  });
}

/** A single machine gets a twin, which has its own row, stops and setups. A pool gets one more unit. */
function oneMore(ids, first) {
  const { instance } = board;
  const resource = choice("resource", ids, first);
  const read = () => {
    const id = resource.value;
    const { capacity = 1, unavailable = [] } = instance.resources.find((each) => each.id === id) ?? {};
    const label = `One more ${id}`;
    const forbidsAlternatives = goalsOf(instance).some(({ measure }) => measure === "resource_completion");
    if (capacity > 1 || forbidsAlternatives) return { label, resources: [{ id, capacity: capacity + 1 }] };
    const twin = twinName(id, new Set([...ids, ...instance.resources.map((each) => each.id)]));
    // It shares the stops that repeat, but not a breakdown.
    return { label, twin: { id, new_id: twin }, resources: [{ id: twin, unavailable: unavailable.filter(({ count }) => count > 1) }] };
  };
  return { title: "One more of a resource", content: fields(field("Resource", resource)), read };
}

function twinName(id, taken) {
  const stem = id.replace(/ \d+$/, "");
  let number = 2;
  while (taken.has(`${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

function extraShift(ids, first) {
  const { instance, changes } = board;
  const hoursOf = hoursIn(instance, changes);
  const day = choice("day", DAYS, DAYS[SATURDAY]);
  const hours = input("hours", hoursOf(first ?? ids[0]).week.find((text) => text !== OFF));
  const whose = choice("whose", [["", "All resources"], ...ids]);
  const read = () => {
    const added = dayOf(hours.value);
    if (added === OFF) throw new Error("Give the hours of the extra shift, such as 06:00-14:00.");
    const index = day.selectedIndex;
    const lacksIt = (id) => ![ALL_DAY, added].includes(hoursOf(id).week[index]);
    const working = (whose.value ? withItsCrews(whose.value) : ids).filter(lacksIt);
    if (!working.length) throw new Error(`These hours are worked on ${day.value}s already.`);
    const shifts = shiftsFor(working, (id) => {
      const { week, holidays } = hoursOf(id);
      return { week: week.with(index, week[index] === OFF ? added : `${week[index]}, ${added}`), holidays };
    });
    return { label: `${day.value}s ${added}${whose.value && ` for ${working.join(", ")}`}`, shifts };
  };
  const content = thirds(field("Every", day), field("Hours", hours), field("For", whose));
  return { title: "An extra shift", content, read };
}

/** A machine gains nothing from a shift that its operators do not work. */
function withItsCrews(id) {
  const pools = new Set(board.instance.resources.filter(({ capacity }) => capacity > 1).map((pool) => pool.id));
  const beside = board.schedule.jobs.filter((job) => job.held.has(id)).flatMap((job) => job.resources);
  return [...new Set([id, ...beside.filter((other) => pools.has(other))])];
}
