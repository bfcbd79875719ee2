// The bar under the chart: the buttons that change a plan, the changes so far, and the re-plan.

import { go } from "../shared/address.js";
import { solveAgain } from "../dialogs/again.js";
import { hasEnded } from "../shared/api.js";
import { board, watch } from "../shared/board.js";
import { byId, showProblem } from "../shared/dom.js";
import { addChange, canChange, chipOf, inForce, setChanges, takeBack } from "./draft.js";
import { editGoals } from "../dialogs/goals.js";
import { addJob } from "../dialogs/job.js";
import { addOrder } from "../dialogs/order.js";
import { reportProgress } from "../dialogs/progress.js";
import { editShifts } from "../dialogs/shifts.js";
import { solveWith, withFewChanges } from "./solving.js";
import { editStops } from "../dialogs/stops.js";
import { askWhatIf } from "../dialogs/what-if.js";

const DIALOGS = {
  report: reportProgress,
  "add-order": addOrder,
  "add-job": addJob,
  stops: editStops,
  shifts: () => editShifts(board.instance, board.changes, addChange),
  goals: editGoals,
  "what-if": askWhatIf,
};
let isStarting = false;

export function setUpReplanning() {
  for (const [id, open] of Object.entries(DIALOGS)) byId(id).onclick = () => open();
  byId("undo").onclick = undo;
  byId("discard").onclick = () => setChanges([]);
  byId("again").onclick = solveAgain;
  byId("replan").onclick = () => replan(withFewChanges(board.changes));
  byId("replan-freely").onclick = () => replan({});
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.closest("input, dialog");
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping && board.solve) byId("undo").click();
  });
  watch(["solve", "schedule", "changes", "earlier"], showBar);
}

function showBar() {
  const { changes, earlier, instance, solve } = board;
  if (!instance) return;
  const canStart = canChange() && !isStarting;
  for (const id of Object.keys(DIALOGS)) byId(id).disabled = !canChange();
  byId("add-order").hidden = !instance.group_count;
  byId("shifts").hidden = byId("what-if").hidden = !instance.resource_count;
  byId("again").hidden = !hasEnded(solve);
  byId("waiting").hidden = !changes.length;
  byId("discard").hidden = changes.length < 2;
  byId("replan").disabled = !canStart || !changes.length;
  byId("replan-freely").disabled = !canStart || !(changes.length || solve.options.move_cost);
  byId("undo").disabled = !changes.length && !(earlier && hasEnded(solve));
  byId("undo").textContent = changes.length || !earlier ? "Undo" : "Undo re-plan";
  byId("changes").replaceChildren(...inForce(changes).map((change) => chipOf(change, takeBack)).reverse());
}

function undo() {
  if (board.changes.length) setChanges(board.changes.slice(0, -1));
  else go(board.earlier.solve.id);
}

async function replan(options) {
  isStarting = true;
  showBar();
  await solveWith(board.changes, { options }).catch((error) => showProblem("These changes cannot be planned", error));
  isStarting = false;
  showBar();
}
