// When resources work. A week is a list of seven texts from Monday, such as "06:00-12:00, 13:00-15:00" or "off".

import { allOf } from "./draft.js";

export const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
export const OFF = "off";
export const ALL_DAY = "00:00-24:00";
const KEYS = DAYS.map((day) => day.slice(0, 3).toLowerCase());
const SHIFT = /^([01]?\d|2[0-4])(?:[:.]([0-5]\d))?\s*(?:-|–|to)\s*([01]?\d|2[0-4])(?:[:.]([0-5]\d))?$/;

/** A function that gives the `week` and the `holidays` of a resource, with the changes so far. */
export function hoursIn({ clock, resources }, changes) {
  const calendars = new Map(clock.calendars.map((calendar) => [calendar.id, calendar]));
  const own = new Map(resources.map(({ id, calendar }) => [id, calendars.get(calendar)]));
  const changed = new Map(allOf(changes, "shifts").flatMap((shifts) => shifts.resources.map((id) => [id, shifts])));
  return (id) => {
    if (changed.has(id)) return { week: weekOf(changed.get(id).working_hours), holidays: changed.get(id).holidays };
    const { working_hours: hours = [], holidays = [] } = own.get(id) ?? {};
    return { week: weekOf(hours.length ? hours : clock.working_hours), holidays: [...new Set([...clock.holidays, ...holidays])].sort() };
  };
}

function weekOf(workingHours) {
  if (!workingHours.length) return KEYS.map(() => ALL_DAY);
  const textOf = (key) => workingHours.filter(({ days }) => days.includes(key)).map(({ start, end }) => `${start}-${end}`).sort().join(", ");
  return KEYS.map((key) => textOf(key) || OFF);
}

/** What a user typed for a day, spelt as in a week. */
export function dayOf(text) {
  const typed = text.trim().toLowerCase();
  if (!typed || typed === OFF) return OFF;
  const time = (hour, minute = "00") => `${hour.padStart(2, "0")}:${minute}`;
  const shifts = typed.split(/[,;]/).map((part) => {
    const found = part.trim().match(SHIFT);
    const [start, end] = found ? [time(found[1], found[2]), time(found[3], found[4])] : [];
    if (start === end || start >= "24:00" || end > "24:00") throw new Error(`“${part.trim()}” is no shift. Write hours such as 06:00-14:00, or “off”.`);
    return `${start}-${end}`;
  });
  return shifts.join(", ");
}

/** The `set_shifts` of a revision. `hoursOf` gives each resource's new `week` and `holidays`. */
export function shiftsFor(ids, hoursOf) {
  const alike = new Map();
  for (const id of ids) {
    const { week, holidays } = hoursOf(id);
    if (week.every((day) => day === OFF)) throw new Error(`${id} would never work. Give it hours on at least one day.`);
    const key = JSON.stringify([week, holidays]);
    if (!alike.has(key)) alike.set(key, { resources: [], working_hours: workingHoursOf(week), holidays });
    alike.get(key).resources.push(id);
  }
  return [...alike.values()];
}

function workingHoursOf(week) {
  return week.flatMap((text, day) => (text === OFF ? [] : text.split(", ")).map((shift) => {
    const [start, end] = shift.split("-");
    return { days: [KEYS[day]], start, end };
  }));
}

/** Such as "Mon–Thu 06:00-14:00; Fri 06:00-12:00". A day that is null is left out. */
export function weekInWords(week) {
  if (week.every((day) => day === ALL_DAY)) return "all hours";
  const short = (day) => DAYS[day].slice(0, 3);
  const parts = week.map((text, first) => {
    if (text === null || text === week[first - 1]) return null;
    let last = first;
    while (week[last + 1] === text) last++;
    return `${short(first)}${last > first ? `–${short(last)}` : ""} ${text}`;
  });
  return parts.filter(Boolean).join("; ");
}
