// Wires the page together. The address's fragment is the id of the solve on show.

import { setUpChart } from "./chart.js";
import { courseOf } from "./course.js";
import { byId, showNotice } from "./dom.js";
import { setUpForm } from "./form.js";
import { askForKey } from "./key.js";
import { markCurrent, setUpPast } from "./past.js";
import { Result } from "./result.js";

const warningsOf = new Map();
let result = null;

function showAddressed() {
  const id = location.hash.slice(1);
  result?.close();
  result = id ? new Result(id, warningsOf.get(id)) : null;
  document.title = "minsum";
  byId("welcome").hidden = Boolean(id);
  showNotice("problem", null);
  markCurrent(id);
}

setUpForm(({ solve, warnings }) => {
  warningsOf.set(solve.id, warnings);
  courseOf(solve.id).isOwn = true;
  location.hash = solve.id;
});
setUpChart();
setUpPast();
byId("key-open").onclick = async () => (await askForKey(false)) && location.reload();
addEventListener("hashchange", showAddressed);
showAddressed();
