// The form for a new solve, and the preview of its file.

import { get, post, request, send } from "../shared/api.js";
import { byId, html, showNotice, showProblem } from "../shared/dom.js";
import { chipOf } from "../replanning/draft.js";
import { MEASURES } from "../shared/goals.js";
import { clearPreview, showPreview, showReading } from "./preview.js";
import { editShifts } from "../dialogs/shifts.js";
import { number } from "../shared/words.js";

// The measures that can be an `objective`, which the algorithm "blocking" needs. The others are only goals.
const OBJECTIVES = /completion|tardiness|makespan/;
const form = byId("new");
const examples = form.querySelectorAll("[data-example]");
const options = form.querySelectorAll("[data-import]");
const columns = new Map(); // the user's own choices, by each column's key
let chosen = null;
let imported = null; // solving the same file again stores no second instance
let shiftChanges = [];
let isGoalChosen = false;
let previewing = new AbortController();

export const hasFile = () => chosen !== null;

/** `onChosen` makes room for the preview. */
export function setUpForm({ onChosen, onStarted }) {
  const pick = (source, example) => source && (choose(source, example), onChosen());
  byId("file").onchange = ({ target }) => {
    pick(sourceOfFile(target.files[0]));
    target.value = "";
  };
  for (const button of examples) button.onclick = () => pick(sourceOfExample(button), button);
  acceptDrops((file) => pick(sourceOfFile(file)));
  for (const field of [...options, form.elements.then]) field.onchange = () => byId("preview").hidden || preview();
  const { objective, then } = form.elements;
  for (const select of [objective, then]) select.append(...Object.entries(MEASURES).map(([measure, { goal }]) => new Option(goal, measure)));
  objective.oninput = () => (isGoalChosen = true);
  byId("preview-shifts").onclick = () => askForShifts().catch(explain);
  byId("zones").append(...["UTC", ...Intl.supportedValuesOf("timeZone")].map((zone) => new Option(zone)));
  form.onsubmit = async (event) => {
    event.preventDefault();
    setBusy(true);
    await start().then(onStarted, explain);
    setBusy(false);
  };
}

export async function preview() {
  previewing.abort();
  const { signal } = (previewing = new AbortController());
  showNotice("problem", null);
  showReading(chosen.fileName ?? chosen.name);
  try {
    const found = await send(`v1/instances/preview?${queryOf(chosen)}`, await chosen.read(), { signal });
    if (signal.aborted) return;
    if (adoptGoal(found.warnings)) return preview();
    showPreview(found, { onChoice, onSheet });
    markAsked(found.errors.map((error) => error.detail));
  } catch (error) {
    if (signal.aborted) return;
    clearPreview(error);
    markAsked(error.details ?? []);
  }
}

/** A file whose due dates would not count gets the goal that its warning names, unless the user has chosen. */
function adoptGoal(warnings) {
  const { objective } = form.elements;
  const named = ["group_tardiness", "job_tardiness"].find((measure) => warnings.some((warning) => warning.includes(`\`objective=${measure}\``)));
  if (!named || isGoalChosen || objective.value) return false;
  objective.value = named;
  return true;
}

async function askForShifts() {
  const { id } = await importedInstance();
  editShifts(await get(`v1/instances/${id}`), shiftChanges, (change) => showShifts([...shiftChanges, change]));
}

function showShifts(changes) {
  shiftChanges = changes;
  const drop = (change) => showShifts(changes.filter((other) => other !== change));
  byId("preview-changes").replaceChildren(...changes.map((change) => chipOf(change, drop)));
}

function onChoice(key, field) {
  columns.set(key, field);
  preview();
}

function onSheet(name) {
  form.elements.sheet.value = name;
  columns.clear();
  preview();
}

function acceptDrops(onFile) {
  const mark = (on) => document.body.classList.toggle("dragging", on);
  document.ondragleave = () => mark(false);
  document.ondragover = (event) => {
    event.preventDefault();
    mark(true);
  };
  document.ondrop = (event) => {
    event.preventDefault();
    mark(false);
    onFile(event.dataTransfer.files[0]);
  };
}

