// A page of a document, in which a name can be corrected or a missed one marked.

import { address, entryAddress, restate, textAddress } from "../addresses.js";
import { AnswerPanel } from "../answer_panel.js";
import { Article } from "../article.js";
import { save } from "../changes.js";
import { askForEntry, askForText } from "../dialogs.js";
import { button, fill, h, prose, redraw } from "../dom.js";
import { EvidencePane } from "../evidence.js";
import { fileUnder } from "../filing.js";
import { entryLink } from "../parts.js";
import { get } from "../server.js";
import { currentView } from "../shell.js";
import { number } from "../words.js";
import { aboutDocument } from "./documents.js";

const LONGEST_SHOWN = 60;

export const read = (values) => new Reader(values);

document.addEventListener("selectionchange", () => currentView()?.followSelection?.());

class Reader {
  section = "documents";
  title = "Document";
  marked = null;
  bar = h("div.bar");
  text = h("div.text");
  evidence = new EvidencePane();
  panel = new AnswerPanel((...answer) => this.give(...answer));
  element = h(
    "section.reader",
    this.bar,
    h("div.scroll", h("div.columns", this.text, this.evidence.element)),
    this.panel.element,
  );

  constructor(values) {
    this.values = values;
    // Whatever a press begins, a key must no longer act on the name that was chosen before it.
    this.text.onpointerdown = ({ target }) => {
      const pressed = target.closest("mark");
      this.mark(null);
      // Chromium begins no selection in an element that takes the focus.
      pressed?.removeAttribute("tabindex");
      const release = () => {
        pressed?.setAttribute("tabindex", 0);
        if (!this.followSelection()) this.chooseMark(pressed);
      };
      // A press that turns into scrolling ends with no release, so the next press replaces this.
      window.onpointerup = () => {
        window.onpointerup = null;
        setTimeout(release); // when the browser has settled the selection
      };
      window.onpointercancel = () => pressed?.setAttribute("tabindex", 0);
    };
    this.text.addEventListener("focusin", ({ target }) => {
      if (target.matches("mark:focus-visible")) this.chooseMark(target);
    });
  }

  load = () => get("page", this.values);
  holdsStill = () => this.marked !== null;

  keys() {
    const turn = (href) => () => href && location.assign(href);
    const turns = { ArrowLeft: turn(this.previous), ArrowRight: turn(this.next) };
    return {
      ...(this.marked && this.panel.keys),
      ...turns,
      a: () => this.findWords(),
      Escape: () => this.mark(null),
    };
  }

  draw(page) {
    const isFirst = !this.page;
    const { marked } = this;
    const focused = this.article?.names.get(document.activeElement);
    [this.page, this.title, this.article] = [page, page.title || page.source, new Article(page)];
    restate(Object.assign(this.values, { source: page.source }));
    this.drawBar();
    fill(this.text, this.article.element);
    this.mark(null);
    const { offset, end } = this.values;
    const again = focused && this.article.markAt(focused.start);
    if (again) again.focus();
    else if (focused ?? marked) this.article.focusBefore((focused ?? marked).start);
    if (!isFirst || offset === undefined) return;
    const mark = this.article.markAt(Number(offset));
    if (
      mark &&
      this.article.names.get(mark).end === Number(end ?? this.article.names.get(mark).end)
    ) {
      mark.scrollIntoView({ block: "center" });
      mark.focus();
      this.chooseMark(mark);
    } else if (end) this.article.select(Number(offset), Number(end));
  }

  drawBar() {
    const { source, repeat, page, pages, previous, next, title } = this.page;
    const toPage = (wanted) => address("read", { source, repeat: repeat || "", page: wanted });
    this.previous =
      page > 1 ? toPage(page - 1) : previous && textAddress(previous, { page: previous.pages });
    this.next = page < pages ? toPage(page + 1) : next && textAddress(next);
    const arrow = (href, text, ariaLabel) => href && h("a.arrow", { href, ariaLabel }, text);
    const onchange = ({ target }) =>
      location.assign(toPage(Math.min(pages, Math.max(1, Math.floor(target.value)))));
    const box = h("input", {
      type: "number",
      min: 1,
      max: pages,
      value: page,
      ariaLabel: "Page",
      onchange,
    });
    redraw(
      this.bar,
      h("div.heading", prose("h2", title || source), prose("small", aboutDocument(this.page))),
      arrow(this.previous, "←", page > 1 ? "Previous page" : "Previous document"),
      pages > 1 && h("label", box, ` of ${number(pages)}`),
      arrow(this.next, "→", page < pages ? "Next page" : "Next document"),
    );
  }

  followSelection() {
    const selected = this.article?.selection();
    if (!selected) return false;
    const mark = this.article.markAt(selected.start);
    if (this.article.names.get(mark)?.end === selected.end) this.chooseMark(mark);
    else this.mark(selected);
    return true;
  }

  chooseMark(mark) {
    const piece = this.article.names.get(mark);
    if (piece && this.marked !== piece) this.mark(piece, mark);
  }

  mark(piece, highlighted = null) {
    this.marked = piece;
    this.text.querySelector("[aria-current]")?.removeAttribute("aria-current");
    highlighted?.setAttribute("aria-current", true);
    this.evidence.show(
      highlighted && { ...piece, document: this.page.document },
      "Choose a name to see why it was marked.",
    );
    if (!piece) {
      const hint =
        "Choose a name to correct it, or select words that were missed. Dots mark possible names, and ✓ your answers.";
      return this.panel.rest(
        h(
          "p.line",
          h("span.hint", hint),
          button("Select words", () => this.findWords(), ".minor", "a"),
        ),
      );
    }
    const { entry } = piece;
    const first = () =>
      h("p.line", prose("b", `“${this.name()}”`), entry && ["is filed under", entryLink(entry)]);
    const extras = entry
      ? [
          ["i", "Its entry", () => location.assign(entryAddress(entry))],
          ["f", "File elsewhere", () => this.move()],
        ]
      : [];
    this.panel.draw({ first, extras });
  }

  name() {
    const words = [...this.marked.text.replace(/\s+/g, " ")];
    return words.slice(0, LONGEST_SHOWN).join("") + (words.length > LONGEST_SHOWN ? "…" : "");
  }

  async findWords() {
    const from = this.marked?.end ?? 0;
    const hint = "Type them as they stand on this page. Ask again for the next place.";
    const words = await askForText("Select words", hint, this.lastFound);
    if (!words) return;
    this.lastFound = words;
    const place = this.article.find(words, from);
    if (!place) throw new Error(`“${words}” is not on this page.`);
    this.article.select(...place);
    this.followSelection();
  }

  give(label, scope, words) {
    const { start, end } = this.marked;
    const answer = { document: this.page.document, start, end, label, scope, marked: true };
    return save("answer", answer, `“${this.name()}”: ${words}`);
  }

  async move() {
    const { entry, text } = this.marked;
    const isOne = this.panel.scope !== "document";
    const part = isOne ? { mentions: [entry.key] } : { document: this.page.source };
    const what = isOne ? `this “${this.name()}”` : `“${entry.name}” in this document`;
    const chosen = await askForEntry(`File ${what} under`, text, entry);
    return fileUnder("move", { key: entry.key, name: entry.name, ...part }, what, chosen);
  }
}
