// Saving a change, and undoing it.

import { byId } from "./dom.js";
import { post, state } from "./server.js";
import { busyWith, isBusy, open, refresh, say } from "./shell.js";
import { counted } from "./words.js";

// Each tab undoes its own changes, also after it is reloaded.
const UNDO_DEPTH = 200;
const storageKey = () => `undo ${state.collection.folder}`;
let changes = [];

export function recallChanges() {
  changes = JSON.parse(sessionStorage.getItem(storageKey()) ?? "[]");
  keepChanges();
}

function keepChanges() {
  changes.splice(0, changes.length - UNDO_DEPTH);
  byId("undo").disabled = !changes.length;
  try {
    sessionStorage.setItem(storageKey(), JSON.stringify(changes));
  } catch {
    sessionStorage.removeItem(storageKey()); // too large, so undo lasts only until a reload
  }
}

/**
 * Send a change, and then draw the view again. `then(reply)` may first say what to show.
 * The request names the version that the user saw, so it overwrites nothing that came later.
 */
export function save(path, body, summary, then = () => {}) {
  if (isBusy()) return;
  return busyWith(async () => {
    try {
      const reply = await post(path, { ...body, seen: state.seen });
      const { change, note = "" } = reply;
      if (change || path === "skip") {
        changes.push({ change, skipped: change ? null : body, summary, hash: location.hash });
        keepChanges();
      }
      say(`${change ? "Saved: " : ""}${summary}. ${note}`);
      await then(reply);
    } finally {
      await refresh(); // also when refused, since something has then changed
    }
  });
}

export function undo() {
  if (isBusy() || !changes.length) return;
  return busyWith(async () => {
    const { change, skipped, summary, hash } = changes.at(-1);
    const reply = await (change
      ? post("undo", { ...change, seen: state.status.version })
      : post("skip", { ...skipped, skipped: false }));
    changes.pop();
    keepChanges();
    const isElsewhere = hash !== location.hash;
    if (isElsewhere) history.pushState(null, "", hash);
    await (isElsewhere ? open() : refresh());
    if (!reply.edited) return say(`Undone: ${summary}.`);
    const rows = counted(reply.edited, "row has", "rows have");
    say(`Not wholly undone: ${summary}. ${rows} changed since, and stayed. See Answers.`, true);
  });
}
