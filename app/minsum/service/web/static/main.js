// Wires the page together.

import { addressedId, followAddress, go } from "./shared/address.js";
import { remove, request } from "./shared/api.js";
import { board } from "./shared/board.js";
import { setUpBottlenecks } from "./panel/bottlenecks.js";
import { setUpChart } from "./chart/chart.js";
import { setUpComparison } from "./result/comparison.js";
import { setUpConflicts } from "./result/conflicts.js";
import { ask, closeDialogs } from "./shared/dialog.js";
import { byId, save, setUpMenus, showNotice, showProblem } from "./shared/dom.js";
import { setUpDownloads } from "./result/downloads.js";
import { setChanges } from "./replanning/draft.js";
import { setUpFilter } from "./shared/filter.js";
import { hasFile, preview, setUpForm } from "./form/form.js";
import { setUpInspector } from "./panel/inspector.js";
import { askForKey } from "./shared/key.js";
import { setUpMeasures } from "./panel/measures.js";
import { setUpMoves } from "./panel/moves.js";
import { setUpOrders } from "./panel/orders.js";
import { setUpPanel } from "./panel/panel.js";
import { markCurrent, setUpPast, unlistSolve } from "./form/past.js";
import { setUpReplanning } from "./replanning/replan.js";
import { Result } from "./result/result.js";
import { setUpSideBySide } from "./dialogs/side-by-side.js";
import { showStarted } from "./replanning/solving.js";
import { setUpSummary } from "./result/summary.js";
import { setUpTable } from "./result/table.js";
import { showWorkLists } from "./dialogs/work-lists.js";

const ROOM_FOR_THE_PAST = 1700;
let result = null;

function showAddressed() {
  const id = addressedId();
  if (result) closeDialogs(); // they speak of the solve that was on show
  result?.close();
  result = id ? new Result(id) : null;
  document.title = "minsum";
  document.body.classList.toggle("working", Boolean(id));
  byId("welcome").hidden = Boolean(id) || hasFile();
  byId("preview").hidden = Boolean(id) || !hasFile();
  showNotice("problem", null);
  markCurrent(id);
  if (byId("preview").hidden) return;
  preview();
  byId("preview").scrollIntoView({ block: "nearest" });
}

function showPast(isShown) {
  byId("past-open").ariaPressed = document.body.classList.toggle("with-past", isShown);
}

async function deleteSolve() {
  const { solve, earlier } = board;
  await remove(`v1/solves/${solve.id}`);
  setChanges([]);
  unlistSolve(solve.id);
  go(earlier?.solve.id ?? "");
}

setUpForm({ onChosen: () => go(""), onStarted: showStarted });
setUpMenus();
setUpSummary();
setUpPanel();
setUpChart();
setUpFilter();
setUpTable();
setUpInspector();
setUpOrders();
setUpBottlenecks();
setUpMeasures();
setUpMoves();
setUpConflicts();
setUpComparison();
setUpDownloads();
setUpReplanning();
setUpSideBySide();
setUpPast();
showPast(innerWidth >= ROOM_FOR_THE_PAST);
byId("past-open").onclick = () => showPast(!document.body.classList.contains("with-past"));
byId("problem-close").onclick = () => showNotice("problem", null);
byId("work-lists").onclick = showWorkLists;
byId("delete").onclick = () =>
  ask({
    title: "Delete this solve?",
    lead: "Its schedule will be gone for everyone. Other solves of the same jobs stay.",
    submit: "Delete it",
    onSubmit: deleteSolve,
  });
// A plain link could not send the key.
byId("template").onclick = () =>
  request("v1/instances/template.xlsx")
    .then(async (response) => save(await response.blob(), "minsum template.xlsx"))
    .catch((error) => showProblem("The download failed", error));
byId("key-open").onclick = async () => (await askForKey(false)) && location.reload();
followAddress(showAddressed);
