// What the pages share. Users' text enters a page only as text nodes, through element().

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const colours = new Map(data.labels);
const ROWS_AT_ONCE = 60;
const BLANK_LINE = /(?:\r\n|\r(?!\n)|\n)(?:[ \t]*(?:\r\n|\r(?!\n)|\n))+/;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== null));
  return made;
}

function button(className, onClick, ...children) {
  const made = element("button", className, ...children);
  made.addEventListener("click", onClick);
  return made;
}

function prose(tag, className, ...children) {
  const made = element(tag, className, ...children);
  made.dir = "auto";
  return made;
}

const number = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const said = (label) => (label === data.outside ? "not a name" : label);

// Searching ignores case, accents and line breaks.
const fold = (text) =>
  text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").replace(/\s+/g, " ").trim().toLowerCase();

function coloured(made, label) {
  made.style.setProperty("--label", colours.get(label));
  return made;
}

const badge = (label) => coloured(element("span", "badge", said(label)), label);

// The label is drawn by the style sheet, so that copied text is the text alone.
function highlight(text, label) {
  const made = coloured(element("mark", "entity", text), label);
  made.dataset.label = label;
  return made;
}

// Chips narrow a list to the values pressed; with none pressed, everything passes.
function chipFilter(chips, onChange) {
  const pressed = new Set();
  for (const chip of chips) {
    chip.setAttribute("aria-pressed", false);
    chip.addEventListener("click", () => {
      if (!pressed.delete(chip.value)) pressed.add(chip.value);
      chip.setAttribute("aria-pressed", pressed.has(chip.value));
      onChange();
    });
  }
  return (value) => pressed.size === 0 || pressed.has(value);
}

function labelFilter(counts, onChange) {
  const chips = [...counts].map(([label, count]) => {
    const chip = element("button", "chip", `${label} `, element("small", "", number(count)));
    chip.value = label;
    return coloured(chip, label);
  });
  byId("labels").append(...chips);
  return chipFilter(chips, onChange);
}

function tally(items, keyOf, weightOf = () => 1) {
  const counts = new Map();
  for (const item of items) {
    counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + weightOf(item));
  }
  return new Map([...counts].sort((a, b) => b[1] - a[1]));
}

// Only a few rows of a long list are in the page until more are asked for.
function fillList(list, items, draw) {
  function extend(from) {
    const rows = items.slice(from, from + ROWS_AT_ONCE).map((item) => element("li", "", draw(item)));
    list.append(...rows);
    const left = items.length - from - rows.length;
    if (left > 0) {
      const showMore = () => {
        more.remove();
        const first = extend(from + ROWS_AT_ONCE)[0];
        first.tabIndex = -1;
        first.focus();
      };
      const more = element("li", "more", button("", showMore, `Show more (${number(left)} left)`));
      list.append(more);
    }
    return rows;
  }
  list.replaceChildren();
  extend(0);
}

// Lines broken at a fixed width, as in a plain-text book, read better joined.
function isHardWrapped(text) {
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim());
  const full = lines.filter((line) => line.length > 55 && line.length <= 80);
  return BLANK_LINE.test(text) && full.length > lines.length / 3;
}

const isTyping = (target) => target.matches("[type=search], [type=number], [type=text], select");

function onKey(key, action) {
  document.addEventListener("keydown", (event) => {
    const typing = isTyping(event.target);
    if (event.key !== key || typing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}

onKey("/", () => byId("search").focus());
