// Users' names: in their natural order, and cut short without becoming the same.

/** Puts disk2 before disk10. */
export const sortKey = (name) => name.toLowerCase().replace(/[0-9]+/g, (digits) => digits.padStart(20, "0"));

export const order = (a, b) => (a > b) - (a < b);

/** Names differ most often at their ends, so the middle goes. */
export function cut(name, most) {
  const letters = [...name];
  if (letters.length <= most) return name;
  const tail = Math.max(0, Math.floor((most - 1) / 2));
  return `${letters.slice(0, Math.max(0, most - 1 - tail)).join("")}…${letters.slice(letters.length - tail).join("")}`;
}

/** A short form of each name. Those that would look alike show the part in which they differ. */
export function shortNames(names, most) {
  const short = new Map(names.map((name) => [name, cut(name, most)]));
  const alike = new Map();
  for (const [name, form] of short) (alike.get(form) ?? alike.set(form, []).get(form)).push(name);
  for (const group of alike.values()) {
    if (group.length === 1) continue;
    const spelt = group.sort().map((name) => [...name]);
    spelt.forEach((letters, index) => {
      const shared = Math.max(...[spelt[index - 1], spelt[index + 1]].map((other) => commonStart(letters, other)));
      const earliest = Math.max(1, shared - Math.floor(most / 2));
      const word = letters.findIndex((_, at) => at >= earliest && at <= shared && /[\s/_.-]/.test(letters[at - 1]));
      const from = word < 0 ? earliest : word;
      const to = from + most - 2;
      short.set(group[index], `…${letters.slice(from, to).join("")}${to < letters.length ? "…" : ""}`);
    });
  }
  return short;
}

function commonStart(letters, other = []) {
  const index = letters.findIndex((letter, at) => letter !== other[at]);
  return index < 0 ? letters.length : index;
}
