// One name at a time: what kind of name it is, or who is meant.

import { address, restate, textAddress } from "../addresses.js";
import { AnswerPanel } from "../answer_panel.js";
import { save } from "../changes.js";
import { askForEntry, askForText } from "../dialogs.js";
import { button, fill, h, prose } from "../dom.js";
import { EvidencePane } from "../evidence.js";
import { fileUnder } from "../filing.js";
import { coloured, entryLink, inContext, nameMark } from "../parts.js";
import { get, state } from "../server.js";
import { busyWith, refresh } from "../shell.js";
import { described, extent, facts, joined, kindOf, NOT_A_NAME, number, percent } from "../words.js";

const CONTEXTS_AT_ONCE = 5;
const CANDIDATE_KEYS = "hjkl";
const LIKELY = 0.5; // Enter needs more than this, since it is pressed out of habit
const SORTS = [
  ["", "All questions"],
  ["label", "What kind of name"],
  ["who", "Who is meant"],
];

export const questions = (values) => new Questions(values);

class Questions {
  title = "Questions";
  question = null;
  contexts = CONTEXTS_AT_ONCE;
  chosen = 0; // the context that the evidence, and a narrow answer, are about
  becomes = "";
  body = h("div.question");
  evidence = new EvidencePane();
  panel = new AnswerPanel((...answer) => this.giveLabel(...answer));
  element = h(
    "section",
    h("div.scroll", h("div.columns", this.body, this.evidence.element)),
    this.panel.element,
  );

  constructor(values) {
    this.values = values;
  }

  // A question that is being read is never swapped for another.
  isFixed = () => this.question !== null;

  load() {
    const { following: question } = this;
    this.following = null;
    if (question?.contexts) return { question, status: state.status };
    return get("question", { ...this.values, contexts: this.contexts });
  }

  keys() {
    if (!this.question) return {};
    return {
      ...this.panel.keys,
      ArrowDown: () => this.choose(this.chosen + 1),
      ArrowUp: () => this.choose(this.chosen - 1),
      r: () => location.assign(textAddress(this.context)),
    };
  }

  get context() {
    return this.question.contexts[this.chosen];
  }

  next() {
    this.values = { about: this.values.about };
    [this.contexts, this.chosen, this.becomes, this.panel.scope] = [
      CONTEXTS_AT_ONCE,
      0,
      "",
      "everywhere",
    ];
    this.element.firstChild.scrollTop = 0;
  }

  draw({ question, updating }) {
    this.question = question;
    const sorts = SORTS.map(([about, text]) => {
      const ariaCurrent = about === (this.values.about ?? "");
      return h("a", { href: address("questions", { about }), ariaCurrent }, text);
    });
    const nav =
      state.status.links && h("nav.sorts.line", { ariaLabel: "Sorts of question" }, sorts);
    if (!question) {
      restate(this.values);
      fill(
        this.body,
        nav,
        h("h2", updating ? "Looking for the next question…" : "No question is left"),
      );
      this.panel.element.classList.remove("who");
      this.panel.rest(
        h("p.hint", "Read a document for names that were missed, or go on to the index."),
      );
      return this.evidence.show(null);
    }
    const isWho = question.asks === "who";
    this.values = {
      about: this.values.about,
      ...(isWho ? { who: question.key } : { name: question.name }),
    };
    restate(this.values);
    this.title = question.name;
    const contexts = question.contexts.map((context, at) => this.contextRow(context, at));
    fill(
      this.body,
      nav,
      isWho ? this.whoHeading() : this.labelHeading(),
      h("ul.contexts", contexts),
      question.more && this.moreButton(),
      h("p.hint.keyboard", "↑ and ↓ choose a mention, and r opens it in its document."),
    );
    const skip = ["s", "Skip", () => this.skip()];
    if (isWho)
      this.panel.draw({ first: () => this.candidates(), extras: [skip], all: question.count });
    else {
      const suggested = question.decision?.label || question.suggested;
      this.panel.draw({ suggested, extras: [["b", "Wrong words", () => this.mend()], skip] });
    }
    this.panel.element.classList.toggle("who", isWho);
    if (question.more) this.panel.keys.c = () => this.showMore();
    this.choose(this.chosen);
  }

  moreButton() {
    return button("More mentions", () => this.showMore(), ".minor", "c");
  }

  showMore() {
    [this.chosen, this.contexts] = [
      this.question.contexts.length,
      this.contexts + CONTEXTS_AT_ONCE,
    ];
    return busyWith(refresh);
  }

  labelHeading() {
    const { name, labels, tagged, missed, documents, decision } = this.question;
    const bar = labels.map(([label, count]) => {
      const part = coloured(h("span"), label);
      part.style.flexGrow = count;
      return part;
    });
    const shares = labels.map(
      ([label, n]) => `${label === NOT_A_NAME ? "left unmarked" : kindOf(label)} ${number(n)}`,
    );
    return [
      h("p.asks", "What kind of name is"),
      prose("h2", this.becomes ? `${name} → ${this.becomes}` : name),
      h("span.shares", bar),
      h(
        "p.hint",
        `${extent(tagged + missed, documents)}: ${shares.join(", ")}.`,
        decision && h("b", ` Your answer: ${described(decision)}.`),
      ),
    ];
  }

