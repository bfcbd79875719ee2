// Elements are built from text nodes only, so that a user's text never becomes markup.

import { fieldName } from "./words.js";

export const byId = (id) => document.getElementById(id);

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Fills the notice `id`, whose parts are `id-title` and `id-list`; hides it without a title. */
export function showNotice(id, title, lines = []) {
  byId(id).hidden = !title;
  byId(`${id}-title`).textContent = title ?? "";
  byId(`${id}-list`).replaceChildren(...lines.map((line) => html("li", {}, sentence(line))));
}

export function showProblem(title, error) {
  showNotice("problem", title, error.details ?? [error.message]);
  byId("problem").scrollIntoView({ block: "nearest" });
}

export function button(attributes, onclick, ...children) {
  return Object.assign(html("button", { type: "button", ...attributes }, ...children), { onclick });
}

/** A menu closes on a choice, on Escape, and on a click elsewhere. */
export function setUpMenus() {
  const open = () => document.querySelectorAll(".menu[open]");
  document.addEventListener("click", ({ target }) => {
    for (const menu of open()) if (!menu.contains(target) || target.closest("button")) menu.open = false;
  });
  document.addEventListener("keydown", ({ key }) => key === "Escape" && open().forEach((menu) => (menu.open = false)));
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The service's messages name options as the API spells them. */
export function sentence(message) {
  const plain = message.replace(/`([a-z_]+)(?:=([^`]*))?`/g, (all, name, value) => {
    if (name === "column") return value ? columnChoice(value) : "a choice above the column";
    const field = document.querySelector(`[data-import][name=${name}]`);
    if (!field) return all;
    const label = `“${field.closest("label").firstChild.textContent.trim()}”`;
    const option = [...(field.options ?? [])].find((each) => each.value === value);
    return value ? `${label}: ${option?.text ?? value}` : label;
  });
  return plain.charAt(0).toUpperCase() + plain.slice(1);
}

function columnChoice(value) {
  const [, title, field] = value.match(/^(?:(.*):)?([^:]*)$/s);
  return field === "FIELD" ? "a choice above the column" : `“${fieldName(field)}” above ${title && title !== "TITLE" ? `“${title}”` : "its column"}`;
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
