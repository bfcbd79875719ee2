// The bar of changes, and the two ways to a further solve: re-plan, and solve again.

import { hasEnded, post } from "../shared/api.js";
import { board, watch } from "../shared/board.js";
import { ask, button, byId, html, showProblem } from "../shared/dom.js";
import { canChange, inForce, revisionOf, setChanges } from "./draft.js";
import { addJob } from "./job-dialog.js";
import { listSolve } from "../form/past.js";
import { addStop, setNow } from "./time-dialogs.js";
import { counted } from "../shared/words.js";

const LONGEST_NAME = 120;
let navigation = null;
let isStarting = false;

/** `onStarted` gets each new solve, and `go` the id of one to return to. */
export function setUpReplanning({ onStarted, go }) {
  navigation = { onStarted, go };
  byId("add-job").onclick = addJob;
  byId("add-stop").onclick = addStop;
  byId("set-now").onclick = setNow;
  byId("undo").onclick = undo;
  byId("discard").onclick = () => setChanges([]);
  byId("again").onclick = solveAgain;
  byId("replan").onclick = replan;
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.closest("input, dialog");
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping && board.solve) byId("undo").click();
  });
  watch(["solve", "schedule", "changes", "earlier"], showBar);
}

function showBar() {
  const { changes, earlier, instance } = board;
  if (!instance) return;
  for (const id of ["add-job", "add-stop", "set-now"]) byId(id).disabled = !canChange();
  byId("again").hidden = !hasEnded(board.solve);
  byId("discard").hidden = changes.length < 2;
  byId("replan").disabled = !changes.length || !canChange() || isStarting;
  byId("undo").disabled = !changes.length && !(earlier && hasEnded(board.solve));
  byId("undo").textContent = changes.length || !earlier ? "Undo" : "Undo re-plan";
  byId("changes").replaceChildren(...inForce(changes).map(chip).reverse());
}

function chip(change) {
  const drop = () => setChanges(board.changes.filter((other) => (change.key ? other.key !== change.key : other !== change)));
  const cross = button({ "aria-label": `Take back: ${change.label}` }, drop, "×");
  return html("li", { title: change.label }, html("span", {}, change.label), cross);
}

function undo() {
  if (board.changes.length) setChanges(board.changes.slice(0, -1));
  else navigation.go(board.earlier.solve.id);
}

async function replan() {
  const { time_limit_seconds: seconds } = board.solve.options;
  isStarting = true;
  showBar();
  await start({ options: { time_limit_seconds: seconds }, goesOn: true })
    .catch((error) => showProblem("These changes cannot be planned", error));
  isStarting = false;
  showBar();
}

function solveAgain() {
  const { solve, instance, schedule, changes } = board;
  const form = byId("again-dialog").querySelector("form");
  const { seconds, algorithm, objective, machines, goes_on: goesOn, title } = form.elements;
  form.reset();
  objective.replaceChildren(...[...byId("new").elements.objective.options].slice(1).map(({ text, value }) => new Option(text, value)));
  if (instance.objective === "goals") objective.prepend(new Option("Its goals", "goals"));
  [seconds.value, objective.value, machines.value] = [solve.options.time_limit_seconds, instance.objective, instance.machines];
  algorithm.onchange = () => (goesOn.disabled = !schedule || algorithm.value === "blocking");
  algorithm.onchange();
  byId("again-hint").textContent = changes.length ? `With your ${counted(inForce(changes).length, "change")}.` : "";
  ask("again-dialog", () => {
    const wanted = { objective: objective.value, machines: machines.valueAsNumber || null };
    const settings = Object.fromEntries(Object.entries(wanted).filter(([name, value]) => value !== instance[name]));
    if (settings.objective && instance.objective === "goals") settings.goals = null;
    return start({
      options: { time_limit_seconds: seconds.valueAsNumber, algorithm: algorithm.value },
      goesOn: goesOn.checked && !goesOn.disabled,
      settings,
      name: title.value.trim(),
    });
  });
}

async function start({ options, goesOn, settings = {}, name = "" }) {
  const { solve, instance, changes } = board;
  const isRevised = changes.length || Object.keys(settings).length;
  const { id } = isRevised ? await post(`v1/instances/${instance.id}/revisions`, { ...revisionOf(changes), ...settings }) : instance;
  const letters = [...(name || inForce(changes).map((change) => change.label).join("; "))];
  const started = await post("v1/solves", {
    instance_id: id,
    options,
    ...(goesOn && { initial_solve_id: solve.id }),
    ...(letters.length && { name: letters.slice(0, LONGEST_NAME).join("") + (letters[LONGEST_NAME] ? "…" : "") }),
  });
  if (board.instance === instance) navigation.onStarted(started);
  else listSolve(started); // the user has gone elsewhere meanwhile
}
