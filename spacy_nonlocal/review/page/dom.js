// Making elements. Users' text enters the page only as text nodes, through h().

export const byId = (id) => document.getElementById(id);

/** `h("p.hint", {title: "…"}, "text", child)`. The properties may be left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  if (children[0]?.constructor === Object) Object.assign(made, children.shift());
  return fill(made, children);
}

/** Replace the children. Lists are flattened, and what is false or empty is left out. */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return parent;
}

/** An element for users' text, which may run from right to left. */
export const prose = (selector, ...children) => h(selector, { dir: "auto" }, ...children);

/** The second click of a double click would act on whatever has moved under the pointer. */
export function button(text, onClick, classes = "", key = "") {
  const onclick = (event) => event.detail > 1 || onClick();
  return h(`button${classes}`, { type: "button", onclick }, key && [h("kbd", key), " "], text);
}

export const named = (ariaLabel, made) => Object.assign(made, { ariaLabel });

/** Redraw a box. What was unfolded stays so, and what has the same text or name gets the focus. */
export function redraw(box, ...children) {
  const nameOf = (each) => `${each.tagName} ${each.ariaLabel ?? each.textContent}`;
  const focused = box.contains(document.activeElement) && nameOf(document.activeElement);
  const unfolded = [...box.querySelectorAll("details")].map((each) => each.open);
  fill(box, children);
  for (const [at, each] of box.querySelectorAll("details").entries()) each.open = unfolded[at];
  if (!focused) return;
  const controls = [...box.querySelectorAll("a, button, input, summary, [tabindex]")];
  (controls.find((each) => nameOf(each) === focused) ?? byId("content")).focus({
    preventScroll: true,
  });
}
