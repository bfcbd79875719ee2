// The API key, which is kept for as long as the tab is open.

import { ask, input } from "./dialog.js";

const NAME = `minsum key ${location.pathname}`;
let asking = null;

export const apiKey = () => sessionStorage.getItem(NAME) ?? "";

/** Resolves to whether a key was entered. Requests that fail together share one dialog. */
export function askForKey(refused) {
  asking ??= new Promise((resolve) => {
    const refusal = apiKey() ? "The service did not accept this key." : "This service needs a key.";
    let isEntered = false;
    const dialog = ask({
      title: "API key",
      lead: `${refused ? refusal : ""} It is kept until you close this tab.`,
      content: [input("key", apiKey(), { id: "key", type: "password", pattern: "\\s*[!-~]*\\s*", "aria-label": "API key" })],
      submit: "Use this key",
      isOnTop: true,
      onSubmit({ key }) {
        sessionStorage.setItem(NAME, key.value.trim());
        isEntered = true;
      },
    });
    dialog.addEventListener("close", () => {
      asking = null;
      resolve(isEntered);
    });
  });
  return asking;
}
