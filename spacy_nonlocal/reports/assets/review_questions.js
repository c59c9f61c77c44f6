// One name at a time, in contexts that differ, with the likeliest answer on the Enter key.

const CONTEXTS_AT_ONCE = 5;

views.questions = new (class {
  question = null;
  chosen = 0; // the context that the evidence, and a narrow answer, are about
  becomes = "";
  fetch = latestOnly();
  panel = new AnswerPanel(byId("question-answers"), (...answer) => this.give(...answer));

  keys() {
    if (!this.question) return {};
    return {
      ...this.panel.keys,
      ArrowDown: () => this.choose(this.chosen + 1),
      ArrowUp: () => this.choose(this.chosen - 1),
      r: () => this.read(this.question.contexts[this.chosen]),
    };
  }

  // With no name it stays with the present question, and with "" it goes to the next.
  async show(name = this.question?.name ?? "", more = 0) {
    const same = name === this.question?.name;
    const contexts = Math.max(CONTEXTS_AT_ONCE, same ? this.question.contexts.length + more : 0);
    const reply = await this.fetch("question", { name, contexts });
    if (!reply || view !== this) return;
    if (more) this.chosen = this.question.contexts.length;
    this.question = reply.question;
    if (!same) {
      [this.chosen, this.becomes, this.panel.scope] = [0, "", "everywhere"];
      byId("question").scrollTop = 0;
    }
    this.draw();
  }

  draw() {
    const { question } = this;
    if (!question) {
      byId("question").replaceChildren(element("h2", "", "No question is left"));
      this.panel.rest("Read a document for names that were missed, or go on to the index.");
      return showEvidence(null);
    }
    const { name, decision, contexts } = question;
    byId("question").replaceChildren(
      element("p", "note", `Question ${number(question.rank)}`),
      prose("h2", "", this.becomes ? `${name} → ${this.becomes}` : name),
      ...this.summary(),
      element("ul", "contexts", ...contexts.map((context, n) => this.contextRow(context, n))),
      element("p", "note", "↑ and ↓ choose a mention, and r opens it in its document."),
    );
    this.panel.draw(null, decision?.label || question.suggested, [
      ["b", "Wrong words", () => this.mend()],
      ...(question.more ? [["c", "More", () => this.show(name, CONTEXTS_AT_ONCE)]] : []),
      ["s", "Skip", () => this.skip()],
    ]);
    this.choose(this.chosen);
  }

  summary() {
    const { labels: counts, tagged, missed, documents, decision } = this.question;
    const bar = element("span", "shares");
    for (const [label, count] of counts) {
      bar.appendChild(coloured(element("span", ""), label)).style.flexGrow = count;
    }
    const shares = counts.map(([label, n]) => `${label === data.outside ? "left unmarked" : label} ${number(n)}`);
    const extent = `${counted(tagged + missed, "mention")} in ${counted(documents, "document")}`;
    const yours = decision && element("b", "", ` Your answer: ${described(decision)}.`);
    return [bar, element("p", "hint", `${extent}: ${shares.join(", ")}.`, yours)];
  }

  contextRow(context, index) {
    const { text: [before, match, after], label, confidence, decision, source } = context;
    const mark = nameMark(match, decision?.label || label, Boolean(decision));
    let fact = confidence === null ? "" : `${Math.floor(100 * confidence)}% sure`;
    if (label === data.outside) fact = "left unmarked";
    if (decision) fact = `decided: ${described(decision)}`;
    const row = element(
      "li",
      "",
      prose("p", "", before, mark, after),
      element("small", "", button("link", () => this.read(context), source), fact && ` · ${fact}`),
    );
    row.addEventListener("click", () => view === this && this.choose(index));
    return row;
  }

  choose(index) {
    const rows = [...byId("question").querySelectorAll(".contexts li")];
    this.chosen = Math.max(0, Math.min(index, rows.length - 1));
    rows.forEach((row, n) => (row.ariaCurrent = n === this.chosen));
    rows[this.chosen].scrollIntoView({ block: this.chosen ? "nearest" : "end" });
    showEvidence(this.question.contexts[this.chosen]);
  }

  read({ document, start }) {
    return goTo("reader", { document, offset: start });
  }

  async mend() {
    const [before, match, after] = this.question.contexts[this.chosen].text;
    const hint = "Add or remove words, or select the whole name below. Then give it a label.";
    const quote = [before, element("b", "", match), after];
    const words = await askForText("What is the whole name?", hint, this.becomes || match, ...quote);
    if (words === null) return;
    this.becomes = words === match ? "" : words;
    this.draw();
  }

  async give(label, scope, words) {
    const { name, contexts } = this.question;
    const { document, start, end } = contexts[this.chosen];
    const becomes = label === data.outside ? "" : this.becomes;
    const summary = `“${name}” ${becomes ? `becomes “${becomes}”, which ` : ""}${words}`;
    await save("answer", { document, start, end, label, scope, becomes }, summary, name);
    [this.becomes, this.panel.scope] = ["", "everywhere"];
    // After an exception, the rest of the name's mentions still want an answer.
    await this.show(scope === "everywhere" ? "" : name);
  }

  skip() {
    return exclusively(async () => {
      const { name } = this.question;
      await save("skip", { name }, `“${name}” comes again at the end`, name);
      await this.show("");
    });
  }
})();

byId("dialog").querySelector("blockquote").addEventListener("mouseup", () => {
  const [words, input] = [getSelection().toString().trim(), byId("dialog").querySelector("input")];
  if (!words) return;
  input.value = words;
  input.focus();
});

const findNames = latestOnly();
finder(byId("search"), byId("found"), async (search) => {
  const reply = await findNames("names", { search, limit: 20 });
  return reply?.names.map(({ name, label, tagged, missed, decision }) => {
    const facts = element("small", "push", `${number(tagged + missed)}${decision ? " · decided" : ""}`);
    const show = () => exclusively(() => goTo("questions", name));
    return button("", show, prose("span", "", name), badge(decision?.label || label), facts);
  });
});
