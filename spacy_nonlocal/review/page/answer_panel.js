// The buttons and keys with which an answer is given, to a question or about words in a document.

import { askForText } from "./dialogs.js";
import { button, h, redraw } from "./dom.js";
import { coloured } from "./parts.js";
import { state } from "./server.js";
import { kindOf, NOT_A_NAME, number } from "./words.js";

const SCOPES = [
  ["e", "everywhere", "Everywhere", "everywhere"],
  ["d", "document", "This document", "in this document"],
  ["m", "mention", "This mention", "at this mention"],
];

export class AnswerPanel {
  element = h("div.answers");
  scope = "everywhere";
  keys = {};

  /** `give` is called with a label, a scope and the words that say so. */
  constructor(give) {
    this.give = give;
  }

  get where() {
    return SCOPES.find(([, scope]) => scope === this.scope)[3];
  }

  answer(label) {
    return this.give(label, this.scope, `${kindOf(label)}, ${this.where}`);
  }

  async newLabel() {
    const label = await askForText("A new kind of name", "Such as SHIP. It gets a key of its own.");
    if (label) await this.answer(label);
  }

  control(key, text, action, classes = "") {
    if (key) this.keys[key] = action;
    return button(text, action, classes, key);
  }

  /**
   * `first()` gives what stands above the labels. `extras` are a key, a caption and an action each.
   * `all` counts the mentions, if the widest answer is about these alone.
   */
  draw({ first = () => null, suggested = null, extras = [], all = 0 }) {
    this.keys = suggested ? { Enter: () => this.answer(suggested) } : {};
    const keyOf = new Map([...state.status.keys, [NOT_A_NAME, "0"]]);
    const labels = [...state.status.labels, NOT_A_NAME].map((label) => {
      const made = this.control(
        keyOf.get(label),
        kindOf(label),
        () => this.answer(label),
        ".label",
      );
      if (label === suggested) {
        made.classList.add("suggested");
        made.append(" ", h("kbd", "Enter"));
      }
      return coloured(made, label);
    });
    const scopes = SCOPES.map(([key, scope, caption]) => {
      const choose = () => {
        this.scope = scope;
        for (const each of scopes) each.ariaPressed = each === made;
      };
      const text = all && scope === "everywhere" ? `All ${number(all)}` : caption;
      const made = this.control(key, text, choose, ".scope");
      made.ariaPressed = scope === this.scope;
      return made;
    });
    const newLabel = this.control("n", "New kind", () => this.newLabel(), ".minor");
    const minor = extras.filter(Boolean).map((each) => this.control(...each, ".minor"));
    redraw(
      this.element,
      first(),
      h("p.line", labels, newLabel),
      h("p.line", scopes, h("span.push"), minor),
    );
  }

  rest(...content) {
    this.scope = "everywhere";
    redraw(this.element, content);
  }
}
