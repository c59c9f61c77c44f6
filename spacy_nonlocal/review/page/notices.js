// Above every view: answers that the file has lost, and labels that may be out of date.

import { save } from "./changes.js";
import { button, byId, fill, h, named, prose } from "./dom.js";
import { get, post, state } from "./server.js";
import { lookAgain, say } from "./shell.js";
import { counted, described, whereItHolds } from "./words.js";

const POLL_MILLISECONDS = 700;
let lostKey = null; // names the list that is on the screen
let noticed = "";
let isPutOff = false;
let isWatching = false;

export function showNotices(status) {
  byId("decided").textContent = status.decisions.toLocaleString("en");
  if (status.lost_key !== lostKey) showLost(status);
  const content = JSON.stringify([status.outdated, status.refreshing, status.failure, isPutOff]);
  if (content !== noticed) fill(byId("notices"), others(status));
  noticed = content;
  if (status.refreshing && !isWatching) watchRefresh();
}

function settle(restore, key) {
  return save(
    "lost",
    { restore, key },
    restore ? "put back in the file" : "the file's version is kept",
  );
}

function showLost({ lost, lost_key, differences }) {
  lostKey = lost_key;
  byId("lost").hidden = !lost.length;
  const names = lost.slice(0, 3).join(", ") + (lost.length > 3 ? ", …" : "");
  const part =
    differences.length < lost.length ? ` The first ${differences.length} are below.` : "";
  const message =
    `${state.collection?.file} no longer has ${counted(lost.length, "answer")} given here (${names}). ` +
    `It was edited, or a spreadsheet saved an older copy. The file holds until you choose.${part} `;
  const heads = ["Name", "Answered here", "In the file"].map((text) => h("th", text));
  fill(
    byId("lost"),
    h(
      "p",
      h("span", { role: "alert" }, message),
      button("Put all my answers back", () => settle(true, lost_key)),
      " ",
      button("Keep the file as it is", () => settle(false, lost_key)),
    ),
    h("table", h("thead", h("tr", heads)), h("tbody", differences.map(difference))),
  );
}

function difference({ key, answer, in_file }) {
  const where = answer.document ? ` ${whereItHolds(answer)}` : "";
  const version = (row, restore, action) => {
    const choose = named(
      `${action}: ${answer.name}${where}`,
      button(action, () => settle(restore, key)),
    );
    return h("td", choose, " ", described(row) || "no answer");
  };
  const name = h("td", prose("b", answer.name), where);
  return h("tr", name, version(answer, true, "Put back"), version(in_file, false, "Keep"));
}

function others(status) {
  const { outdated, refreshing, failure } = status;
  const later = () => {
    isPutOff = true;
    showNotices(status);
  };
  const offer = [
    `Documents have come or gone since ${counted(outdated, "other was", "others were")} read, `,
    "so the names found there may be out of date. Your answers are kept either way. ",
    button("Find the names again", () => post("refresh", { everything: true })),
    " ",
    button("Later", later),
  ];
  return [
    failure && h("p.notice", { role: "alert" }, failure),
    refreshing && h("p.notice", "Reading the documents again. You can go on meanwhile."),
    !refreshing && !isPutOff && outdated > 0 && h("p.notice", offer),
  ];
}

async function watchRefresh() {
  isWatching = true;
  try {
    do {
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      state.collection = await get("collection");
    } while (state.collection.status.refreshing);
    say(state.status.refreshed);
    await lookAgain();
  } finally {
    isWatching = false;
  }
}