  whoHeading() {
    const { name, kind, forms, count, documents, entry } = this.question;
    const written =
      forms.length > 1 &&
      ` Written as ${forms.map(([form, n]) => `${form} (${number(n)})`).join(", ")}.`;
    return [
      h(
        "p.asks",
        { person: "Who is meant by", place: "Which place is" }[kind] ?? "What is meant by",
      ),
      prose("h2", name),
      h(
        "p.hint",
        `${extent(count, documents)}.`,
        written,
        entry.id ? " So far linked to " : " So far not linked, and filed under ",
        entryLink(entry),
        ".",
      ),
    ];
  }

  candidates() {
    const { candidates, name, kind } = this.question;
    const offered = candidates.map((each, at) => {
      const about = joined(facts(each), each.reason, `${percent(each.confidence)} likely`);
      const choose = () => this.identify({ to: { ref: each.ref }, name: each.name });
      const isSuggested = !at && each.confidence > LIKELY;
      const made = this.panel.control(
        CANDIDATE_KEYS[at],
        [prose("b", each.name), isSuggested && [" ", h("kbd", "Enter")], " ", h("small", about)],
        choose,
        ".choice",
      );
      if (isSuggested) {
        this.panel.keys.Enter = choose;
        made.classList.add("suggested");
      }
      return made;
    });
    const find = async () =>
      this.identify(await askForEntry(`“${name}” is`, name, { key: this.question.entry.key }));
    const isNew = async () => {
      const given = await askForText(
        "A new entry",
        "The register lacks it. Under what name shall it be filed?",
        this.question.entry.id ? name : this.question.entry.name,
      );
      return this.identify(given && { to: { new: given }, name: given });
    };
    const others = [
      this.panel.control("f", "Search the register", find),
      this.panel.control("w", kind === "person" ? "Someone new" : "Something new", isNew),
    ];
    return [h("div.choices", offered), h("p.line", others, h("small", "Or correct its kind:"))];
  }

  contextRow(context, at) {
    const { text, label, confidence, decision, link_reason } = context;
    let note = confidence === null ? "" : `${percent(confidence)} sure`;
    if (label === NOT_A_NAME) note = "left unmarked";
    if (decision) note = `your answer: ${described(decision)}`;
    if (link_reason !== undefined) note = "";
    const mark = nameMark(text[1], decision?.label || label, Boolean(decision));
    return h("li", { onclick: () => this.choose(at) }, inContext(context, mark, note));
  }

  choose(at) {
    const rows = [...this.body.querySelectorAll(".contexts li")];
    this.chosen = Math.max(0, Math.min(at, rows.length - 1));
    for (const [n, row] of rows.entries()) row.ariaCurrent = n === this.chosen;
    if (this.chosen) rows[this.chosen].scrollIntoView({ block: "nearest" });
    else this.element.firstChild.scrollTop = 0;
    this.evidence.show(this.question.asks === "who" ? null : this.context);
  }

  async mend() {
    const [before, match, after] = this.context.text;
    const hint = "Add or remove words, or select the whole name below. Then say what kind it is.";
    const earlier = this.becomes || this.question.decision?.becomes || match;
    const words = await askForText("What is the whole name?", hint, earlier, [
      before,
      h("b", match),
      after,
    ]);
    if (words === null) return;
    this.becomes = words;
    this.draw({ question: this.question });
  }

  giveLabel(label, scope, words) {
    // The same words elsewhere may be someone else, whom this question has not shown.
    if (this.question.asks === "who") return this.identify({ to: { label } });
    const { document, start, end, text } = this.context;
    const becomes = label === NOT_A_NAME ? "" : this.becomes;
    const summary = `“${text[1]}”${becomes ? `, in full “${becomes}”` : ""}: ${words}`;
    return save("answer", { document, start, end, label, scope, becomes }, summary, () => {
      [this.becomes, this.panel.scope] = ["", "everywhere"];
      // After an exception, the rest of the name's mentions still want an answer.
      if (scope === "everywhere") this.next();
    });
  }

  identify(chosen) {
    const { scope, where } = this.panel;
    const body = { key: this.context.key, places: this.question.places, scope };
    const what = `“${this.question.name}”${scope === "everywhere" ? "" : ` ${where}`}`;
    return fileUnder("identify", body, what, chosen, ({ next }) => {
      this.next();
      this.following = next; // after an exception, the rest still want an answer
    });
  }

  skip() {
    const { name, skip_key } = this.question;
    const body = skip_key ? { who: skip_key } : { name };
    return save("skip", body, `“${name}” comes again at the end`, () => this.next());
  }
}
