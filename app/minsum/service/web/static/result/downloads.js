// The buttons that hand out a schedule.

import { request } from "../shared/api.js";
import { board, watch } from "../shared/board.js";
import { chosenLook } from "../chart/chart.js";
import { ask, byId, save, showProblem } from "../shared/dom.js";
import { resourcesOf } from "../chart/rows.js";

const MOST_CALENDARS = 2000;
const CALENDAR = "schedule.ics";
const buttons = document.querySelectorAll("[data-download]");

export function setUpDownloads() {
  for (const button of buttons) {
    const route = button.dataset.download;
    button.onclick = () =>
      (route === CALENDAR ? askForCalendar() : download(route))?.catch((error) => showProblem("The download failed", error));
  }
  watch(["instance", "schedule"], () => {
    for (const button of buttons) {
      button.disabled = !board.schedule;
      button.hidden = button.dataset.download === CALENDAR && !board.instance?.clock;
    }
  });
}

async function download(route, resource = "") {
  const { solve, instance } = board;
  const query = new URLSearchParams(route === "gantt.svg" ? chosenLook() : {});
  if (solve.objective === null) query.set("closest", true);
  if (resource) query.set("resource", resource);
  const stem = (instance.name ?? "Untitled").replace(/\.\w{1,8}$/, "");
  const name = [stem, resource, query.has("closest") && "closest", route.includes(".") ? route : `${route}.json`];
  await save(await request(`v1/solves/${solve.id}/${route}?${query}`), name.filter(Boolean).join(" "));
}

function askForCalendar() {
  const ids = resourcesOf(board.instance).slice(0, MOST_CALENDARS);
  if (!ids.length) return download(CALENDAR);
  const choice = byId("calendar-resource");
  choice.replaceChildren(new Option("All jobs", ""), ...ids.map((id) => new Option(id, id)));
  ask("calendar-dialog", () => download(CALENDAR, choice.value));
}
