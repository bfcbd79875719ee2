// The dialogs that list a job's links, and that add or change one. A link is a precedence or a lag.

import { board } from "../shared/board.js";
import { ask, askWhich, choice, field, fields, input, suggestions, wideField } from "../shared/dialog.js";
import { addChange, changeOf, freshKey, inForce, jobIds, takeBack } from "../replanning/draft.js";
import { LENGTH, lengthInWords, REQUIRED, stepIn, timeField } from "./time-fields.js";

const MOST_LISTED = 200;
const PLAIN = "finish_start";
// What the second job does, and after which side of the first.
const TYPES = {
  finish_start: ["starts", "ends"],
  start_start: ["starts", "starts"],
  finish_finish: ["ends", "ends"],
  start_finish: ["ends", "starts"],
};

export function editLinks({ id }) {
  const all = linksSoFar(id);
  const add = () => editLink({ key: freshKey(), link: { after: id } });
  if (!all.length) return add();
  askWhich({
    title: `Links of ${id}`,
    lead: all.length > MOST_LISTED ? `These are the first ${MOST_LISTED}. Open the job at a link's other end to reach the rest.` : "",
    entries: all.slice(0, MOST_LISTED).map((entry) => ({ text: linkInWords(entry.link), change: () => editLink(entry), remove: () => removeLink(entry) })),
    addition: "Add a link",
    add,
  });
}

/** Each has the `link`, the `key` of a change to it, and as `unlink` its name in the instance if it has one. */
function linksSoFar(id) {
  const { instance, changes } = board;
  const isOwn = ({ before, after }) => before === id || after === id;
  const precedences = instance.precedences.map(([before, after]) => ({ before, after, isPrecedence: true }));
  const stored = [...precedences, ...(instance.lags ?? [])].filter(isOwn).map((link) => {
    const { before, after, type = PLAIN, isPrecedence = false } = link;
    const unlink = { before, after, type, isPrecedence };
    return { key: JSON.stringify(unlink), link, unlink };
  });
  return [...stored.filter(({ key }) => !changeOf(key)), ...inForce(changes).filter(({ link }) => link && isOwn(link))];
}

function removeLink({ key, link, unlink }) {
  if (unlink) addChange({ key, unlink, label: `No link from ${link.before} to ${link.after}` });
  else takeBack(changeOf(key));
}

function linkInWords({ before, after, type = PLAIN, delay = 0, max_delay: most = null }) {
  const [second, first] = TYPES[type];
  const limits = [delay !== 0 && `at least ${lengthInWords(delay)}`, most !== null && `at most ${lengthInWords(most)}`];
  return [after, second, limits.filter(Boolean).join(" and "), "after", before, first].filter(Boolean).join(" ");
}

function editLink({ key, link: old, unlink }) {
  const ids = jobIds();
  const types = Object.entries(TYPES).map(([type, [second, first]]) => [type, `The second ${second} after the first ${first}`]);
  const jobField = (label, name) => field(label, input(name, old[name], { list: "job-names", ...REQUIRED }));
  ask({
    title: old.before ? "Change a link" : "Add a link",
    content: [
      fields(
        jobField("First job", "before"),
        jobField("Second job", "after"),
        wideField("Kind", choice("type", types, old.type)),
        timeField("Least wait", "delay", old.delay ?? 0, LENGTH),
        timeField("Longest wait", "max_delay", old.max_delay, { ...LENGTH, placeholder: "No limit" }),
      ),
      suggestions("job-names", [...ids]),
    ],
    async onSubmit({ before, after, type, delay, max_delay: most }) {
      const unknown = [before, after].find(({ value }) => !ids.has(value));
      if (unknown) throw new Error(`There is no job “${unknown.value}”.`);
      if (before.value === after.value) throw new Error("A link needs two different jobs.");
      const link = { before: before.value, after: after.value, type: type.value, delay: (await stepIn(delay)) ?? 0, max_delay: await stepIn(most) };
      if (link.max_delay !== null && link.max_delay < link.delay) throw new Error("The longest wait is shorter than the least.");
      const isPrecedence = link.type === PLAIN && !link.delay && link.max_delay === null;
      const added = isPrecedence ? { precedences: [[link.before, link.after]] } : { lags: [link] };
      addChange({ key, label: linkInWords(link), link, unlink, ...added });
    },
  });
}
