// Showing one view at a time, keeping it up to date, and telling the user what happened.

import { whereAmI } from "./addresses.js";
import { byId, fill, h } from "./dom.js";
import { state } from "./server.js";

const POLL_MILLISECONDS = 600;
const AIMING_MILLISECONDS = 1000;
let views = {};
let view = null;
let calls = 0;
let timer = 0;
let drawn = "";
let working = 0;
let pointed = -Infinity;
let visit = null; // names this step of the browser's history
const left = new Map(); // for each step, how far it was scrolled and which link was followed

addEventListener("pointermove", ({ target, movementX, movementY }) => {
  if ((movementX || movementY) && target.closest?.("main")) pointed = performance.now();
});

/** Whether the user may be about to click on what is there now. */
const isAiming = () => drawn !== "" && performance.now() - pointed < AIMING_MILLISECONDS;

export const currentView = () => view;
export const isBusy = () => working > 0;

export function say(message, failed = false) {
  byId("message").textContent = message;
  byId("message").parentElement.classList.toggle("failed", failed);
}

/** A key that is pressed before the next thing is on the screen must not act on it. */
export async function busyWith(work) {
  document.body.ariaBusy = ++working > 0;
  try {
    return await work();
  } finally {
    document.body.ariaBusy = --working > 0;
  }
}

/**
 * A view is made from the values in its address. It has a `title`, an `element`, `load()`, which
 * asks the server, and `draw(reply)`. It may have `keys()`, and `holdsStill()` for when it must
 * not change unasked.
 */
export function showViews(all) {
  views = all;
  addEventListener("hashchange", open);
  return open();
}

export function open() {
  left.set(visit, [
    byId("content").querySelector(".scroll")?.scrollTop,
    document.activeElement.href,
  ]);
  visit = history.state ?? Math.random();
  history.replaceState(visit, "");
  const [asked, values] = whereAmI();
  const name = Object.hasOwn(views, asked) ? asked : "questions";
  byId("search").value = name === "search" ? (values.search ?? "") : "";
  view = views[name](values);
  drawn = "";
  for (const link of byId("views").children) {
    link.ariaCurrent = link.hash === `#/${view.section ?? name}` ? "page" : null;
  }
  if (document.querySelector("footer.failed")) say("");
  document.querySelector("dialog")?.close();
  fill(byId("content"), view.element).focus();
  const [opened, place] = [view, left.get(visit)];
  return busyWith(async () => {
    await refresh().catch(showFault);
    if (place && view === opened) comeBackTo(...place);
  });
}

function comeBackTo(top, href) {
  const links = [...view.element.querySelectorAll("a")];
  links.find((link) => link.href === href)?.focus({ preventScroll: true });
  view.element.querySelector(".scroll")?.scrollTo({ top });
}

export function showFault({ message }) {
  if (drawn) say(message, true);
  else fill(byId("content"), h("p.scroll", { role: "alert" }, message));
}

/** `unasked`: the user has done nothing, so nothing moves unless it has changed. */
export async function refresh(unasked = false) {
  clearTimeout(timer);
  const call = ++calls;
  const reply = await view.load();
  if (call !== calls) return;
  const { status, updating, ...shown } = reply;
  const content = JSON.stringify([shown, status.labels]);
  const isHeld =
    unasked &&
    content !== drawn &&
    (view.holdsStill?.() || isAiming() || document.querySelector("dialog"));
  if (!isHeld) {
    state.seen = status.version;
    if (!view.element.isConnected) {
      fill(byId("content"), view.element); // in place of a fault, which has been mended
      say("");
    }
    if (!unasked || content !== drawn) view.draw(reply);
    drawn = content;
    document.title = `${view.title} · Review names`;
  }
  byId("updating").hidden = !updating || Boolean(status.failure);
  if ((updating && !status.failure) || isHeld) timer = setTimeout(lookAgain, POLL_MILLISECONDS);
}

export function lookAgain() {
  if (!view || view.isFixed?.()) return;
  if (isBusy()) timer = setTimeout(lookAgain, POLL_MILLISECONDS);
  else return refresh(true);
}
