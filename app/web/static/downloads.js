// The buttons that hand out a schedule.

import { request } from "./api.js";
import { chosenLook } from "./chart.js";
import { byId, save } from "./dom.js";
import { resourcesOf } from "./rows.js";

const MOST_CALENDARS = 2000;
const buttons = document.querySelectorAll("[data-download]");

export function enableDownloads(instance, enabled) {
  for (const button of buttons) {
    button.disabled = !enabled;
    button.hidden = button.dataset.download === "schedule.ics" && !instance.clock;
  }
}

/** `current` gives the solve and its instance at the time of the click. */
export function listenForDownloads(current, onError) {
  for (const button of buttons) button.onclick = () => download(button.dataset.download, ...current()).catch(onError);
}

async function download(route, solve, instance) {
  const query = new URLSearchParams(route === "gantt.svg" ? chosenLook() : {});
  if (solve.objective === null) query.set("closest", true);
  const resource = route === "schedule.ics" ? await askForResource(instance) : "";
  if (resource === null) return;
  if (resource) query.set("resource", resource);
  const stem = (instance.name ?? "Untitled").replace(/\.\w{1,8}$/, "");
  const name = [stem, resource, query.has("closest") && "closest", route.includes(".") ? route : `${route}.json`];
  await save(await request(`v1/solves/${solve.id}/${route}?${query}`), name.filter(Boolean).join(" "));
}

/** Resolves to "" for all jobs, and to null if the user thinks better of it. */
function askForResource(instance) {
  const ids = resourcesOf(instance).slice(0, MOST_CALENDARS);
  if (!ids.length) return "";
  const [dialog, choice] = [byId("calendar-dialog"), byId("calendar-resource")];
  choice.replaceChildren(new Option("All jobs", ""), ...ids.map((id) => new Option(id, id)));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "save" ? choice.value : null);
  });
}
