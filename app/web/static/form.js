// The form for a new solve.

import { post, request, send } from "./api.js";
import { byId, html, showNotice, showProblem } from "./dom.js";
import { number } from "./words.js";

const form = byId("new");
const examples = form.querySelectorAll("[data-example]");
let chosen = null;
let imported = null; // solving the same file again stores no second instance

export function setUpForm(onStarted) {
  byId("file").onchange = ({ target }) => {
    chooseFile(target.files[0]);
    target.value = "";
  };
  for (const button of examples) button.onclick = () => chooseExample(button);
  acceptDrops();
  form.onsubmit = async (event) => {
    event.preventDefault();
    setBusy(true);
    await start().then(onStarted, explain);
    setBusy(false);
  };
}

function acceptDrops() {
  const mark = (on) => document.body.classList.toggle("dragging", on);
  document.ondragleave = () => mark(false);
  document.ondragover = (event) => {
    event.preventDefault();
    mark(true);
  };
  document.ondrop = (event) => {
    event.preventDefault();
    mark(false);
    chooseFile(event.dataTransfer.files[0]);
  };
}

function chooseFile(file) {
  if (!file) return;
  // A JSON instance has a name of its own.
  const name = /\.json$/i.test(file.name) ? null : file.name;
  choose({ name, fileName: file.name, read: () => contentOf(file) }, null);
  byId("file-name").textContent = file.name;
  byId("file-hint").textContent = `${number(Math.ceil(file.size / 1000))} kB · drop another to replace it`;
}

function contentOf(file) {
  return file.arrayBuffer().catch(() => {
    throw new Error("The file was changed or moved after you chose it. Choose it again.");
  });
}

function chooseExample(button) {
  const read = async () => (await request(`examples/${button.dataset.example}`)).arrayBuffer();
  choose({ name: button.querySelector("strong").textContent, read }, button);
  byId("file-name").textContent = button.dataset.example;
  const link = html("a", { href: `examples/${button.dataset.example}`, download: "" }, "Download");
  byId("file-hint").replaceChildren(link, " it to see how it is written");
}

function choose(source, example) {
  // What was said about one file's encoding or format would misread another.
  if (chosen && chosen.fileName !== source.fileName) {
    for (const field of form.querySelectorAll("[data-per-file]")) field.value = "";
  }
  chosen = source;
  for (const button of examples) button.ariaPressed = button === example;
  byId("drop").classList.add("chosen");
  showNotice("problem", null);
  setBusy(false);
  byId("solve").focus();
}

function setBusy(busy) {
  byId("solve").disabled = busy;
  byId("solve").textContent = busy ? "Reading the file…" : "Solve";
}

async function start() {
  const source = chosen;
  const query = new URLSearchParams(source.name ? { name: source.name } : {});
  for (const field of form.querySelectorAll("[data-import]")) {
    field.classList.remove("asked");
    if (field.value) query.set(field.name, field.value);
  }
  const content = await source.read();
  if (imported?.source !== source || imported.query !== `${query}`) {
    const instance = await send(`v1/instances/import?${query}`, content);
    imported = { source, query: `${query}`, instance };
  }
  const { instance } = imported;
  const { algorithm, seconds } = form.elements;
  const options = { algorithm: algorithm.value, time_limit_seconds: seconds.valueAsNumber };
  const solve = await post("v1/solves", { instance_id: instance.id, options });
  return { solve, warnings: instance.warnings };
}

/** A message that names an option in backticks leads to that option's field. */
function explain(error) {
  imported = null;
  showProblem(`${chosen.fileName ?? chosen.name} could not be solved`, error);
  for (const field of form.querySelectorAll("[data-import]")) {
    if (!error.details?.some((detail) => detail.includes(`\`${field.name}\``))) continue;
    byId("more").open = true;
    field.classList.add("asked");
    field.focus({ preventScroll: true });
  }
}
