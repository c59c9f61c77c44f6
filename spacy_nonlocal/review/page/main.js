// Starts the page, and has the controls that belong to no one view.

import { address } from "./addresses.js";
import { recallChanges, undo } from "./changes.js";
import { byId } from "./dom.js";
import { showNotices } from "./notices.js";
import { get, onStatus, state, token } from "./server.js";
import { currentView, isBusy, lookAgain, open, say, showFault, showViews } from "./shell.js";
import { decisions } from "./views/decisions.js";
import { documents } from "./views/documents.js";
import { entry } from "./views/entry.js";
import { exports } from "./views/exports.js";
import { index } from "./views/index.js";
import { map, network } from "./views/overviews.js";
import { questions } from "./views/questions.js";
import { read } from "./views/read.js";
import { search } from "./views/search.js";

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  say(event.reason.message, true);
});

document.addEventListener("keydown", (event) => {
  const { key, target, ctrlKey, metaKey, altKey, repeat, defaultPrevented } = event;
  if (ctrlKey || metaKey || altKey || defaultPrevented || document.querySelector("dialog")) return;
  if (target.matches("input:not([type=checkbox]), select")) {
    if (key === "Escape") byId("content").focus();
    return;
  }
  // An Enter that is held down must not press button after button.
  if (key === "Enter" && target.matches("button, a, summary"))
    return repeat && event.preventDefault();
  const general = { u: undo, "/": () => byId("search").select() };
  const action = { ...general, ...currentView()?.keys?.() }[
    key.length === 1 ? key.toLowerCase() : key
  ];
  if (!action) return;
  event.preventDefault();
  if (!isBusy() && (!repeat || key.startsWith("Arrow"))) action();
});

// Enter is for the suggested answer, and must not press again whatever was last clicked.
document.addEventListener("click", ({ detail, target }) => {
  if (detail && !target.closest("dialog, .chart")) target.closest("button")?.blur();
});

byId("finder").addEventListener("submit", (event) => {
  event.preventDefault();
  const wanted = address("search", { search: byId("search").value });
  if (wanted !== location.hash) history.pushState(null, "", wanted);
  open();
});
byId("undo").addEventListener("click", ({ detail }) => detail > 1 || undo());
byId("skip").addEventListener("click", () => byId("content").focus());

// A spreadsheet or another tab may have changed the answers meanwhile.
addEventListener("focus", () => (currentView()?.isFixed?.() ? get("collection") : lookAgain()));

localStorage.setItem("token", token);
while (!state.collection) {
  state.collection = await get("collection").catch(async (error) => {
    // Such as a faulty row in the table, which the user goes away to mend.
    showFault(error);
    document.body.ariaBusy = false;
    await new Promise((resolve) => addEventListener("focus", resolve, { once: true }));
  });
}
onStatus(showNotices);
recallChanges();
say(`Every answer is saved at once in ${state.collection.file}.`);
showViews({
  questions,
  index,
  entry,
  documents,
  read,
  search,
  map,
  network,
  decisions,
  export: exports,
});
