// The table of jobs. Only the rows in view exist, so its length hardly matters.

import { board, goToJob, LAYOUT, selectedJob, shownLayout, update, watch } from "../shared/board.js";
import { button, byId, html } from "../shared/dom.js";
import { canChange } from "../replanning/draft.js";
import { editJob } from "../dialogs/job.js";
import { cut, order, sortKey } from "../shared/names.js";
import { brief } from "../shared/times.js";
import { counted, number } from "../shared/words.js";

const [ROW, SPARE_ROWS] = [26, 4];
const [LETTER, NUMBER_WIDTH, DATE_WIDTH] = [7, 62, 96];
const waitOf = (job) => job.start - job.release;
const start = ({ start, startsAt }) => brief(startsAt ? board.times.start(start, startsAt) : board.times.startOf(start));
const end = ({ completion, endsAt }) => brief(endsAt ? board.times.end(completion, endsAt) : board.times.endOf(completion));
const lateness = (job) => (board.times.clock ? board.times.elapsed(job.lateness) : number(job.lateness));
const COLUMNS = {
  job: { title: "Job", value: (job) => sortKey(job.id) },
  start: { title: "Start", value: (job) => job.start, text: start, isTime: true },
  end: { title: "End", value: (job) => job.completion, text: end, isTime: true },
  late: { title: "Late", value: (job) => job.lateness, text: (job) => (job.lateness ? lateness(job) : ""), worstFirst: true, isTime: true },
  wait: { title: "Waits", value: waitOf, text: (job) => number(waitOf(job)), worstFirst: true },
  weight: { title: "Weight", value: (job) => job.weight, text: (job) => number(job.weight), worstFirst: true },
};
const [frame, grid] = [byId("table-frame"), byId("table")];
let chosen = null; // the user's own order: { by, falling }
let columns = [];
let listed = [];

export function setUpTable() {
  frame.onscroll = draw;
  new ResizeObserver(() => (scrollToSelected(), draw())).observe(frame);
  // Not on click: selecting replaces the rows, and a double click would then be lost.
  grid.onmousedown = (event) => {
    const job = listed[event.target.closest("[data-index]")?.dataset.index];
    if (!job || event.button) return;
    event.preventDefault();
    grid.focus({ preventScroll: true });
    if (event.detail === 2 && job.id === board.selected) edit();
    else goToJob(job.id);
  };
  grid.onkeydown = onKey;
  watch(["instance"], () => (chosen = null));
  watch([...LAYOUT, "matches"], list);
  watch(["selected"], () => (scrollToSelected(), draw()));
}

function list() {
  const jobs = shownLayout()?.jobs;
  if (!jobs) return void (listed = []);
  const sorting = chosen ?? (jobs.some((job) => job.lateness) ? { by: "late", falling: true } : { by: "start", falling: false });
  const { matches } = board;
  const keyed = jobs.filter((job) => !matches || matches.has(job.id)).map((job) => [COLUMNS[sorting.by].value(job), job]);
  listed = keyed.sort((a, b) => order(a[0], b[0]) * (sorting.falling ? -1 : 1) || a[1].start - b[1].start).map(([, job]) => job);
  const further = [jobs.some((job) => job.due !== null) && "late", "wait", jobs.some((job) => job.weight !== 1) && "weight"];
  columns = ["job", "start", "end", ...further.filter(Boolean).slice(0, board.times.clock ? 1 : 2)];
  showHead(sorting);
  grid.ariaRowCount = listed.length + 1;
  byId("found").textContent = matches ? `${counted(listed.length, "job")} found` : "";
  draw();
}

function showHead({ by, falling }) {
  const focused = [...grid.querySelectorAll("button")].indexOf(document.activeElement);
  const cells = columns.map((name) => {
    const { title, worstFirst = false, isTime } = COLUMNS[name];
    const sort = () => {
      chosen = { by: name, falling: name === by ? !falling : worstFirst };
      frame.scrollTop = 0;
      list();
    };
    const hint = ["late", "wait"].includes(name) && !(isTime && board.times.clock) && board.times.unit ? `In ${board.times.unit}` : "";
    const cell = html("th", { scope: "col" }, button({ title: hint }, sort, title));
    if (name === by) cell.ariaSort = falling ? "descending" : "ascending";
    if (name !== "job") cell.style.width = `${isTime && board.times.clock ? DATE_WIDTH : numberWidth()}px`;
    return cell;
  });
  grid.tHead.replaceChildren(html("tr", {}, ...cells));
  grid.querySelectorAll("button")[focused]?.focus();
}

const numberWidth = () => Math.min(DATE_WIDTH, Math.max(NUMBER_WIDTH, 14 + LETTER * number(shownLayout().end).length));

function draw() {
  if (!shownLayout() || !frame.clientHeight) return;
  const first = Math.max(0, Math.min(Math.floor(frame.scrollTop / ROW), listed.length) - SPARE_ROWS);
  const jobs = listed.slice(first, first + Math.ceil(frame.clientHeight / ROW) + 2 * SPARE_ROWS);
  const letters = Math.floor((grid.tHead.rows[0].cells[0].clientWidth - 14) / LETTER);
  grid.style.marginTop = `${first * ROW}px`;
  grid.parentElement.style.height = `${(listed.length + 1) * ROW}px`;
  grid.tBodies[0].replaceChildren(...jobs.map((job, offset) => rowOf(job, first + offset, letters)));
  grid.setAttribute("aria-activedescendant", grid.querySelector("[aria-selected=true]")?.id ?? "");
  const undated = jobs.filter((job) => !job.startsAt).flatMap((job) => [job.start, job.completion]);
  board.times.learn(undated).then((isNew) => isNew && draw());
}

function rowOf(job, index, letters) {
  const name = html("th", { scope: "row", title: job.id, class: job.isBroken ? "late" : "" }, cut(job.id, letters));
  const cells = columns.slice(1).map((column) => html("td", { class: column }, COLUMNS[column].text(job)));
  const place = { id: `job-row-${index}`, "data-index": index, "aria-rowindex": index + 2 };
  return html("tr", { ...place, "aria-selected": job.id === board.selected }, name, ...cells);
}

const selectedIndex = () => listed.findIndex((job) => job.id === board.selected);

function scrollToSelected() {
  const index = selectedIndex();
  if (index >= 0) frame.scrollTop = Math.min(index * ROW, Math.max(frame.scrollTop, (index + 2) * ROW - frame.clientHeight));
}

function edit() {
  if (selectedJob() && canChange() && !board.showsPlan) editJob(selectedJob());
}

function onKey(event) {
  if (event.target !== grid) return;
  const page = Math.max(1, Math.floor(frame.clientHeight / ROW) - 2);
  const jump = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[event.key];
  if (jump && listed.length) goToJob(listed[Math.max(0, Math.min(listed.length - 1, selectedIndex() + jump))].id);
  else if (event.key === "Enter") edit();
  else if (event.key === "Escape") update({ selected: null });
  else return;
  event.preventDefault();
}
