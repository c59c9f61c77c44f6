// The files that can be made of the index.

import { button, h, redraw } from "../dom.js";
import { rows } from "../parts.js";
import { get, request } from "../server.js";
import { say } from "../shell.js";

const EXPORTS = {
  "To publish": [
    [
      "site.zip",
      "A folder of web pages, with the index, the texts, search and a map. Unpack it on any web server.",
    ],
    ["edition.zip", "Your TEI files, with the names marked and linked"],
    ["index.html", "The index from A to Z on one page, for printing"],
  ],
  "To work on": [
    ["index.xlsx", "The index as a workbook, with a sheet of every mention"],
    ["index.csv", "The index as a plain table"],
    ["index.xml", "The index as a TEI register"],
    ["tagged.csv", "Every mention, with its document and place"],
  ],
  "For other programs": [
    ["index.geojson", "The places, for a map"],
    ["index.gexf", "Who appears with whom, for Gephi"],
    ["index.jsonl", "The index, an entry to a line"],
    ["tagged.jsonl", "The texts with their names marked"],
  ],
};

const siteTitle = h("input", {
  type: "text",
  placeholder: "Its title",
  ariaLabel: "The site's title",
});

async function download(control, name) {
  control.disabled = true;
  say(`Making ${name}…`);
  try {
    const href = URL.createObjectURL(
      await (await request(`export/${name}`, { title: siteTitle.value })).blob(),
    );
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    say(`${name} is among your downloads.`);
  } finally {
    control.disabled = false;
  }
}

function row([name, purpose]) {
  const control = button(name, () => download(control, name), ".download");
  return [control, h("span", purpose, " ", name === "site.zip" && siteTitle)];
}

export function exports() {
  const list = h("div.scroll");
  return {
    title: "Export",
    element: h("section", list),
    load: () => get("collection"),
    draw({ is_tei }) {
      const possible = (files) => files.filter(([name]) => is_tei || name !== "edition.zip");
      const sections = Object.entries(EXPORTS).map(([heading, files]) => [
        h("h3", heading),
        rows(possible(files).map(row)),
      ]);
      redraw(list, h("p.hint", "Each is made with all your answers so far."), sections);
    },
  };
}
