// How a file would be read: its first rows, with a choice above each column.

import { byId, html, sentence, showNotice } from "../shared/dom.js";
import { counted, fieldName } from "../shared/words.js";

export function showReading(name) {
  byId("preview-name").textContent = name;
  setPill("Reading…", "busy");
  byId("preview").ariaBusy = true;
}

/** For a new file, or one that the service would not even look at. */
export function clearPreview(error = null) {
  for (const id of ["preview-grid", "preview-sheets", "preview-shifts", "preview-solve", "preview-hint"]) byId(id).hidden = true;
  showNotice("preview-warnings", null);
  showNotice("preview-errors", error && "The file could not be read", error?.details ?? [error?.message ?? ""]);
  byId("preview-facts").textContent = "";
  if (!error) return;
  setPill("Not read", "bad");
  byId("preview").ariaBusy = false;
}

/** `onChoice` gets a column's key and its new field, and `onSheet` the name of a sheet. */
export function showPreview(preview, { onChoice, onSheet }) {
  const { errors, warnings, columns, job_count: count } = preview;
  byId("preview").ariaBusy = false;
  if (errors.length) setPill(counted(errors.length, "error"), "bad");
  else setPill(counted(count, "job"), "good");
  byId("preview-facts").textContent = preview.format ? `Read as ${preview.format.replace("_", "-")}` : "";
  byId("preview-shifts").hidden = byId("preview-solve").hidden = errors.length > 0;
  byId("preview-solve").textContent = `Solve ${counted(count ?? 0, "job")}`;
  const mend = columns.length ? "Choose what the columns hold, or mend the file" : "The file cannot be used as it is";
  showNotice("preview-errors", errors.length ? mend : null, errors.map((error) => error.detail));
  const known = `${counted(warnings.length, "thing")} to know about how the file is read`;
  showNotice("preview-warnings", warnings.length ? known : null, warnings);
  showSheets(preview, onSheet);
  byId("preview-grid").hidden = byId("preview-hint").hidden = !columns.length;
  showGrid(preview, onChoice);
}

function setPill(text, tone) {
  byId("preview-count").textContent = text;
  byId("preview-count").className = `pill ${tone}`;
}

function showSheets({ sheets, sheet }, onSheet) {
  const choice = byId("preview-sheets");
  choice.hidden = sheets.length < 2;
  choice.replaceChildren(...sheets.map((name) => new Option(`Sheet ${name}`, name, false, name === sheet)));
  choice.onchange = () => onSheet(choice.value);
}

function showGrid(preview, onChoice) {
  const { columns, rows, all_fields: fields } = preview;
  const errors = preview.errors.filter((error) => !error.sheet || error.sheet === preview.sheet);
  const marked = (element, row, column) => {
    const own = errors.filter((error) => error.column === column && (error.row ?? preview.header_row) === row);
    if (!own.length) return element;
    element.classList.add("faulty");
    element.title = own.map((error) => sentence(error.detail)).join("\n");
    return element;
  };
  const head = columns.map((column) => {
    const title = html("span", { title: column.title }, html("small", {}, column.letter), column.title);
    const cell = html("th", { scope: "col", class: toneOf(column) }, choiceFor(column, fields, onChoice), title);
    return marked(cell, preview.header_row, column.letter);
  });
  const body = rows.map(({ number, cells }, index) => {
    const line = html("tr", {}, marked(html("th", { scope: "row" }, `${number}`), number, null));
    line.classList.toggle("apart", index > 0 && number > rows[index - 1].number + 1);
    columns.forEach((column, at) => {
      const text = cells[at] ?? "";
      line.append(marked(html("td", { class: toneOf(column), title: text }, text), number, column.letter));
    });
    return line;
  });
  const grid = byId("preview-grid");
  const focused = [...grid.querySelectorAll("select")].indexOf(document.activeElement);
  grid.querySelector("table").replaceChildren(html("thead", {}, html("tr", {}, html("td"), ...head)), html("tbody", {}, ...body));
  grid.querySelectorAll("select")[focused]?.focus({ preventScroll: true });
}

const toneOf = ({ read_as: field }) => (field && field !== "label" ? "used" : "unused");

function choiceFor(column, fields, onChoice) {
  const options = fields.map(({ name, description }) =>
    html("option", { value: name, title: description }, fieldName(name)),
  );
  const choice = html("select", { "aria-label": `Column ${column.letter}, ${column.title}` }, ...options);
  choice.value = column.read_as ?? "label";
  choice.title = choice.selectedOptions[0]?.title ?? "";
  choice.onchange = () => onChoice(column.key, choice.value);
  return choice;
}
