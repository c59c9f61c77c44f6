// The collection as a map and as a network. Each leads to the mentions behind it.

import { address, entryAddress } from "../addresses.js";
import { h, redraw } from "../dom.js";
import { filters, waiting } from "../parts.js";
import { get } from "../server.js";
import { counted } from "../words.js";

function overview(title, route, values, draw) {
  const box = h("div.scroll");
  const chart = h("div");
  return {
    title,
    element: h("section", filters(values, ["dates", "correspondent"]), box),
    async load() {
      // The libraries are fetched only when they are wanted.
      this.charts ??= await import(`../charts/${route}.js`);
      return get(route, values);
    },
    draw(reply) {
      const show = (...notes) => redraw(box, notes, chart);
      if (!(reply.places ?? reply.people)) return redraw(box, waiting());
      return draw(this.charts, chart, reply, show);
    },
  };
}

export function map(values) {
  return overview(
    "Map",
    "map",
    values,
    ({ drawMap }, chart, { places, unplaced, credit }, show) => {
      const rest = unplaced > 0 && [
        h(
          "a",
          { href: address("index", { ...values, label: "LOC" }) },
          counted(unplaced, "other place"),
        ),
        " cannot be shown. Coordinates come from your register, or from --register geonames. ",
      ];
      show(h("p.hint", `${counted(places.length, "place")}. `, rest, credit));
      return drawMap(chart, places, (place) => location.assign(entryAddress(place, values)));
    },
  );
}

export function network(values) {
  return overview(
    "Network",
    "network",
    values,
    ({ drawNetwork }, chart, { people, pairs }, show) => {
      const who = counted(people.length, "person who is", "people who are");
      show(
        h(
          "p.hint",
          `The ${who} mentioned most. A line joins those who appear in one letter, or in one passage of a long text.`,
        ),
      );
      drawNetwork(chart, people, pairs, (person, other) => {
        location.assign(entryAddress(person, { ...values, beside: other?.key, with: other?.name }));
      });
    },
  );
}
