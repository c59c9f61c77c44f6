// What the review's views share: the server, the views themselves, messages and undo.

const token = new URLSearchParams(location.search).get("token");
const views = {}; // by name, each with show() and perhaps keys()
let view = null;
let labels = [];

// Each tab undoes its own changes, also after it is reloaded.
const UNDO_DEPTH = 200;
const undoKey = `undo ${token}`;
const changes = JSON.parse(sessionStorage.getItem(undoKey) ?? "[]");

async function request(path, body) {
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
  const options = body ? { method: "POST", body: JSON.stringify(body) } : {};
  const response = await fetch(`/api/${path}`, { headers, ...options }).catch(() => {
    throw new Error("The review command has stopped. Run it again, and open its new address.");
  });
  if (response.ok) return response;
  const fault = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(fault.error);
}

async function post(path, body) {
  const reply = await (await request(path, body)).json();
  if (reply.status) showStatus(reply.status);
  return reply;
}

const get = (path, query) => post(`${path}?${new URLSearchParams(query)}`);

// Like get(), but gives null if a later call has overtaken it.
function latestOnly() {
  let calls = 0;
  return async (path, query) => {
    const call = ++calls;
    const reply = await get(path, query);
    return call === calls ? reply : null;
  };
}

function showStatus(status) {
  labels = status.labels;
  for (const [label, colour] of status.colours) colours.set(label, colour);
  byId("decided").textContent = number(status.decisions);
  showLost(status);
}

function say(message, failed = false) {
  byId("message").textContent = message;
  byId("message").parentElement.classList.toggle("failed", failed);
}

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  say(event.reason.message, true);
});

// A key pressed before the next question is on the screen must not answer it.
const isBusy = () => document.body.ariaBusy === "true";
async function exclusively(work) {
  if (isBusy()) return;
  document.body.ariaBusy = "true";
  try {
    await work();
  } finally {
    document.body.ariaBusy = "false";
  }
}

function keepChanges() {
  changes.splice(0, changes.length - UNDO_DEPTH);
  byId("undo").disabled = !changes.length;
  try {
    sessionStorage.setItem(undoKey, JSON.stringify(changes));
  } catch {
    sessionStorage.removeItem(undoKey); // too large, so undo lasts only until a reload
  }
}

// `question` is the name to go back to if this is undone.
async function save(path, body, summary, question = null) {
  const { change } = await post(path, body);
  changes.push({ change, summary, question });
  keepChanges();
  say(`${change ? "Saved" : "Skipped"}: ${summary}.`);
}

function undo() {
  return exclusively(async () => {
    if (!changes.length) return;
    const { change, summary, question } = changes.at(-1);
    const reply = await (change ? post("undo", change) : post("skip", { name: question, skipped: false }));
    changes.pop();
    keepChanges();
    const left = reply.edited ? ` Left ${counted(reply.edited, "row")} that had been edited since.` : "";
    say(`Undone: ${summary}.${left}`);
    await (question ? goTo("questions", question) : view.show());
  });
}

async function goTo(name, ...where) {
  view = views[name];
  if (document.querySelector("footer.failed")) say("");
  for (const tab of byId("views").children) {
    tab.ariaCurrent = tab.value === name;
    byId(`${tab.value}-view`).hidden = tab.value !== name;
  }
  showEvidence(null);
  await view.show(...where);
}

// Resolves to the text, or to null if the user thinks better of it.
function askForText(heading, hint, value = "", ...quote) {
  const dialog = byId("dialog");
  const input = dialog.querySelector("input");
  dialog.querySelector("h2").textContent = heading;
  dialog.querySelector(".hint").textContent = hint;
  dialog.querySelector("blockquote").replaceChildren(...quote);
  [input.value, dialog.returnValue] = [value, ""];
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve((dialog.returnValue && input.value.trim()) || null);
  });
}

// A search box with a menu. `find` gives its buttons, or null if it was overtaken.
function finder(input, menu, find) {
  async function fill() {
    const choices = await find(input.value);
    if (!choices) return;
    const rows = choices.map((choice) => element("li", "", choice));
    menu.replaceChildren(...(rows.length ? rows : [element("li", "more", "Nothing matches.")]));
  }
  input.addEventListener("input", fill);
  input.addEventListener("focus", fill);
  input.addEventListener("keydown", async ({ key }) => {
    if (key === "Escape") input.blur();
    if (key === "ArrowDown") menu.querySelector("button")?.focus();
    if (key !== "Enter") return;
    await fill();
    menu.querySelector("button")?.click();
  });
  menu.addEventListener("mousedown", (event) => event.preventDefault()); // or Safari closes it
  menu.addEventListener("click", () => {
    input.value = "";
    document.activeElement.blur();
  });
}

const moreRow = (onClick) => element("li", "more", button("", onClick, "Show more"));
const keyed = (className, key, text, onClick) =>
  button(className, onClick, ...(key ? [element("kbd", "", key), " "] : []), text);
