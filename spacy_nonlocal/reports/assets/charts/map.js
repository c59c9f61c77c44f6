// Places on a map that needs no network. Those too close to tell apart share a dot.
import {
  element,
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
import { feature, geoMercator, geoPath, select, zoom, zoomIdentity } from "./vendor/d3.js";

const WORLD = 4096; // its width in pixels at scale 1
const CLOSEST = 1024; // the largest scale: streets
const FITTED = 40; // the largest scale at the start: a county or two
const ALONE = 4; // the scale for a single spot, with enough coast to know it by
const CROWDED = 17; // pixels between dots
const LISTED = 12; // a dot with more places than this is zoomed into, if that parts them
const RANKS = [[0, 1], [1, 5], [5, 20], [20]];
let background;

/** Draw places `{name, latitude, longitude, count}`. Choosing one calls `onChoose(place)`. */
export async function drawMap(box, places, onChoose) {
  const located = places.filter((p) => Number.isFinite(p.latitude) && Number.isFinite(p.longitude));
  if (!located.length) {
    sayEmpty(box, "No place has coordinates.");
    return;
  }
  const map = new PlaceMap(box, located, onChoose);
  try {
    background ??= Promise.all(["countries", "towns"].map(fetchVendored));
    map.setBackground(...(await background));
  } catch (error) {
    background = undefined;
    element(map.frame.figure, "p", "chart-empty", `The coasts are missing: ${error.message}`);
  }
}

async function fetchVendored(name) {
  const response = await fetch(new URL(`vendor/${name}.json`, import.meta.url));
  if (!response.ok) throw new Error(`${name}.json could not be loaded.`);
  return response.json();
}

/** Mercator's, turned to the Pacific if the places lie on both sides of the date line. */
function projectionFor(places) {
  const pacific = places.every((place) => Math.abs(place.longitude) > 100);
  const projection = geoMercator().scale(WORLD / 2 / Math.PI);
  return projection.translate([WORLD / 2, WORLD / 2]).rotate([pacific ? 180 : 0, 0]);
}

/** Reading, for "Reading, Berkshire". A short remark at the end, such as "(probably)", stays. */
function shortName(place) {
  const remark = / \([^()]{1,10}\)$/.exec(place.name)?.[0] ?? "";
  const name = place.name.slice(0, place.name.length - remark.length);
  return shorten(name.split(",")[0] || name, 130) + remark;
}

function extentOf(points) {
  return ["x", "y"].map((axis) => {
    const values = points.map((point) => point[axis]).sort((a, b) => a - b);
    return { middle: (values[0] + values.at(-1)) / 2, length: values.at(-1) - values[0] };
  });
}

/** Join each point to a more mentioned one that is near it at this scale. */
function dotsAt(points, scale) {
  const reach = CROWDED / scale;
  const cells = new Map();
  const dots = [];
  for (const point of points) {
    const cell = Math.floor(point.x / reach) * 1e6 + Math.floor(point.y / reach);
    const near = [-1e6, 0, 1e6]
      .flatMap((column) => [-1, 0, 1].flatMap((row) => cells.get(cell + column + row) ?? []))
      .find((dot) => Math.hypot(dot.x - point.x, dot.y - point.y) < reach);
    const dot = near ?? { x: point.x, y: point.y, points: [], count: 0 };
    dot.points.push(point);
    dot.count += point.place.count;
    if (near) continue;
    dots.push(dot);
    cells.set(cell, [...(cells.get(cell) ?? []), dot]);
  }
  return dots;
}

class PlaceMap {
  constructor(box, places, onChoose) {
    this.onChoose = onChoose;
    this.projection = projectionFor(places);
    this.points = [...places]
      .sort((a, b) => b.count - a.count)
      .map((place) => ({ place, ...this.project(place.latitude, place.longitude) }));
    this.current = this.points[0];
    this.names = new Set(places.map((place) => place.name.split(/,| \(/)[0]));
    this.outlines = [];
    this.towns = [];
    this.frame = new Frame(
      box,
      "map",
      "Map of the places",
      "Choose a place to see its mentions. Drag to move the map.",
      "Arrow keys move between places, + and - zoom, 0 shows them all, and Enter chooses one.",
    );
    this.zoom = zoom()
      .extent(() => [
        [0, 0],
        [this.frame.width, this.height],
      ])
      .scaleExtent([0.06, CLOSEST])
      .translateExtent([
        [0, 0],
        [WORLD, WORLD],
      ])
      .clickDistance(4)
      .on("zoom", (event) => this.show(event.transform));
    this.surface = select(this.frame.svg).call(this.zoom);
    this.addControls();
    this.frame.follow((width) => {
      this.height = Math.round(Math.max(340, Math.min(560, width * 0.62)));
      this.frame.setHeight(this.height);
      this.land = shape(this.frame.svg, "g", { class: "chart-land" });
      this.townLayer = shape(this.frame.svg, "g", { class: "chart-towns", "aria-hidden": true });
      this.dotLayer = shape(this.frame.svg, "g");
      this.drawLand();
      this.fit(this.points, FITTED);
    });
  }

  project(latitude, longitude) {
    const [x, y] = this.projection([longitude, Math.max(-84, Math.min(84, latitude))]);
    return { x, y };
  }

  addControls() {
    const actions = {
      "+": ["+", "Zoom in", () => this.zoomBy(2)],
      "-": ["−", "Zoom out", () => this.zoomBy(0.5)],
      "0": ["All", "Show all the places", () => this.fit(this.points, FITTED)],
    };
    const controls = element(this.frame.stage, "div", "chart-controls");
    for (const [sign, name, act] of [..."+-0"].map((key) => actions[key])) {
      const button = element(controls, "button", "", sign);
      Object.assign(button, { type: "button", title: name, tabIndex: -1, onclick: act });
      button.setAttribute("aria-label", name);
    }
    element(this.frame.stage, "p", "chart-credit", "Natural Earth; towns: GeoNames, CC BY 4.0");
    this.choices = element(this.frame.figure, "div", "chart-choices");
    this.choices.setAttribute("role", "group");
    this.choices.setAttribute("aria-label", "The places at this dot");
    onKeys(this.frame.svg, (key) => {
      const action = actions[key === "=" ? "+" : key];
      action?.[2]();
      const next = stepTo(key, this.dots, this.currentDot());
      if (next) this.goTo(next);
      return action ?? next;
    });
    onKeys(this.choices, (key) => {
      const next = stepTo(key, [...this.choices.children], document.activeElement);
      next?.focus();
      if (key !== "Escape") return next;
      this.goTo(this.currentDot());
      return true;
    });
  }

  setBackground(world, towns) {
    const outlineOf = geoPath(this.projection).digits(2);
    this.outlines = feature(world, world.objects.countries).features.map((f) => outlineOf(f));
    this.towns = towns.map(([name, ...position]) => ({ name, ...this.project(...position) }));
    this.drawLand();
    this.show(this.view);
  }

  drawLand() {
    for (const outline of this.outlines) if (outline) shape(this.land, "path", { d: outline });
  }

  fit(points, closest) {
    const [across, down] = extentOf(points);
    const { width } = this.frame;
    const fitting = Math.min((width - 100) / across.length, (this.height - 70) / down.length);
    const scale = Math.max(0.06, Math.min(closest, Number.isFinite(fitting) ? fitting : ALONE));
    const view = zoomIdentity.translate(width / 2, this.height / 2).scale(scale);
    this.surface.call(this.zoom.transform, view.translate(-across.middle, -down.middle));
  }

  zoomBy(factor) {
    const byKey = this.dotLayer.contains(document.activeElement);
    const around = byKey ? this.view.apply([this.current.x, this.current.y]) : undefined;
    this.surface.call(this.zoom.scaleBy, factor, around);
  }

  currentDot() {
    return this.dots.find((dot) => dot.points.includes(this.current));
  }

  /** Where a point is in the picture, or null if it is outside. */
  onScreen(point) {
    const [x, y] = this.view.apply([point.x, point.y]);
    return x >= 0 && y >= 0 && x <= this.frame.width && y <= this.height ? { x, y } : null;
  }

  goTo(dot) {
    this.current = dot.points[0];
    this.choices.replaceChildren();
    if (!this.onScreen(dot)) this.surface.call(this.zoom.translateTo, dot.x, dot.y);
    dot.mark.focus({ preventScroll: true });
  }

  choose(dot) {
    this.current = dot.points[0];
    this.choices.replaceChildren();
    if (dot.points.length === 1) {
      this.onChoose(this.current.place);
      return;
    }
    const parted = dot.points.length > LISTED && dotsAt(dot.points, CLOSEST).length > 1;
    if (parted) this.fit(dot.points, CLOSEST);
    for (const { place } of parted ? dot.points.slice(0, LISTED) : dot.points) {
      const button = element(this.choices, "button", "", place.name);
      Object.assign(button, { type: "button", tabIndex: -1, title: mentions(place.count) });
      button.addEventListener("click", () => this.onChoose(place));
    }
    this.choices.firstChild.focus();
  }

  show(view) {
    if (view.k !== this.view?.k) this.dots = dotsAt(this.points, view.k);
    this.view = view;
    this.land.setAttribute("transform", view);
    const room = new Room(this.frame.width, this.height);
    room.claim([this.frame.width - 48, 0, this.frame.width, 116]); // the controls
    room.claim([this.frame.width - 230, this.height - 16, this.frame.width, this.height]);
    this.drawDots(room);
    this.drawTowns(room);
  }

  drawDots(room) {
    const focused = this.dotLayer.contains(document.activeElement);
    const most = this.dots.reduce((count, dot) => Math.max(count, dot.count), 1);
    const shown = this.dots.filter((dot) => this.onScreen(dot));
    // One dot is always there, to be the tab stop.
    const stop = [this.currentDot(), ...shown].find((dot) => this.onScreen(dot)) ?? this.dots[0];
    // A mark under a finger must stay in the page, or the rest of the gesture is lost.
    this.dotLayer.replaceChildren(...this.dotLayer.querySelectorAll(".touched"));
    for (const kept of this.dotLayer.children) kept.setAttribute("display", "none");
    for (const dot of (shown.length ? [...shown] : [stop]).reverse()) this.drawDot(dot, most);
    // A label may cover a dot of a later rank, so that the greatest places always have theirs.
    for (const [from, to] of RANKS) {
      const ranked = shown.slice(from, to);
      for (const { cx, cy, r } of ranked.map((dot) => dot.circle)) {
        room.taken.push([cx - r, cy - r, cx + r, cy + r]);
      }
      for (const dot of ranked.slice(0, 50)) this.label(dot, room);
    }
    this.frame.makeTabStop(stop.mark);
    if (focused) stop.mark.focus({ preventScroll: true });
  }

  drawDot(dot, most) {
    const [cx, cy] = this.view.apply([dot.x, dot.y]);
    dot.circle = { cx, cy, r: 3.5 + 10 * Math.sqrt(dot.count / most) };
    const others = dot.points.length - 1;
    const rest = others ? ` and ${others} more ${others === 1 ? "place" : "places"}` : "";
    const name = `${dot.points[0].place.name}${rest}: ${mentions(dot.count)}`;
    const mark = this.frame.mark(this.dotLayer, "chart-place", name, () => this.choose(dot));
    shape(mark, "circle", { class: "chart-target", ...dot.circle, r: 9 });
    shape(mark, "circle", { class: "chart-ink", ...dot.circle });
    mark.addEventListener("focus", () => {
      if (!dot.points.includes(this.current)) this.current = dot.points[0];
    });
    mark.addEventListener("touchstart", () => mark.classList.add("touched"), { passive: true });
    mark.addEventListener("touchend", () => mark.classList.remove("touched"));
    dot.mark = mark;
  }

  label(dot, room) {
    const others = dot.points.length - 1;
    const text = shortName(dot.points[0].place) + (others ? ` +${others}` : "");
    const width = textWidth(text) + 2;
    const { cx, cy, r } = dot.circle;
    const corner = [
      [cx + r + 2, cy - 8],
      [cx - r - 2 - width, cy - 8],
      [cx - width / 2, cy - r - 17],
      [cx - width / 2, cy + r + 1],
    ].find(([x, y]) => room.claim([x, y, x + width, y + 16]));
    if (corner) shape(dot.mark, "text", { x: corner[0] + 1, y: corner[1] + 12 }, text);
  }

  /** A few of the largest towns in sight, where there is room, to tell where one is. */
  drawTowns(room) {
    this.townLayer.replaceChildren();
    const inSight = this.towns.filter((town) => this.onScreen(town)).slice(0, 40);
    let wanted = Math.round((this.frame.width * this.height) / 40000) + 2;
    for (const town of inSight.filter(({ name }) => !this.names.has(name))) {
      const { x, y } = this.onScreen(town);
      if (!room.claim([x - 10, y - 16, x + textWidth(town.name) + 14, y + 16])) continue;
      shape(this.townLayer, "circle", { cx: x, cy: y, r: 1.8 });
      shape(this.townLayer, "text", { x: x + 5, y: y + 4 }, town.name);
      if (--wanted === 0) return;
    }
  }
}
