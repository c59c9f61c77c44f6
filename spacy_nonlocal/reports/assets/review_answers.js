// The buttons and keys with which a label is given, to a question or to words in a document.

const SCOPES = [
  ["e", "everywhere", "Everywhere", "everywhere"],
  ["d", "document", "This document", "in this document"],
  ["m", "mention", "This mention", "at this mention"],
];
const HUMAN_LABELS = new Map([
  ["PER", "person"],
  ["LOC", "place"],
  ["ORG", "organisation"],
  ["MISC", "other"],
]);

class AnswerPanel {
  scope = "everywhere";
  keys = {};

  // `give` is called with a label, a scope and the words that say so.
  constructor(box, give) {
    [this.box, this.give] = [box, give];
  }

  answer(label) {
    const where = SCOPES.find(([, scope]) => scope === this.scope)[3];
    return exclusively(() => this.give(label, this.scope, `is ${said(label)} ${where}`));
  }

  async newLabel() {
    const label = await askForText("A new label", "Such as SHIP. It gets a key of its own.");
    if (label) await this.answer(label);
  }

  control(className, key, text, action) {
    if (key) this.keys[key] = action;
    return keyed(className, key, text, action);
  }

  // `extras` are a key, a caption and an action each.
  draw(heading, suggested, extras = []) {
    this.keys = suggested ? { Enter: () => this.answer(suggested) } : {};
    const choices = [...labels.map((label, n) => [label, n < 9 ? `${n + 1}` : ""]), [data.outside, "0"]];
    const buttons = choices.map(([label, key]) => {
      const caption = HUMAN_LABELS.has(label) ? `${label} · ${HUMAN_LABELS.get(label)}` : said(label);
      const made = coloured(this.control("label", key, caption, () => this.answer(label)), label);
      if (label === suggested) {
        made.classList.add("suggested");
        made.append(" ", element("kbd", "", "Enter"));
      }
      return made;
    });
    const scopes = SCOPES.map(([key, scope, caption]) => {
      const made = this.control("scope", key, caption, () => {
        this.scope = scope;
        scopes.forEach((each) => (each.ariaPressed = each === made));
      });
      made.ariaPressed = scope === this.scope;
      return made;
    });
    const minor = [["n", "New label", () => this.newLabel()], ...extras];
    const actions = element("span", "line push", ...minor.map((each) => this.control("minor", ...each)));
    this.box.replaceChildren(
      ...(heading ? [element("p", "line", heading)] : []),
      element("p", "line", ...buttons),
      element("p", "line", ...scopes, actions),
    );
  }

  rest(hint) {
    [this.keys, this.scope] = [{}, "everywhere"];
    this.box.replaceChildren(element("p", "hint", hint));
  }
}

function nameMark(text, label, decided) {
  if (label === data.outside) return element("mark", "doubt", text);
  const made = highlight(text, label);
  made.classList.toggle("decided", decided);
  return made;
}

function described({ label, becomes, group, ref }) {
  const parts = [becomes && `becomes “${becomes}”`, label && said(label), group && `in the entry “${group}”`];
  parts.push(ref && `in the register: ${ref}`);
  return parts.filter(Boolean).join(", ");
}
