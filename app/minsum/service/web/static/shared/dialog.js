// The one way to build a dialog, and the fields that go into it.

import { button, html, sentence } from "./dom.js";

let count = 0;

/**
 * Shows a dialog until `onSubmit` has gone through. That gets the fields by name. Its error is shown
 * in the dialog, and nothing typed is lost. `size` is "wide" or "full", and `actions` are further buttons.
 */
export function ask({ title, lead = "", content = [], submit = "Add to changes", actions = [], size = "", isOnTop = false, onSubmit }) {
  if (!isOnTop) closeDialogs();
  const id = `dialog-${count++}`;
  const fault = html("p", { class: "fault", role: "alert" });
  const confirm = html("button", { class: "primary" }, submit);
  confirm.hidden = !onSubmit;
  const footer = html("div", { class: "actions" }, confirm, ...actions, button({}, () => dialog.close(), "Close"));
  const form = html("form", {}, html("h2", { id }, title), hint(lead), ...content, fault, footer);
  const dialog = html("dialog", { "aria-labelledby": id, class: size }, form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await onSubmit(form.elements);
      dialog.close();
    } catch (error) {
      fault.textContent = (error.details ?? [error.message]).map(sentence).join("\n");
    }
    confirm.disabled = false;
    if (dialog.open && document.activeElement === document.body) confirm.focus();
  };
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog[open]")) dialog.close();
}

/** A dialog that lists things. Each of the `entries` has a `text`, and functions to `change` and to `remove` it. */
export function askWhich({ title, lead, entries, addition, add }) {
  const line = ({ text, change, remove }) => {
    const drop = () => {
      remove();
      closeDialogs();
    };
    return html("li", {},
      html("span", {}, text),
      button({ "aria-label": `Change: ${text}` }, change, "Change"),
      button({ "aria-label": `Remove: ${text}` }, drop, "Remove"));
  };
  const content = [html("ul", { class: "entries" }, ...entries.map(line))];
  ask({ title, lead, content, size: "wide", actions: [button({ class: "primary" }, add, addition)] });
}

export const hint = (...text) => html("p", {}, ...text.filter(Boolean));

/** Two columns. A field that is false is left out. */
export const fields = (...labels) => html("div", { class: "fields" }, ...labels.filter(Boolean));

export const thirds = (...labels) => html("div", { class: "fields thirds" }, ...labels);

export const field = (label, control) => html("label", {}, html("span", {}, label), control);

export const wideField = (label, control) => html("label", { class: "wide" }, html("span", {}, label), control);

export const check = (label, control) => html("label", { class: "check" }, control, label);

/** It remembers its first value, for `isEdited`. */
export function input(name, value = null, attributes = {}) {
  return preset(html("input", { name, autocomplete: "off", ...attributes }), value ?? "");
}

export const weightInput = (name, value, attributes = {}) =>
  input(name, value ?? 1, { type: "number", min: 0, step: "any", required: "", ...attributes });

export function preset(control, value) {
  control.value = value;
  control.dataset.was = control.value; // as the browser spells it
  return control;
}

export const isEdited = (control) => Boolean(control) && control.value !== control.dataset.was;

/** Each of the `options` is a name, or a value and its text. */
export function choice(name, options, value = null, attributes = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const select = html("select", { name, ...attributes }, ...pairs.map(([id, text]) => new Option(text, id)));
  if (pairs.some(([id]) => id === value)) select.value = value;
  return select;
}

/** Suggestions for the inputs whose `list` is this id. */
export const suggestions = (id, names) => html("datalist", { id }, ...names.slice(0, 2000).map((name) => new Option(name)));

/** Rows that can be added and removed. `controlsOf` gets one of the `values`, or nothing for a new row. */
export function rowList({ values, controlsOf, addition }) {
  const list = html("ul", { class: "rows" });
  const addRow = (value) => {
    const drop = () => {
      row.remove();
      adder.focus();
    };
    const row = html("li", {}, ...controlsOf(value), button({ class: "quiet", "aria-label": "Remove this row" }, drop, "×"));
    list.append(row);
    return row;
  };
  const adder = button({ class: "link" }, () => addRow().querySelector("input, select").focus(), addition);
  values.forEach((value) => addRow(value));
  return {
    element: html("div", {}, list, adder),
    read: () => [...list.children].map((row) => [...row.querySelectorAll("input, select")]),
  };
}
