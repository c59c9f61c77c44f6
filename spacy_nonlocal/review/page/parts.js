// What several views show.

import { entryAddress, restate, textAddress, whereAmI } from "./addresses.js";
import { button, h, named, prose } from "./dom.js";
import { state } from "./server.js";
import { busyWith, refresh } from "./shell.js";
import { correspondence, joined, kindOf, NOT_A_NAME, number } from "./words.js";

export const PAGE_SIZE = 40;

export function coloured(made, label) {
  made.style.setProperty("--label", new Map(state.status.colours).get(label) ?? "#ddd");
  return made;
}

export const badge = (label) => coloured(h("span.badge", kindOf(label)), label);

/** The style sheet draws the label, so that copied text is the text alone. */
export function nameMark(text, label, decided = false) {
  if (label === NOT_A_NAME) return h("mark.doubt", text);
  const made = coloured(h(decided ? "mark.entity.decided" : "mark.entity", text), label);
  made.dataset.label = kindOf(label);
  return made;
}

export const entryLink = (entry, more) =>
  h("a.name", { href: entryAddress(entry, more), dir: "auto" }, entry.name);

/** A mention in its sentence, with a link to that place in the text. */
export function inContext(context, mark, ...notes) {
  const [before, , after] = context.text;
  const about = joined(
    context.date,
    correspondence(context),
    context.page && `p. ${context.page}`,
    ...notes,
  );
  const link = h("a", { href: textAddress(context), dir: "auto" }, context.source);
  return h(
    "div.context",
    prose("p", before, mark, after),
    h("small", link, about && ` · ${about}`),
  );
}

export function rows(items, whenEmpty) {
  const drawn = items.map((item) => h("li", item));
  return h("ul.rows", drawn.length ? drawn : h("li.hint", whenEmpty));
}

/** Links to the pages before and after this one of a long list. */
export function pager(values, total) {
  const skip = Number(values.skip ?? 0);
  if (total <= PAGE_SIZE && !skip) return null;
  const to = (text, first) => {
    const asked = new URLSearchParams({ ...values, skip: first });
    return h("a", { href: `#/${whereAmI()[0]}?${asked}` }, text);
  };
  const last = PAGE_SIZE * Math.floor((total - 1) / PAGE_SIZE);
  return h(
    "nav.pager.line",
    { ariaLabel: "Pages of this list" },
    skip > 0 && [to("First", 0), to("Previous", Math.max(0, skip - PAGE_SIZE))],
    h(
      "span.hint",
      `${number(skip + 1)} to ${number(Math.min(total, skip + PAGE_SIZE))} of ${number(total)}`,
    ),
    skip < last && [to("Next", skip + PAGE_SIZE), to("Last", last)],
  );
}

/** A bar of controls, which keep `values` and the address as they say. */
export function filters(values, names, searchText = "") {
  const control = (name, made, read = () => made.value) => {
    made.value = values[name] ?? "";
    made.name = name;
    made.oninput = () => {
      if (!made.checkValidity()) return;
      values[name] = read();
      for (const key of ["skip", name]) if (key === "skip" || !values[key]) delete values[key];
      restate(values);
      busyWith(refresh);
    };
    return made;
  };
  const choice = (name, caption, all, options) => {
    const known = options.some(([value]) => value === values[name]) || !values[name];
    const every = [["", all], ...options, ...(known ? [] : [[values[name], values[name]]])];
    return control(
      name,
      named(
        caption,
        h(
          "select",
          every.map(([value, text]) => h("option", { value }, text)),
        ),
      ),
    );
  };
  const day = (name, caption) => {
    const shape = { type: "text", pattern: "\\d{4}(-\\d\\d){0,2}", placeholder: caption, size: 10 };
    return control(
      name,
      h("input", { ...shape, ariaLabel: caption, title: "Such as 1850, 1850-03 or 1850-03-04" }),
    );
  };
  const { correspondents, is_dated } = state.collection;
  const makers = {
    search: () =>
      control(
        "search",
        h("input", { type: "search", placeholder: searchText, ariaLabel: searchText }),
      ),
    label: () =>
      choice(
        "label",
        "Kind",
        "Any kind",
        state.status.labels.map((label) => [label, kindOf(label)]),
      ),
    dates: () => is_dated && [day("since", "From year"), day("until", "To year")],
    correspondent: () =>
      correspondents.length > 0 &&
      choice(
        "correspondent",
        "Correspondent",
        "Any correspondent",
        correspondents.map(([name, n]) => [name, `${name} (${number(n)})`]),
      ),
    doubtful: () => {
      const box = h("input", { type: "checkbox", checked: Boolean(values.doubtful) });
      return h(
        "label",
        control("doubtful", box, () => box.checked && "1"),
        " Doubtful only",
      );
    },
  };
  const controls = names.flatMap((name) => makers[name]()).filter(Boolean);
  if (controls.length < 3) return controls.length > 0 && h("div.bar", controls);
  const bar = h("div.bar.folding", controls);
  const toggle = button(
    "Filters",
    () => (toggle.ariaExpanded = bar.classList.toggle("open")),
    ".unfold",
  );
  toggle.ariaExpanded = false;
  controls[0].after(toggle);
  return bar;
}

export const waiting = () => h("p.hint", "The index is being made. That takes a moment.");
