// The API key, which is kept for as long as the tab is open.

import { byId } from "./dom.js";

const NAME = `minsum key ${location.pathname}`;
let asking = null;

export const apiKey = () => sessionStorage.getItem(NAME) ?? "";

/** Resolves to whether a key was entered. Requests that fail together share one dialog. */
export function askForKey(refused) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    const refusal = apiKey() ? "The service did not accept this key." : "This service needs a key.";
    byId("key-reason").textContent = `${refused ? refusal : ""} It is kept until you close this tab.`;
    byId("key").value = apiKey();
    dialog.returnValue = "";
    dialog.onclose = () => {
      asking = null;
      if (dialog.returnValue === "save") sessionStorage.setItem(NAME, byId("key").value.trim());
      resolve(dialog.returnValue === "save");
    };
    dialog.showModal();
  });
  return asking;
}
