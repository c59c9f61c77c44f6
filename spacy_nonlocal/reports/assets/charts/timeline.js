// Mentions over time, as bars of a day, a month, a year or a decade.
import { Frame, mentions, onKeys, Room, sayEmpty, shape, stepTo, textWidth } from "./frame.js";

const DAY = 86400000;
const HEIGHT = 170;
const TOP = 10;
const BASE = HEIGHT - 24;
const NARROWEST_BAR = 7;
const WIDEST_BAR = 56;

const yearOf = (day) => Number(day.slice(0, 4));
const digits = (number, length) => String(number).padStart(length, "0");
const dayNumber = (day) => Date.parse(`${day}T00:00:00Z`) / DAY;
const dayAt = (number) => new Date(number * DAY).toISOString().slice(0, 10);
const monthStart = (n) => `${digits(Math.floor(n / 12), 4)}-${digits((n % 12) + 1, 2)}-01`;

function spell(day, parts) {
  const date = new Date(dayNumber(day) * DAY);
  return `${date.toLocaleDateString("en-GB", { ...parts, timeZone: "UTC" })} ${yearOf(day)}`;
}

function years(length) {
  return {
    number: (day) => Math.floor(yearOf(day) / length),
    from: (n) => `${digits(Math.max(1, n * length), 4)}-01-01`,
    to: (n) => `${digits((n + 1) * length - 1, 4)}-12-31`,
    name: (n) => (length === 1 ? `${n}` : `${n * length}s`),
    strides: [1, 2, 5, 10, 20, 50, 100, 200, 500],
  };
}

// Each unit numbers its periods. A stride is a round distance between two labels.
const UNITS = {
  day: {
    number: dayNumber,
    from: dayAt,
    to: dayAt,
    name: (n) => spell(dayAt(n), { day: "numeric", month: "short" }),
    strides: [1, 2, 7, 14, 28],
  },
  month: {
    number: (day) => yearOf(day) * 12 + Number(day.slice(5, 7)) - 1,
    from: monthStart,
    to: (n) =>
      n % 12 === 11 ? `${monthStart(n).slice(0, 8)}31` : dayAt(dayNumber(monthStart(n + 1)) - 1),
    name: (n) => spell(monthStart(n), { month: "short" }),
    strides: [1, 2, 3, 6, 12, 24],
  },
  year: years(1),
  decade: years(10),
};

/** Draw `[{date, count}]`. Choosing a bar calls `onChoose({from, to})` with its first and last day. */
export function drawTimeline(box, dated, onChoose) {
  const days = dated.filter((day) => day.count > 0).sort((a, b) => (a.date < b.date ? -1 : 1));
  if (!days.length) {
    sayEmpty(box, "No mention has a date.");
    return;
  }
  const frame = new Frame(
    box,
    "timeline",
    "Mentions over time",
    "",
    "Arrow keys move between the bars, and Enter chooses one.",
  );
  frame.follow((width) => drawBars(frame, width, days, onChoose));
}

function drawBars(frame, width, days, onChoose) {
  const total = days.reduce((sum, day) => sum + day.count, 0);
  const left = textWidth(total.toLocaleString("en")) + 10;
  const span = (unit) => unit.number(days.at(-1).date) - unit.number(days[0].date) + 1;
  const most = Math.min(120, (width - left) / NARROWEST_BAR);
  // Dates that all begin a month or a year are taken to be known no better than that.
  const finest = ["-01", "-01-01"].filter((end) => days.every(({ date }) => date.endsWith(end)));
  const names = Object.keys(UNITS).slice(finest.length);
  const unitName = names.find((name) => span(UNITS[name]) <= most) ?? "decade";
  const unit = UNITS[unitName];
  const counts = new Map();
  for (const { date, count } of days) {
    counts.set(unit.number(date), (counts.get(unit.number(date)) ?? 0) + count);
  }
  const first = unit.number(days[0].date);
  const step = Math.min(WIDEST_BAR, (width - left) / span(unit));
  const highest = Math.max(...counts.values());
  const xOf = (period) => left + (period - first) * step;

  frame.setHeight(HEIGHT);
  frame.hint = `Mentions by ${unitName}. Choose a bar to see them.`;
  frame.caption.textContent = frame.hint;
  const axes = shape(frame.svg, "g", { class: "chart-axes", "aria-hidden": true });
  for (const [count, y] of [
    [0, BASE],
    [highest, TOP],
  ]) {
    shape(axes, "line", { x1: left, x2: width, y1: y + 0.5, y2: y + 0.5 });
    const label = count.toLocaleString("en");
    shape(axes, "text", { x: left - 6, y: y + 4, "text-anchor": "end" }, label);
  }
  const needed = textWidth(unit.name(first)) + 18;
  const stride = unit.strides.find((length) => length * step >= needed) ?? unit.strides.at(-1);
  const periods = Array.from({ length: span(unit) }, (_, index) => first + index);
  const round = periods.filter((period) => period % stride === 0);
  const room = new Room(width, 1);
  for (const period of round.length > 1 ? round : new Set([first, periods.at(-1)])) {
    const half = textWidth(unit.name(period)) / 2 + 3;
    const tick = xOf(period + 0.5);
    const x = Math.max(half, Math.min(Math.floor(width - half), tick));
    if (!room.claim([x - half, 0, x + half, 1])) continue;
    shape(axes, "line", { x1: tick, x2: tick, y1: BASE, y2: BASE + 5 });
    shape(axes, "text", { x, y: BASE + 18, "text-anchor": "middle" }, unit.name(period));
  }

  const bars = [...counts].map(([period, count]) => {
    const choose = () => onChoose({ from: unit.from(period), to: unit.to(period) });
    const name = `${unit.name(period)}: ${mentions(count)}`;
    const bar = frame.mark(frame.svg, "chart-bar", name, choose);
    const height = Math.max(2, ((BASE - TOP) * count) / highest);
    const gap = Math.min(3, step / 8);
    const x = xOf(period);
    shape(bar, "rect", { class: "chart-target", x, y: TOP, width: step, height: BASE - TOP });
    const size = { width: Math.max(1, step - 2 * gap), height };
    shape(bar, "rect", { class: "chart-ink", x: x + gap, y: BASE - height, ...size });
    onKeys(bar, (key) => {
      const next = stepTo(key, bars, bar);
      next?.focus();
      return next;
    });
    return bar;
  });
  frame.makeTabStop(bars[0]);
}
