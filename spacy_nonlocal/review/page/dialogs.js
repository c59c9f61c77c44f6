// Asking for a text, a yes, or an entry. Each resolves to null if the user thinks better of it.

import { button, fill, h, prose } from "./dom.js";
import { badge, coloured } from "./parts.js";
import { get, state } from "./server.js";
import { counted, facts, joined, kindOf, NOT_A_NAME } from "./words.js";

function ask(heading, build) {
  return new Promise((resolve) => {
    let result = null;
    const finish = (value) => {
      result = value;
      dialog.close();
    };
    const [parts, submit] = build(finish);
    const onsubmit = (event) => {
      event.preventDefault();
      submit();
    };
    const dialog = h(
      "dialog",
      { ariaLabel: heading },
      h("form", { onsubmit }, prose("h2", heading), parts),
    );
    dialog.onclose = () => {
      dialog.remove();
      resolve(result);
    };
    document.body.append(dialog);
    dialog.showModal();
    dialog.querySelector("input")?.select();
  });
}

const ending = (finish, yes) =>
  h(
    "p.line",
    yes && h("button.main", yes),
    button("Cancel", () => finish(null)),
  );

/** Words that are selected in `quote` become the answer. */
export function askForText(heading, hint, value = "", quote = null) {
  return ask(heading, (finish) => {
    const input = h("input", {
      type: "text",
      value,
      required: true,
      dir: "auto",
      ariaLabel: heading,
    });
    const shown = quote && prose("blockquote", quote);
    shown?.addEventListener("mouseup", () => {
      input.value = getSelection().toString().trim() || input.value;
      input.focus();
    });
    return [
      [h("p.hint", hint), shown, input, ending(finish, "OK")],
      () => finish(input.value.trim() || null),
    ];
  });
}

export function confirm(heading, hint, yes) {
  return ask(heading, (finish) => [
    [prose("p.hint", hint), ending(finish, yes)],
    () => finish(true),
  ]);
}

/** Resolves to the part of a request that gives some names another kind. */
export function askForKind(heading) {
  return ask(heading, (finish) => {
    const kinds = [...state.status.labels, NOT_A_NAME].map((label) =>
      coloured(
        button(kindOf(label), () => finish({ to: { label } }), ".label"),
        label,
      ),
    );
    return [[h("p.line", kinds), ending(finish)], () => {}];
  });
}

/** Resolves to the part of a request that says where to file some names, and the name there. */
export function askForEntry(heading, search, besides = null) {
  return ask(heading, (finish) => {
    const caption = state.collection.has_register
      ? "Search the register and the index"
      : "Search the index";
    const input = h("input", { type: "text", value: search, dir: "auto", ariaLabel: caption });
    const list = h("div.choices");
    const choice = (to, name, ...details) =>
      button([prose("b", name), " ", ...details], () => finish({ to, name }), ".choice");
    const uses = (count) => count > 0 && counted(count, "mention");
    let calls = 0;
    async function find() {
      const [call, words] = [++calls, input.value.trim()];
      list.ariaBusy = true;
      const { listed, entries } = await get("choices", { search: words, limit: 8 });
      if (call !== calls) return;
      const others = entries.filter(({ key }) => key !== besides?.key);
      const known = listed.filter(({ ref }) => ref !== besides?.id);
      fill(
        list,
        known.length > 0 && h("h3", "In the register"),
        known.map((each) =>
          choice({ ref: each.ref }, each.name, h("small", joined(facts(each), uses(each.count)))),
        ),
        others.length > 0 && h("h3", "In the index"),
        others.map((each) =>
          choice(
            { to: each.key, to_name: each.name },
            each.name,
            badge(each.label),
            " ",
            h("small", uses(each.count)),
          ),
        ),
        words && [h("h3", "Or make a new entry"), choice({ new: words }, words)],
      );
      list.ariaBusy = false;
    }
    input.oninput = find;
    list.onkeydown = input.onkeydown = (event) => {
      const stops = [input, ...list.querySelectorAll("button")];
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    };
    find();
    // Enter only moves to the first, so that nothing is chosen before it is seen.
    const submit = () => find().then(() => list.querySelector("button")?.focus());
    return [[h("p.hint", caption), input, list, ending(finish)], submit];
  });
}
