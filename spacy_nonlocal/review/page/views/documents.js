// The list of documents, by date.

import { textAddress } from "../addresses.js";
import { button, h, prose, redraw } from "../dom.js";
import { filters, PAGE_SIZE, pager, rows } from "../parts.js";
import { get, post, state } from "../server.js";
import { correspondence, counted, joined, number } from "../words.js";

export const aboutDocument = (each) =>
  joined(each.title && each.source, each.date, correspondence(each), each.place);

function row({ names: [count, doubts], ...each }) {
  const found = joined(
    count > 0 && counted(count, "name"),
    doubts > 0 && `${number(doubts)} doubtful`,
  );
  const link = h("a.name", { href: textAddress(each), dir: "auto" }, each.title || each.source);
  return h("div.entry", h("p.line", link, h("small", found)), prose("p.hint", aboutDocument(each)));
}

export function documents(values) {
  const list = h("div.scroll");
  return {
    title: "Documents",
    element: h(
      "section",
      filters(values, ["search", "label", "dates", "correspondent", "doubtful"], "Find a document"),
      list,
    ),
    load: () => get("documents", { ...values, limit: PAGE_SIZE }),
    draw({ details, total }) {
      const { twins } = state.collection;
      const warning = `Several documents have one id (${twins.join(", ")}). An answer about one holds in all of them, so give each its own.`;
      redraw(
        list,
        twins.length > 0 && prose("p.notice", warning),
        h(
          "p.line",
          h("span.hint", counted(total, "document")),
          button("Look for new documents", () => post("refresh", {}), ".minor.push"),
        ),
        rows(details.map(row), "No document matches."),
        pager(values, total),
      );
    },
  };
}
