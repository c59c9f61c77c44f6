// Who appears with whom. Only the telling lines are drawn; a person's others show on pointing.
import {
  Frame,
  mentions,
  onKeys,
  Room,
  sayEmpty,
  shape,
  shorten,
  stepTo,
  textWidth,
} from "./frame.js";
import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
} from "./vendor/d3.js";

const LABEL_HEIGHT = 17;
const AREA_OF_A_PERSON = 8500;

/**
 * Draw people `{name, count}` and pairs `{one, other, count}` of their indexes.
 * Calls `onChoose(person)` for a person, and `onChoose(person, otherPerson)` for a line.
 */
export function drawNetwork(box, people, pairs, onChoose) {
  if (!people.length) {
    sayEmpty(box, "No two people appear together.");
    return;
  }
  const frame = new Frame(
    box,
    "network",
    "Who appears with whom",
    "Lines join those most often named together. Choose a person or a line.",
    "Left and right move between people, down and up between a person's lines. Enter chooses.",
  );
  frame.follow((width) => {
    const most = Math.max(1, ...people.map((person) => person.count || 0));
    const nodes = people.map((person) => ({
      person,
      radius: 4 + 11 * Math.sqrt((person.count || 0) / most),
      label: shorten(person.name, width < 500 ? 120 : 160),
      links: [],
    }));
    const links = linksOf(nodes, pairs);
    frame.setHeight(layOut(nodes, links, width));
    draw(frame, nodes, links, onChoose);
  });
}

/** Mark as `shown` the lines that hold each group together, and then the closest of the rest. */
function linksOf(nodes, pairs) {
  const links = pairs
    .filter(({ one, other }) => one !== other)
    .map(({ one, other, count }) => ({ source: nodes[one], target: nodes[other], count }))
    .sort((a, b) => b.count - a.count);
  for (const link of links) for (const end of [link.source, link.target]) end.links.push(link);
  // Discounted by how often the two are named at all, or every line would lead to the writer.
  const totals = new Map(nodes.map((n) => [n, n.links.reduce((sum, l) => sum + l.count, 0)]));
  const closeness = (l) => l.count / (totals.get(l.source) * totals.get(l.target)) ** 0.35;
  const closest = [...links].sort((a, b) => closeness(b) - closeness(a));
  const groups = new Map(nodes.map((node) => [node, node]));
  const groupOf = (node) => (groups.get(node) === node ? node : groupOf(groups.get(node)));
  for (const link of closest) {
    link.shown = groupOf(link.source) !== groupOf(link.target);
    groups.set(groupOf(link.source), groupOf(link.target));
  }
  const spare = closest.filter((link) => !link.shown).slice(0, Math.max(10, nodes.length / 3));
  for (const link of spare) link.shown = true;
  return links;
}

/** Give each node a place where its name covers no other, and return the height needed. */
function layOut(nodes, links, width) {
  const area = nodes.reduce((sum, n) => sum + textWidth(n.label) * (2 * n.radius + 20) * 2.4, 0);
  const least = Math.min(520, 100 + 85 * Math.sqrt(nodes.length));
  const height = Math.max(least, 120 + Math.max(area, nodes.length * AREA_OF_A_PERSON) / width);
  const shown = links.filter((link) => link.shown);
  const tall = Math.max(0.4, Math.min(2.5, height / width));
  forceSimulation(nodes)
    .force("lines", forceLink(shown).distance(50))
    .force("apart", forceManyBody().strength(-260))
    .force("room", forceCollide(30))
    .force("x", forceX().strength(0.07 * tall))
    .force("y", forceY().strength(0.07 / tall))
    .stop()
    .tick(300);
  stretch(nodes, "x", width, Math.max(56, (width - 170 * Math.sqrt(nodes.length)) / 2 - 60));
  stretch(nodes, "y", height, 36);
  const room = new Room(width, Infinity);
  for (const node of [...nodes].sort((a, b) => b.radius - a.radius)) settle(node, room);
  return Math.ceil(Math.max(height, ...room.taken.map((area) => area[3] + 8)));
}

