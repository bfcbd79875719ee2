// The selected job: what holds it back, its links and facts, and what can be done with it.

import { board, goToJob, hasMoved, LAYOUT, selectedJob, shownLayout, update, watch } from "../shared/board.js";
import { button, byId, html } from "../shared/dom.js";
import { addChange, canChange, editedJobs, pinOf, unpinOf } from "../replanning/draft.js";
import { factsOf, learnDates, term } from "../shared/facts.js";
import { editJob } from "../dialogs/job.js";
import { linksOf } from "../shared/jobs.js";
import { editLinks } from "../dialogs/links.js";
import { holdOn } from "../chart/marks.js";
import { moveInWords } from "./moves.js";
import { reportProgress } from "../dialogs/progress.js";

const MOST_LINKS = 30;

export function setUpInspector() {
  byId("job-close").onclick = () => update({ selected: null });
  byId("job-edit").onclick = () => editJob(selectedJob());
  byId("job-links").onclick = () => editLinks(selectedJob());
  byId("job-report").onclick = () => reportProgress(selectedJob());
  byId("job-remove").onclick = () => {
    const { id } = selectedJob();
    addChange({ key: `remove ${id}`, label: `Remove ${id}`, removes: id });
  };
  byId("job-pin").onclick = async () => {
    const job = selectedJob();
    addChange(isPinned(job) ? unpinOf(job) : await pinOf(job, job.start, job.alternative));
  };
  watch([...LAYOUT, "selected", "analysis", "earlier", "changes"], show);
}

const isPinned = (job) => (({ ...job.given, ...editedJobs(board.changes).get(job.id) }).pinned_start ?? null) !== null;

function show() {
  const job = selectedJob();
  byId("inspector").hidden = !job;
  if (!job) return;
  const { before, after } = linksOf(board.instance, job.id);
  byId("job-name").textContent = byId("job-name").title = job.id;
  byId("job-pin").textContent = isPinned(job) ? "Unpin" : "Pin";
  for (const id of ["job-edit", "job-links", "job-report", "job-pin", "job-remove"]) byId(id).disabled = !canChange() || board.showsPlan;
  if (job.state !== "planned") byId("job-pin").disabled = true;
  byId("job-held").replaceChildren(...(board.analysis && !board.showsPlan ? holdInWords(job) : []));
  byId("job-facts").replaceChildren(
    ...(!board.showsPlan && hasMoved(job) ? term("Moved", moveInWords(job)) : []),
    ...factsOf(job),
    ...(before.length ? term("Comes after", ...links(before)) : []),
    ...(after.length ? term("Comes before", ...links(after)) : []),
  );
  learnDates(job).then((isNew) => isNew && show());
}

const link = (id) => (shownLayout().byName.has(id) ? button({ class: "link" }, () => goToJob(id), id) : id);

function links(ids) {
  const more = ids.length - MOST_LINKS;
  return [...ids.slice(0, MOST_LINKS).flatMap((id) => [", ", link(id)]).slice(1), more > 0 ? ` and ${more} more` : ""];
}

function holdInWords(job) {
  if (job.state !== "planned") return [`It is ${job.state}.`];
  const { rule, job: id, resource } = holdOn(job) ?? {};
  if (!rule) return [job.start === job.release ? "It starts as early as it may." : "Nothing holds it back: it could start sooner."];
  if (rule === "pin") return ["It is pinned to this time."];
  if (rule === "release") return ["It starts as early as it may."];
  const other = id ? link(id) : "another job";
  const causes = {
    precedence: [other, ", which must be done first"],
    lag: ["its lag with ", other],
    max_delay: ["the longest delay that is allowed until ", other],
    break: [resource ? `a break of ${resource}` : "a break of its own"],
    conflict: [other, ", which it cannot run beside"],
    span: [other, ", which is on the same stretch"],
    resource: [other, `, which is using ${resource}`],
    capacity: [`a lack of ${resource}, until `, other, " ends"],
    machines: [`the limit of ${board.instance.machines} at once, until `, other, " ends"],
    downtime: [resource ? `a stop of ${resource}` : "a stop of everything"],
    setup: id ? [`the setup of ${resource} after `, other] : [`the first setup of ${resource}`],
  };
  return [html("strong", {}, "Held back by "), ...causes[rule], "."];
}
