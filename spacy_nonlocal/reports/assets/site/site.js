// Starts what a page has of charts and search. Every page can be read without this.

const ROOT = new URL("../../", import.meta.url);

function visit(item) {
  location.assign(new URL(item.address, ROOT));
}

const CHARTS = {
  async map(box, places) {
    const { drawMap } = await import("../charts/map.js");
    await drawMap(box, places, visit);
  },
  async timeline(box, days) {
    const { drawTimeline } = await import("../charts/timeline.js");
    drawTimeline(box, days, ({ from }) => visit(days.find((day) => day.date >= from)));
  },
  async network(box, { people, pairs }) {
    const { drawNetwork } = await import("../charts/network.js");
    drawNetwork(box, people, pairs, (...chosen) => {
      const joins = ({ one, other }) => [one, other].every((n) => chosen.includes(people[n]));
      visit(chosen.length === 1 ? chosen[0] : pairs.find(joins));
    });
  },
};

const asked = new URLSearchParams(location.search);
const results = document.getElementById("results");
const text = document.getElementById("text");
if (results) {
  const { search } = await import("./search.js");
  await search(results, asked.get("q") ?? "");
} else if (text && asked.has("q")) {
  const { highlight } = await import("./phrases.js");
  highlight(text, asked.get("q"), Number(asked.get("n")));
}
const draw = (box) => CHARTS[box.dataset.chart](box, JSON.parse(box.firstElementChild.textContent));
await Promise.all([...document.querySelectorAll("[data-chart]")].map(draw));
// A chart has moved what is below it.
if (!text) document.querySelector(":target")?.scrollIntoView();
