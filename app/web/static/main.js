// Wires the page together. The address's fragment is the id of the solve on show.

import { request } from "./api.js";
import { setUpChart } from "./chart.js";
import { courseOf } from "./course.js";
import { byId, save, showNotice, showProblem } from "./dom.js";
import { hasFile, preview, setUpForm } from "./form.js";
import { askForKey } from "./key.js";
import { markCurrent, setUpPast } from "./past.js";
import { Result } from "./result.js";

let result = null;

function showAddressed() {
  const id = location.hash.slice(1);
  result?.close();
  result = id ? new Result(id) : null;
  document.title = "minsum";
  byId("welcome").hidden = Boolean(id) || hasFile();
  byId("preview").hidden = Boolean(id) || !hasFile();
  byId("review").hidden = !id || !hasFile();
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

setUpForm({
  onChosen: () => go(""),
  onStarted: (solve) => {
    courseOf(solve.id).isOwn = true;
    go(solve.id);
  },
});
setUpChart();
setUpPast();
// A plain link could not send the key.
byId("template").onclick = () =>
  request("v1/instances/template.xlsx")
    .then((response) => save(response, "minsum template.xlsx"))
    .catch((error) => showProblem("The download failed", error));
byId("key-open").onclick = async () => (await askForKey(false)) && location.reload();
addEventListener("hashchange", showAddressed);
showAddressed();
