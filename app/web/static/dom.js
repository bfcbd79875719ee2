// Elements are built from text nodes only, so that a user's text never becomes markup.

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

/** The service's messages name options as the API spells them. */
function sentence(message) {
  const option = /`(decimal|encoding|format|objective|sheet|time_scale)`/g;
  const plain = message.replace(option, (_, name) => `“${name.replace("_", " ")}”`);
  return plain.charAt(0).toUpperCase() + plain.slice(1);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
