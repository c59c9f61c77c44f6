// The rows of the decisions file.

import { address } from "../addresses.js";
import { save } from "../changes.js";
import { button, h, named, prose, redraw } from "../dom.js";
import { filters, PAGE_SIZE, pager, rows } from "../parts.js";
import { get, state } from "../server.js";
import { counted, described, whereItHolds } from "../words.js";

function row(decision, fault, linkedName) {
  const { name, document, start } = decision;
  const where = whereItHolds(decision);
  const remove = () =>
    save("remove", { removed: [decision] }, `the answer about “${name}” is removed`);
  const href = document
    ? address("read", { source: document, offset: start })
    : address("search", { search: name });
  return [
    h(
      "div.entry",
      h(
        "p.line",
        prose("b", name),
        prose("span", described(decision, linkedName)),
        h("small", fault ? where : h("a", { href }, where)),
      ),
      fault && prose("p.fault", fault),
    ),
    named(`Remove: ${name} ${where}`, button("Remove", remove, ".link")),
  ];
}

export function decisions(values) {
  const list = h("div.scroll");
  return {
    title: "Answers",
    element: h("section", filters(values, ["search"], "Search the answers"), list),
    load: () => get("decisions", { ...values, limit: PAGE_SIZE }),
    draw({ rows: found, faults, linked, faulty, total, contradictions }) {
      const useless = h(
        "a",
        { href: address("decisions", { doubtful: 1 }) },
        `${counted(faulty, "row matches", "rows match")} nothing.`,
      );
      redraw(
        list,
        h(
          "p.hint",
          `The rows of ${state.collection.file}, the newest first. A spreadsheet can edit it too. `,
          faulty > 0 && useless,
        ),
        contradictions.slice(0, PAGE_SIZE).map((text) => prose("p.notice", text)),
        rows(
          found.map((each, at) => row(each, faults[at], linked[at])),
          "There are none.",
        ),
        pager(values, total),
      );
    },
  };
}
