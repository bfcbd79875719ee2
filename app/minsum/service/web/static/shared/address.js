// The address's fragment is the id of the solve on show.

let onChange = null;

export const addressedId = () => location.hash.slice(1);

export function go(id) {
  if (id !== addressedId()) history.pushState(null, "", `${location.pathname}#${id}`);
  onChange();
}

/** Calls `show` now, and whenever the address changes. */
export function followAddress(show) {
  onChange = show;
  // At a prefix typed without its last slash, these links would load the page anew under another address.
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='#']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(link.hash.slice(1));
  });
  addEventListener("hashchange", show);
  show();
}
