// All that is known about a job, as a list of terms.

import { board } from "./board.js";
import { html } from "./dom.js";
import { counted, number, withUnits } from "./words.js";

const [MOST_NAMES, MOST_LETTERS] = [8, 160];

/** Resolves to whether `factsOf` has learnt any dates. */
export function learnDates({ start, completion, startsAt, release, due, deadline, pinned }) {
  const times = [release || null, due, deadline, pinned, ...(startsAt ? [] : [start, completion])];
  return board.times.learn(times.filter((time) => time !== null));
}

/** With a `bar`, they are about that piece and kept short. */
export function factsOf(job, bar = null) {
  const { times } = board;
  const range = (from, to, { startsAt, endsAt }) =>
    times.range(from, to, startsAt ?? times.dateOf(from, false), endsAt ?? times.dateOf(to, true));
  const piece = job.bars.findIndex(({ start }) => start === bar?.start) + 1;
  const labels = Object.entries(job.given.labels ?? {});
  const shortened = (text) => (text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS)}…` : text);
  const pauses = (job.bars[0].pieces?.length ?? 1) - 1;
  const cost = job.given.alternatives?.[job.alternative]?.cost;
  const lines = [
    job.isMilestone
      ? ["Milestone at", times.end(job.completion, job.endsAt ?? times.dateOf(job.completion, true))]
      : ["Runs", range(job.start, job.completion, job)],
    [`Piece ${piece} of ${job.bars.length}`, bar && job.bars[1] && range(bar.start, bar.end, bar)],
    ["State", job.state !== "planned" && job.state],
    ["Duration", !job.isMilestone && times.length(job.duration)],
    ["Pauses", pauses > 0 && `${counted(pauses, "time")}, for ${times.elapsed(job.completion - job.start - job.duration)} in all`],
    ["Due", job.due !== null && times.endOf(job.due)],
    ["Late by", job.lateness && times.elapsed(job.lateness)],
    ["Deadline", job.deadline !== null && times.endOf(job.deadline)],
    ["Pinned to", job.pinned !== null && times.startOf(job.pinned)],
    ["Misses it by", job.missed && times.length(job.missed)],
    ["Earliest start", job.release && times.startOf(job.release)],
    ["Resources", names([...job.held].map((pair) => withUnits(...pair)))],
    ["Alternative's cost", cost && number(cost)],
    ["Weight", job.weight !== 1 && number(job.weight)],
    ["Family", job.family],
    ["Span", job.span && `${number(job.span.start)} to ${number(job.span.end)}`],
    ["Order", names(job.groups.map((group) => group.id))],
    ["Slot", bar?.machine?.toString()],
    ...(bar ? labels.slice(0, MOST_NAMES).map((pair) => pair.map(shortened)) : labels),
  ];
  return lines.filter(([, value]) => value).flatMap(([name, value]) => term(name, value));
}

export const term = (name, ...values) => [html("dt", {}, name), html("dd", {}, ...values)];

function names(all) {
  const more = all.length - MOST_NAMES;
  return all.slice(0, MOST_NAMES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
