// What matches some words: entries, names to answer for, and places in the texts.

import { address } from "../addresses.js";
import { h, prose, redraw } from "../dom.js";
import { badge, filters, inContext, rows } from "../parts.js";
import { get } from "../server.js";
import { counted, described, joined } from "../words.js";
import { entrySummary } from "./index.js";

const FIRST_FEW = 5;

function nameRow({ name, label, tagged, missed, decision }) {
  const link = h("a.name", { href: address("questions", { name }), dir: "auto" }, name);
  const about = joined(
    counted(tagged + missed, "mention"),
    decision && `your answer: ${described(decision)}`,
  );
  return h("p.line", link, badge(decision?.label || label), h("small", about));
}

export function search(values) {
  const found = h("div.scroll");
  return {
    title: `Search for ${values.search ?? ""}`,
    element: h("section", filters(values, ["dates", "correspondent"]), found),
    async load() {
      const few = { ...values, skip: 0, limit: FIRST_FEW };
      const [texts, { names }, index] = await Promise.all([
        get("search", { ...values, limit: 20 }),
        get("names", few),
        get("entries", few),
      ]);
      return { ...texts, names, ...index };
    },
    draw({ entries, total, names, hits, documents, next }) {
      const { skip, ...rest } = values;
      const hit = (each) => inContext(each, h("mark.hit", each.text[1]));
      redraw(
        found,
        prose("h2", `“${values.search ?? ""}”`),
        !skip &&
          entries.length > 0 && [
            h("div.found-entries", h("h3", "In the index"), rows(entries.map(entrySummary))),
            total > entries.length &&
              h(
                "p.pager",
                h(
                  "a",
                  { href: address("index", rest) },
                  `All ${counted(total, "entry", "entries")}`,
                ),
              ),
          ],
        !skip &&
          names.length > 0 &&
          h("div.found-names", h("h3", "Say what kind of name it is"), rows(names.map(nameRow))),
        h(
          "div.found-texts",
          h("h3", `In the texts: ${counted(documents, "document")}`),
          rows(hits.map(hit), "These words are nowhere in the texts."),
        ),
        next !== null &&
          h("p.pager", h("a", { href: address("search", { ...values, skip: next }) }, "Next")),
      );
    },
  };
}
