// A page of a document, in which a name can be corrected or a missed one marked.
// The server counts code points, where JavaScript counts two units for an emoji.

const PARAGRAPH_BREAK = /(\r?\n(?:[ \t]*\r?\n)+)/;
const SPACED_LETTER = /(?![\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}])[\p{L}\p{M}\p{N}]/u;
const lengthOf = (text) => [...text].length;

views.reader = new (class {
  at = { document: 1, page: 1, pages: 1 };
  runs = []; // each text node of the page, with its offset in the document
  letters = [];
  marked = null;
  fetch = latestOnly();
  panel = new AnswerPanel(byId("reader-answers"), (...answer) => this.give(...answer));

  keys() {
    return {
      ...this.panel.keys,
      ArrowLeft: () => byId("previous").click(),
      ArrowRight: () => byId("next").click(),
      Escape: () => this.mark(null),
    };
  }

  async show(where) {
    const reply = await this.fetch("page", where ?? { document: this.at.document, page: this.at.page });
    if (!reply || view !== this) return;
    const { document, page, pages, source, pieces } = (this.at = reply);
    const scrolled = where ? 0 : byId("text").scrollTop;
    byId("source").textContent = source;
    byId("page").value = page;
    byId("pages").textContent = `of ${number(pages)}`;
    byId("previous").disabled = document === 1 && page === 1;
    byId("next").disabled = document === Number(byId("next").dataset.documents) && page === pages;
    byId("text").replaceChildren(this.article(pieces));
    byId("text").scrollTop = scrolled;
    this.mark(null);
    const wanted = this.runs.find(({ start }) => start === where?.offset)?.node.parentElement;
    if (wanted?.matches("mark")) {
      wanted.scrollIntoView({ block: "center" });
      wanted.click();
    }
  }

  turn(step) {
    const { document, page, pages } = this.at;
    if (page + step >= 1 && page + step <= pages) return this.show({ document, page: page + step });
    return this.show({ document: document + step, page: step > 0 ? 1 : 2 ** 31 });
  }

  article(pieces) {
    const text = pieces.map((piece) => piece.text).join("");
    const article = element("article", isHardWrapped(text) ? "joined" : "", prose("p", ""));
    [this.runs, this.letters] = [[], [...text]];
    const run = (words, start) => {
      this.runs.push({ node: new Text(words), start });
      return this.runs.at(-1).node;
    };
    for (const piece of pieces) {
      if (piece.label) {
        article.lastChild.append(this.nameIn(piece, run(piece.text, piece.start)));
        continue;
      }
      let { start } = piece;
      piece.text.split(PARAGRAPH_BREAK).forEach((part, index) => {
        if (index % 2) article.append(prose("p", ""));
        else article.lastChild.append(run(part, start));
        start += lengthOf(part);
      });
    }
    return article;
  }

  nameIn(piece, node) {
    const made = nameMark(node, piece.label, piece.decided);
    made.tabIndex = 0;
    made.addEventListener("focus", () => made.matches(":focus-visible") && this.mark(piece, made));
    made.addEventListener("click", () => getSelection().isCollapsed && this.mark(piece, made));
    return made;
  }

  // The selected text, grown to whole words and without the spaces around it.
  selection() {
    const selected = getSelection();
    if (selected.isCollapsed || !byId("text").contains(selected.anchorNode)) return null;
    const range = selected.getRangeAt(0);
    const touched = this.runs.filter(({ node }) => range.intersectsNode(node));
    if (!touched.length) return null;
    const first = this.at.pieces[0].start;
    const offsetIn = ({ node, start }, container, units, otherwise) =>
      start - first + lengthOf(node.data.slice(0, node === container ? units : otherwise));
    let start = offsetIn(touched[0], range.startContainer, range.startOffset, 0);
    let end = offsetIn(touched.at(-1), range.endContainer, range.endOffset, Infinity);
    const { letters } = this;
    const inWord = (at) => [at - 1, at].every((n) => SPACED_LETTER.test(letters[n] ?? ""));
    while (start < end && !letters[start].trim()) start++;
    while (start < end && !letters[end - 1].trim()) end--;
    if (start === end) return null;
    while (inWord(start)) start--;
    while (inWord(end)) end++;
    return { start: first + start, end: first + end, text: letters.slice(start, end).join("") };
  }

  mark(piece, highlighted = null) {
    this.marked = piece && { ...piece, document: this.at.document };
    byId("text").querySelector("[aria-current=true]")?.removeAttribute("aria-current");
    highlighted?.setAttribute("aria-current", true);
    if (piece) this.panel.draw(prose("b", "", `“${this.name()}” is`), null);
    else this.panel.rest("Click a name to correct it, or select words that were missed. Dots mark possible ones.");
    showEvidence(highlighted && this.marked);
    // The pane stays, so that the text does not move under the pointer.
    if (!highlighted) byId("evidence").append(element("p", "hint", "Click a name for the model's reasons."));
  }

  name() {
    const words = [...this.marked.text.replace(/\s+/g, " ")];
    return words.slice(0, 60).join("") + (words.length > 60 ? "…" : "");
  }

  async give(label, scope, words) {
    const { document, start, end } = this.marked;
    await save("answer", { document, start, end, label, scope, marked: true }, `“${this.name()}” ${words}`);
    await this.show();
  }
})();

document.addEventListener("selectionchange", () => {
  const selected = view === views.reader && view.selection();
  if (selected) view.mark(selected);
});
byId("previous").addEventListener("click", () => views.reader.turn(-1));
byId("next").addEventListener("click", () => views.reader.turn(1));
byId("page").addEventListener("change", ({ target }) => {
  views.reader.show({ document: views.reader.at.document, page: Math.max(1, Math.floor(target.value)) });
});

const findDocuments = latestOnly();
finder(byId("document-search"), byId("documents"), async (search) => {
  const reply = await findDocuments("documents", { search, limit: 100 });
  return reply?.documents.map(([document, source]) =>
    button("", () => views.reader.show({ document, page: 1 }), source),
  );
});
