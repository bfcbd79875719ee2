// Wires the page together. The address's fragment is the id of the solve on show.

import { remove, request } from "./shared/api.js";
import { board } from "./shared/board.js";
import { setUpBottlenecks } from "./panel/bottlenecks.js";
import { setUpChart } from "./chart/chart.js";
import { setUpComparison } from "./result/comparison.js";
import { setUpConflicts } from "./result/conflicts.js";
import { courseOf } from "./result/course.js";
import { ask, byId, save, setUpMenus, showNotice, showProblem } from "./shared/dom.js";
import { setUpDownloads } from "./result/downloads.js";
import { setChanges } from "./replanning/draft.js";
import { setUpFilter } from "./shared/filter.js";
import { hasFile, preview, setUpForm } from "./form/form.js";
import { setUpInspector } from "./panel/inspector.js";
import { askForKey } from "./shared/key.js";
import { setUpMeasures } from "./panel/measures.js";
import { setUpMoves } from "./panel/moves.js";
import { setUpPanel } from "./panel/panel.js";
import { markCurrent, setUpPast, unlistSolve } from "./form/past.js";
import { setUpReplanning } from "./replanning/replan.js";
import { Result } from "./result/result.js";
import { setUpSummary } from "./result/summary.js";
import { setUpTable } from "./result/table.js";

const ROOM_FOR_THE_PAST = 1700;
let result = null;

function showAddressed() {
  const id = location.hash.slice(1);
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

function go(id) {
  if (id !== location.hash.slice(1)) history.pushState(null, "", `${location.pathname}#${id}`);
  showAddressed();
}

function onStarted(solve) {
  courseOf(solve.id).isOwn = true;
  go(solve.id);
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

setUpForm({ onChosen: () => go(""), onStarted });
setUpMenus();
setUpSummary();
setUpPanel();
setUpChart();
setUpFilter();
setUpTable();
setUpInspector();
setUpBottlenecks();
setUpMeasures();
setUpMoves();
setUpConflicts();
setUpComparison();
setUpDownloads();
setUpReplanning({ onStarted, go });
setUpPast();
showPast(innerWidth >= ROOM_FOR_THE_PAST);
byId("past-open").onclick = () => showPast(!document.body.classList.contains("with-past"));
byId("problem-close").onclick = () => showNotice("problem", null);
byId("delete").onclick = () => ask("delete-dialog", deleteSolve);
// A plain link could not send the key.
byId("template").onclick = () =>
  request("v1/instances/template.xlsx")
    .then((response) => save(response, "minsum template.xlsx"))
    .catch((error) => showProblem("The download failed", error));
byId("key-open").onclick = async () => (await askForKey(false)) && location.reload();
// At a prefix typed without its last slash, these links would load the page anew under another address.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(link.hash.slice(1));
});
addEventListener("hashchange", showAddressed);
showAddressed();