function sourceOfFile(file) {
  if (!file) return null;
  const read = () =>
    file.arrayBuffer().catch(() => {
      throw new Error("The file was changed or moved after you chose it. Choose it again.");
    });
  // A JSON instance has a name of its own.
  const name = /\.json$/i.test(file.name) ? null : file.name;
  const hint = [`${number(Math.ceil(file.size / 1000))} kB · drop another to replace it`];
  return { name, fileName: file.name, title: file.name, hint, read };
}

function sourceOfExample(button) {
  const href = `examples/${button.dataset.example}`;
  return {
    name: button.querySelector("strong").textContent,
    title: button.dataset.example,
    hint: [html("a", { href, download: "" }, "Download"), " it to see how it is written"],
    read: async () => (await request(href)).arrayBuffer(),
  };
}

function choose(source, example) {
  // What was said about one file's columns, encoding or format would misread another.
  if (chosen && chosen.title !== source.title) {
    for (const field of form.querySelectorAll("[data-per-file]")) field.value = "";
    columns.clear();
    showShifts([]);
    isGoalChosen = false;
  }
  chosen = source;
  byId("examples").open = Boolean(example); // which makes room for the options
  for (const button of examples) button.ariaPressed = button === example;
  byId("file-name").textContent = source.title;
  byId("file-hint").replaceChildren(...source.hint);
  byId("drop").classList.add("chosen");
  clearPreview();
  setBusy(false);
  byId("solve").focus({ preventScroll: true });
}

function setBusy(busy) {
  byId("solve").disabled = byId("preview-solve").disabled = busy;
  byId("solve").textContent = busy ? "Reading the file…" : "Solve";
}

function queryOf(source) {
  const query = new URLSearchParams(source.name ? { name: source.name } : {});
  for (const field of options) {
    const values = field.name === "capacity" ? field.value.split(/(?<=:\s*\d+)\s*[,;]/) : [field.value];
    for (const value of values) if (value.trim()) query.append(field.name, field.name === "sheet" ? value : value.trim());
  }
  for (const [key, field] of columns) query.append("column", `${key}:${field}`);
  const { objective, then } = form.elements;
  if (then.value || (objective.value && !OBJECTIVES.test(objective.value))) {
    query.delete("objective");
    query.append("goal", objective.value || "job_completion");
    if (then.value) query.append("goal", `${then.value}:1:2`);
  }
  return `${query}`;
}

async function importedInstance() {
  const [source, query] = [chosen, queryOf(chosen)];
  markAsked([]);
  const content = await source.read();
  if (imported?.source !== source || imported.query !== query) {
    imported = { source, query, instance: await send(`v1/instances/import?${query}`, content) };
  }
  return imported.instance;
}

async function start() {
  const instance = await importedInstance();
  const shifts = shiftChanges.flatMap((change) => change.shifts);
  const { id } = shifts.length ? await post(`v1/instances/${instance.id}/revisions`, { set_shifts: shifts }) : instance;
  const { algorithm, seconds } = form.elements;
  const given = { algorithm: algorithm.value, time_limit_seconds: seconds.valueAsNumber };
  return post("v1/solves", { instance_id: id, options: given });
}

function explain(error) {
  imported = null;
  showProblem(`${chosen.fileName ?? chosen.name} could not be solved`, error);
  markAsked(error.details ?? [])?.focus({ preventScroll: true });
}

/** A message that names an option in backticks leads to that option's field. Returns the first. */
function markAsked(details) {
  const asked = [...options].filter((field) => details.some((detail) => new RegExp(`\`${field.name}[\`=]`).test(detail)));
  for (const field of options) field.classList.toggle("asked", asked.includes(field));
  for (const field of asked) field.closest("details")?.setAttribute("open", "");
  return asked[0];
}
