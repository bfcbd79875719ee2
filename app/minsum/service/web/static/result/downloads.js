// The buttons that hand out a schedule.

import { request } from "../shared/api.js";
import { board, watch } from "../shared/board.js";
import { chosenLook } from "../chart/chart.js";
import { ask, choice, fields, wideField } from "../shared/dialog.js";
import { byId, save, showProblem } from "../shared/dom.js";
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
    byId("work-lists").disabled = !board.schedule;
    for (const button of buttons) {
      button.disabled = !board.schedule;
      button.hidden = button.dataset.download === CALENDAR && !board.instance?.clock;
    }
  });
}

export const fileStem = () => (board.instance.name ?? "Untitled").replace(/\.\w{1,8}$/, "");

async function download(route, resource = "") {
  const { solve } = board;
  const query = new URLSearchParams(route === "gantt.svg" ? chosenLook() : {});
  if (solve.objective === null) query.set("closest", true);
  if (resource) query.set("resource", resource);
  const name = [fileStem(), resource, query.has("closest") && "closest", route.includes(".") ? route : `${route}.json`];
  const response = await request(`v1/solves/${solve.id}/${route}?${query}`);
  save(await response.blob(), name.filter(Boolean).join(" "));
}

function askForCalendar() {
  const ids = resourcesOf(board.instance).slice(0, MOST_CALENDARS);
  if (!ids.length) return download(CALENDAR);
  ask({
    title: "Calendar",
    content: [fields(wideField("Whose jobs", choice("resource", [["", "All jobs"], ...ids])))],
    submit: "Download",
    onSubmit: ({ resource }) => download(CALENDAR, resource.value),
  });
}
