// A day's jobs for each resource, to print or to download.

import { board } from "../shared/board.js";
import { ask, choice, field, fields, hint, input } from "../shared/dialog.js";
import { button, byId, html, save } from "../shared/dom.js";
import { fileStem } from "../result/downloads.js";
import { piecesOf } from "../shared/jobs.js";
import { resourcesOf } from "../chart/rows.js";
import { brief, dateInWords } from "../shared/times.js";
import { counted } from "../shared/words.js";

const MOST_LABELS = 4;
const MOST_SHOWN = 300; // rows in the dialog; the print and the file have all

export function showWorkLists() {
  const { instance, schedule } = board;
  const open = schedule.jobs.filter((job) => job.state !== "done" && !job.isMilestone);
  const day = input("day", firstDay(open), { type: "date" });
  const resource = choice("resource", [["", "All, each on its own page"], ...resourcesOf(instance)]);
  const preview = html("div", { class: "scrolling steady sheet", tabindex: 0 });
  const count = hint();
  const lists = () => listsOf(open, day.value, resource.value);
  const show = () => {
    const all = lists();
    const first = beginningOf(all);
    preview.replaceChildren(...first.map(sectionOf));
    const isCut = rowCount(first) < rowCount(all);
    count.textContent = all.length ? `${counted(all.length, "list")}.${isCut ? " Only their beginning is shown here." : ""}` : "Nothing is planned then.";
  };
  day.onchange = resource.onchange = show;
  show();
  const name = () => [fileStem(), resource.value, day.value, "work lists.csv"].filter(Boolean).join(" ");
  ask({
    title: "Work lists",
    content: [fields(instance.clock && field("Day, or empty for all", day), field("Resource", resource)), preview, count],
    actions: [
      button({ class: "primary" }, () => printLists(lists()), "Print"),
      button({}, () => save(new Blob([csvOf(lists())], { type: "text/csv" }), name()), "Download CSV"),
    ],
    size: "wide",
  });
}

const rowCount = (lists) => lists.reduce((sum, { rows }) => sum + rows.length, 0);

function beginningOf(lists) {
  const first = [];
  for (const list of lists) {
    const room = MOST_SHOWN - rowCount(first);
    if (room > 0) first.push({ ...list, rows: list.rows.slice(0, room) });
  }
  return first;
}

/** The first day with work that is still to do. */
function firstDay(jobs) {
  const now = (board.instance.now ?? 0) / board.instance.time_scale;
  const ahead = jobs.flatMap(piecesOf).filter((piece) => piece.end > now && piece.startsAt);
  if (!ahead.length) return "";
  const first = ahead.reduce((best, piece) => (piece.start < best.start ? piece : best));
  return (first.start < now ? board.times.dateOf(now, false) ?? first.startsAt : first.startsAt).slice(0, 10);
}

/** Each has its `resource`, its `day`, the titles of its `columns`, and its `rows`. */
function listsOf(jobs, day, only) {
  const isOnTheDay = ({ startsAt, endsAt }) => startsAt?.slice(0, 10) <= day && endsAt?.slice(0, 19) > `${day}T00:00:00`;
  const chosen = jobs.filter((job) => !day || piecesOf(job).some(isOnTheDay)).sort((a, b) => a.start - b.start);
  const byResource = new Map([...resourcesOf(board.instance), "No resource"].map((id) => [id, []]));
  for (const job of chosen) for (const id of job.resources.length ? job.resources : ["No resource"]) byResource.get(id).push(job);
  const columns = columnsOf(chosen, day);
  return [...byResource].filter(([id, own]) => own.length && (!only || id === only)).map(([id, own]) => ({
    resource: id,
    day,
    columns: columns.map(([title]) => title),
    rows: own.map((job) => columns.map(([, textOf]) => textOf(job, id))),
  }));
}

/** Pairs of a title and a function of the job and the resource. Those that would be empty are left out. */
function columnsOf(jobs, day) {
  const { times } = board;
  const clockTime = (words, date) => (day && date?.startsWith(day) && !times.inWholeDays ? words.split(" ").at(-1) : brief(words));
  const labels = [...new Set(jobs.flatMap((job) => Object.keys(job.given.labels ?? {})))].slice(0, MOST_LABELS);
  const optional = [
    ["Order", (job) => job.groups.map((group) => group.id).filter((id) => !job.id.startsWith(id)).join(", ")],
    ...labels.map((title) => [title, (job) => job.given.labels?.[title] ?? ""]),
    ["Family", (job) => job.family ?? ""],
    ["With", (job, resource) => job.resources.filter((id) => id !== resource).join(", ")],
    ["Note", (job) => (job.state === "running" ? "running" : "")],
  ];
  return [
    ["Start", (job) => clockTime(times.start(job.start, job.startsAt), job.startsAt)],
    ["End", (job) => clockTime(times.end(job.completion, job.endsAt), job.endsAt)],
    ["Job", (job) => job.id],
    ...optional.filter(([, textOf]) => jobs.some((job) => textOf(job, job.resources[0]))),
  ];
}

function sectionOf({ resource, day, columns, rows }) {
  const line = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const body = html("tbody");
  for (const row of rows) body.append(line("td", row));
  const about = [day && dateInWords(day), board.instance.name].filter(Boolean).join(" · ");
  return html("section", {}, html("h3", {}, resource, " ", html("small", {}, about)), html("table", { class: "plain" }, html("thead", {}, line("th", columns)), body));
}

/** While `#sheet` has content, nothing else is printed. */
function printLists(lists) {
  byId("sheet").replaceChildren(...lists.map(sectionOf));
  addEventListener("afterprint", () => byId("sheet").replaceChildren(), { once: true });
  print();
}

/** As in the service's tables, text that a spreadsheet would run as a formula gets an apostrophe. */
function csvOf(lists) {
  const cell = (text) => `"${text.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@])/g, "$1'").replaceAll('"', '""')}"`;
  const rows = lists.flatMap(({ resource, rows: own }) => own.map((row) => [resource, ...row]));
  return `\ufeff${[["Resource", ...(lists[0]?.columns ?? [])], ...rows].map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
}
