// The dialog that gives resources their shifts and holidays.

import { ask, check, hint, input, isEdited, preset, rowList } from "../shared/dialog.js";
import { button, html } from "../shared/dom.js";
import { dayOf, DAYS, hoursIn, OFF, shiftsFor, weekInWords } from "../replanning/hours.js";
import { resourcesOf } from "../chart/rows.js";
import { brief, dateInWords } from "../shared/times.js";
import { counted, number } from "../shared/words.js";

const NO_DATES = "This plan has no dates, so it cannot have shifts. Load its file again, and give a Start and a Time unit under “Dates and units”.";

/** `onChange` gets the change. It needs no board, so it also serves a file that is not solved yet. */
export function editShifts(instance, changes, onChange) {
  const ids = resourcesOf(instance);
  if (!instance.clock || !ids.length) return ask({ title: "Shifts", lead: ids.length ? NO_DATES : "No job needs a resource." });
  const hoursOf = hoursIn(instance, changes);
  const editor = new HoursEditor();
  const picker = resourcePicker(ids, hoursOf, (ticked) => editor.show(ticked.map(hoursOf)));
  ask({
    title: "Shifts",
    lead: "Tick the resources, then change their days. A day that you leave alone stays as each of them has it.",
    content: [html("div", { class: "halves" }, picker.element, editor.element), stepHint(instance.clock)],
    size: "wide",
    onSubmit() {
      const ticked = picker.read();
      if (!ticked.length) throw new Error("Tick at least one resource.");
      const { week, added, dropped } = editor.read();
      const words = [weekInWords(week), ...added.map((day) => `holiday ${dayInWords(day)}`), ...dropped.map((day) => `no holiday ${dayInWords(day)}`)];
      if (!words.some(Boolean)) return;
      const shifts = shiftsFor(ticked, (id) => ({
        week: hoursOf(id).week.map((old, day) => week[day] ?? old),
        holidays: [...new Set([...hoursOf(id).holidays, ...added])].filter((day) => !dropped.includes(day)).sort(),
      }));
      const whose = ticked.length <= 2 ? ticked.join(", ") : counted(ticked.length, "resource");
      onChange({ label: `${whose}: ${words.filter(Boolean).join("; ")}`, shifts });
    },
  });
}

const dayInWords = (day) => brief(dateInWords(day));

function stepHint({ step_seconds: seconds }) {
  return hint(seconds > 60 && `This plan counts in steps of ${number(seconds / 60)} minutes. Only a step that lies wholly within a shift is worked.`);
}

function resourcePicker(ids, hoursOf, onPick) {
  const boxes = ids.map((id) => html("input", { type: "checkbox", checked: "", "aria-label": id }));
  const all = html("input", { type: "checkbox", checked: "" });
  const read = () => ids.filter((_, index) => boxes[index].checked);
  const line = (id, index) => {
    const { week, holidays } = hoursOf(id);
    const summary = [weekInWords(week.map((day) => (day === OFF ? null : day))), holidays.length && counted(holidays.length, "holiday")];
    return html("li", {}, check(html("span", {}, id, html("small", {}, summary.filter(Boolean).join("; "))), boxes[index]));
  };
  const element = html("div", {}, check("All resources", all), html("ul", { class: "picker" }, ...ids.map(line)));
  element.onchange = ({ target }) => {
    if (target === all) for (const box of boxes) box.checked = all.checked;
    all.checked = read().length === ids.length;
    onPick(read());
  };
  onPick(ids);
  return { element, read };
}

/** Shows what some resources have in common, and tells what the user changed of it. */
class HoursEditor {
  #days = DAYS.map((day) => input(day.toLowerCase(), "", { placeholder: "Differs among them" }));
  #holidayBox = html("div");
  #holidays = null;
  #shared = [];

  constructor() {
    const [monday, ...others] = this.#days;
    const copy = () => others.slice(0, 4).forEach((day) => (day.value = monday.value || day.value));
    this.element = html("div", { class: "week" },
      ...this.#days.map((control, day) => html("label", {}, html("span", {}, DAYS[day]), control)),
      hint("Such as 6-14, or 6-12, 13-17, or off. ", button({ class: "link" }, copy, "Copy Monday to all weekdays")),
      html("h3", {}, "Holidays"),
      this.#holidayBox);
  }

  /** What the user has typed stays. */
  show(hours) {
    this.#days.forEach((control, day) => {
      const typed = isEdited(control) ? control.value : null;
      const texts = new Set(hours.map(({ week }) => week[day]));
      preset(control, texts.size === 1 ? [...texts][0] : "");
      control.placeholder = texts.size > 1 ? "Differs among them" : "";
      control.value = typed ?? control.value;
    });
    const added = this.#holidays ? this.#readHolidays().added : [];
    this.#shared = (hours[0]?.holidays ?? []).filter((day) => hours.every(({ holidays }) => holidays.includes(day)));
    this.#holidays = rowList({
      values: [...new Set([...this.#shared, ...added])],
      controlsOf: (day) => [input("holiday", day, { type: "date", "aria-label": "Holiday" })],
      addition: "Add a holiday",
    });
    this.#holidayBox.replaceChildren(this.#holidays.element);
  }

  /** A day of the `week` is null if it was left alone. */
  read() {
    return { week: this.#days.map((control) => (isEdited(control) ? dayOf(control.value) : null)), ...this.#readHolidays() };
  }

  #readHolidays() {
    const days = this.#holidays.read().map(([control]) => control.value).filter(Boolean);
    return { added: days.filter((day) => !this.#shared.includes(day)), dropped: this.#shared.filter((day) => !days.includes(day)) };
  }
}