function stretch(nodes, axis, length, margin) {
  const low = Math.min(...nodes.map((node) => node[axis]));
  const range = Math.max(...nodes.map((node) => node[axis])) - low;
  for (const node of nodes) {
    node[axis] = margin + (range ? (node[axis] - low) / range : 0.5) * (length - 2 * margin);
  }
}

/** Move a node along a spiral to the nearest free place. Below the rest there always is one. */
function settle(node, room) {
  const half = Math.max(node.radius, textWidth(node.label) / 2) + 4;
  for (let turn = 0; ; turn++) {
    const x = node.x + 3 * Math.sqrt(turn) * Math.cos(turn * 2.4);
    const y = node.y + 3 * Math.sqrt(turn) * Math.sin(turn * 2.4);
    if (room.claim([x - half, y - node.radius - 4, x + half, y + node.radius + LABEL_HEIGHT])) {
      Object.assign(node, { x, y });
      return;
    }
  }
}

function draw(frame, nodes, links, onChoose) {
  const most = links[0]?.count;
  for (const link of [...links].reverse()) {
    const { source, target, count } = link;
    const times = count === 1 ? "once" : `${count.toLocaleString("en")} times`;
    const name = `${source.person.name} and ${target.person.name}: together ${times}`;
    const choose = () => onChoose(source.person, target.person);
    link.mark = frame.mark(frame.svg, link.shown ? "chart-line" : "chart-line weak", name, choose);
    const ends = { x1: source.x, y1: source.y, x2: target.x, y2: target.y };
    const thickness = 0.8 + 3.2 * Math.sqrt(count / most);
    shape(link.mark, "line", { class: "chart-target", ...ends });
    shape(link.mark, "line", { class: "chart-ink", "stroke-width": thickness, ...ends });
  }
  const light = (node) => {
    frame.svg.classList.toggle("pointed", Boolean(node));
    for (const mark of frame.svg.querySelectorAll(".lit")) mark.classList.remove("lit");
    node?.mark.classList.add("lit");
    for (const link of node?.links ?? []) {
      for (const part of [link, link.source, link.target]) part.mark.classList.add("lit");
    }
  };
  const ordered = [...nodes].sort((a, b) => b.person.count - a.person.count);
  let current = ordered[0];
  for (const node of ordered) {
    const { person, x, y, radius } = node;
    const name = `${person.name}: ${mentions(person.count)}`;
    node.mark = frame.mark(frame.svg, "chart-person", name, () => onChoose(person));
    const area = { x: x - 14, y: y - radius - 3, width: 28, height: 2 * radius + LABEL_HEIGHT };
    shape(node.mark, "rect", { class: "chart-target", ...area });
    shape(node.mark, "circle", { class: "chart-ink", cx: x, cy: y, r: radius });
    shape(node.mark, "text", { x, y: y + radius + 13, "text-anchor": "middle" }, node.label);
    node.mark.addEventListener("pointerenter", () => light(node));
    node.mark.addEventListener("pointerleave", () => light(null));
    node.mark.addEventListener("focus", () => {
      current = node;
      light(node);
    });
  }
  const move = (key) => {
    const own = [current, ...current.links];
    const focused = own.find((part) => part.mark === document.activeElement);
    const vertical = key === "ArrowUp" || key === "ArrowDown";
    const next = vertical ? stepTo(key, own, focused) : stepTo(key, ordered, current);
    if (next && vertical) light(current); // a weak line takes the focus only while it shows
    next?.mark.focus();
    return next;
  };
  for (const { mark } of [...nodes, ...links]) {
    onKeys(mark, move);
    mark.addEventListener("blur", (event) => {
      if (frame.svg.contains(event.relatedTarget)) return;
      frame.makeTabStop(current.mark);
      light(null);
    });
  }
  frame.makeTabStop(current.mark);
}
