// What the charts share: a figure that follows its box, marks that take keys, and room for labels.

const SVG = "http://www.w3.org/2000/svg";
const NARROWEST = 200;
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, Helvetica, Arial, sans-serif";

export function shape(parent, tag, attributes = {}, text = "") {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

export function element(parent, tag, className, text = "") {
  const made = document.createElement(tag);
  made.className = className;
  made.textContent = text;
  return parent.appendChild(made);
}

export function mentions(count) {
  return `${count.toLocaleString("en")} ${count === 1 ? "mention" : "mentions"}`;
}

export function textWidth(text) {
  return ruler.measureText(text).width;
}

export function shorten(text, width) {
  if (textWidth(text) <= width) return text;
  const letters = [...text].slice(0, width / 3);
  while (letters.length > 1 && textWidth(`${letters.join("")}…`) > width) letters.pop();
  return `${letters.join("").trimEnd()}…`;
}

export function sayEmpty(box, message) {
  box.replaceChildren();
  element(box, "p", "chart-empty", message);
}

/** Rectangles that may not overlap, each as [left, top, right, bottom]. */
export class Room {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: [] });
  }

  /** Take the rectangle if it is inside and free, and say whether it was. */
  claim(area) {
    const [left, top, right, bottom] = area;
    if (left < 0 || top < 0 || right > this.width || bottom > this.height) return false;
    if (this.taken.some((t) => left < t[2] && right > t[0] && top < t[3] && bottom > t[1])) {
      return false;
    }
    this.taken.push(area);
    return true;
  }
}

/** A figure in place of the box's content. Its caption tells of the mark that is pointed at. */
export class Frame {
  constructor(box, kind, name, hint, keys) {
    box.replaceChildren();
    this.figure = element(box, "figure", `chart chart-${kind}`);
    this.stage = element(this.figure, "div", "chart-stage");
    this.svg = shape(this.stage, "svg", { role: "group", "aria-label": `${name}. ${keys}` });
    this.hint = hint;
    this.caption = element(this.figure, "figcaption", "chart-caption", hint);
    element(this.figure, "p", "chart-keys", keys);
  }

  /** Draw now, and again when the width changes, as when a hidden box is shown. */
  follow(draw) {
    const redraw = () => {
      const width = Math.max(NARROWEST, this.figure.clientWidth || this.width || 640);
      if (width === this.width) return;
      this.width = width;
      this.svg.replaceChildren();
      draw(width);
    };
    redraw();
    // In the next frame, since drawing changes the size that is observed.
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(this.figure);
  }

  setHeight(height) {
    this.svg.setAttribute("width", this.width);
    this.svg.setAttribute("height", height);
  }

  /** A group that acts as a button. Of a chart's marks, the last one focused is the tab stop. */
  mark(parent, className, name, choose) {
    const mark = shape(parent, "g", {
      class: `chart-mark ${className}`,
      role: "button",
      tabindex: -1,
      "aria-label": name,
    });
    const tell = (text) => {
      this.caption.textContent = text;
    };
    mark.addEventListener("click", choose);
    mark.addEventListener("pointerenter", () => tell(name));
    mark.addEventListener("pointerleave", () => tell(this.hint));
    mark.addEventListener("blur", () => tell(this.hint));
    mark.addEventListener("focus", () => {
      this.makeTabStop(mark);
      tell(name);
    });
    onKeys(mark, (key) => {
      if (key !== "Enter" && key !== " ") return false;
      choose();
      return true;
    });
    return mark;
  }

  makeTabStop(mark) {
    this.svg.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
    mark.setAttribute("tabindex", 0);
  }
}

/** Keys for which `handle` gives true go no further, so the page's own keys stay out of it. */
export function onKeys(target, handle) {
  target.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !handle(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
  });
}

/** The item that an arrow, Home or End leads to, or undefined for another key. */
export function stepTo(key, items, current) {
  if (key === "Home") return items[0];
  if (key === "End") return items.at(-1);
  if (!(key in STEPS)) return undefined;
  return items[Math.max(0, Math.min(items.length - 1, items.indexOf(current) + STEPS[key]))];
}
