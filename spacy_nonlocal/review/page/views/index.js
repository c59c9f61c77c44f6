// The list of entries, in which several can be merged.

import { askForText } from "../dialogs.js";
import { button, h, prose, redraw } from "../dom.js";
import { merge } from "../filing.js";
import { badge, entryLink, filters, PAGE_SIZE, pager, rows, waiting } from "../parts.js";
import { get } from "../server.js";
import { counted, extent, joined, number } from "../words.js";

const FORMS_SHOWN = 8;
const ticked = new Map(); // by key, also those that a filter or another page now hides

export function entrySummary(entry) {
  const dates = [...new Set([entry.first_date, entry.last_date])].filter(Boolean).join(" to ");
  const doubts = entry.doubts > 0 && `${number(entry.doubts)} doubtful`;
  const forms = entry.forms
    .slice(0, FORMS_SHOWN)
    .map(([form, count]) => `${form} (${number(count)})`);
  const isPlain = entry.forms.length === 1 && entry.forms[0][0] === entry.name;
  const about = joined(
    extent(entry.count, entry.document_count),
    dates,
    entry.id && `register: ${entry.id}`,
    doubts,
  );
  return h(
    "div.entry",
    h("p.line", entryLink(entry), badge(entry.label), h("small", about)),
    !isPlain && prose("p.hint", forms.join(", "), entry.forms.length > FORMS_SHOWN && ", …"),
  );
}

export function index(values) {
  const list = h("div.scroll");
  const bar = h("div.answers.line");

  function drawBar() {
    const entries = [...ticked.values()].sort(
      (a, b) => Boolean(b.id) - Boolean(a.id) || b.count - a.count,
    );
    if (!entries.length)
      return redraw(
        bar,
        h("span.hint", "Open an entry to see its mentions. Tick several to merge them."),
      );
    const action = entries.length > 1 ? "Merge" : "Rename";
    const change = async () => {
      const name = await askForText(
        `${action} ${counted(entries.length, "entry", "entries")}`,
        "File under this name:",
        entries[0].name,
      );
      try {
        if (name) await merge(entries, name, () => ticked.clear());
      } catch (error) {
        clear(); // those that are out of sight may no longer be what was ticked
        throw error;
      }
    };
    const clear = () => {
      ticked.clear();
      for (const box of list.querySelectorAll("input")) box.checked = false;
      drawBar();
    };
    redraw(
      bar,
      button(action, change, ".main", "m"),
      button("Untick all", clear),
      prose("span", entries.map(({ name }) => name).join(" + ")),
    );
  }

  function row(entry) {
    const onchange = () => {
      if (!ticked.delete(entry.key)) ticked.set(entry.key, entry);
      drawBar();
    };
    const box = h("input", {
      type: "checkbox",
      ariaLabel: entry.name,
      checked: ticked.has(entry.key),
      onchange,
    });
    return [box, entrySummary(entry)];
  }

  return {
    title: "Index",
    keys: () => ({ m: () => bar.querySelector(".main")?.click() }),
    element: h(
      "section",
      filters(
        values,
        ["search", "label", "dates", "correspondent", "doubtful"],
        "Search the index",
      ),
      list,
      bar,
    ),
    load: () => get("entries", { ...values, limit: PAGE_SIZE }),
    draw({ entries, total, updating }) {
      for (const entry of entries) if (ticked.has(entry.key)) ticked.set(entry.key, entry);
      const isFirst = !total && updating;
      const count = h("p.hint", `${counted(total, "entry", "entries")}, the most mentioned first.`);
      redraw(
        list,
        isFirst
          ? waiting()
          : [count, rows(entries.map(row), "No entry matches."), pager(values, total)],
      );
      drawBar();
    },
  };
}
