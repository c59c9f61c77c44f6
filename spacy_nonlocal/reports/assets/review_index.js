// The index, in which entries are merged and split.

const ENTRIES_AT_ONCE = 40;
const PARTS_AT_ONCE = 8;
const POLL_MILLISECONDS = 700;

views.index = new (class {
  limit = ENTRIES_AT_ONCE;
  ticked = new Map(); // entries by their keys, also those that the search now hides
  drawn = "";
  fetch = latestOnly();

  async show() {
    clearTimeout(this.timer);
    const reply = await this.fetch("entries", { search: byId("entry-search").value, limit: this.limit });
    if (!reply || view !== this) return;
    const { entries, more, updating } = reply;
    byId("updating").textContent = updating ? "Grouping the names with your latest decisions…" : "";
    if (updating) this.timer = setTimeout(() => this.show(), POLL_MILLISECONDS);
    // Drawing the same again would take the focus away.
    const content = JSON.stringify([entries, more, !entries.length && updating]);
    if (content === this.drawn) return;
    this.drawn = content;
    const rows = entries.map((entry) => this.row(entry));
    if (more) rows.push(moreRow(() => ((this.limit += ENTRIES_AT_ONCE), this.show())));
    if (!rows.length && !updating) rows.push(element("li", "more", "No entry matches."));
    byId("entries").replaceChildren(...rows);
    if (!this.ticked.size) this.drawMerging();
  }

  row(entry) {
    const tick = Object.assign(element("input", ""), { type: "checkbox", ariaLabel: entry.name });
    tick.checked = this.ticked.has(entry.key);
    tick.addEventListener("change", () => {
      if (!this.ticked.delete(entry.key)) this.ticked.set(entry.key, entry);
      this.drawMerging();
    });
    const extent = `${counted(entry.count, "mention")} in ${counted(entry.document_count, "document")}`;
    const heading = element(
      "p",
      "line",
      prose("b", "", entry.name),
      badge(entry.label),
      element("small", "", entry.id ? `${extent} · ${entry.id}` : extent),
      button("link push", () => goTo("questions", entry.text), "Contexts and label"),
    );
    const parts = [this.parts(entry, "form", entry.forms), this.parts(entry, "document", entry.documents)];
    return element("li", "", tick, element("div", "entry", heading, ...parts));
  }

  parts(entry, kind, counts) {
    const chips = counts.map(([part, count]) => {
      const caption = [prose("span", "", part), " ", element("small", "", number(count))];
      if (counts.length === 1) return element("span", "chip", ...caption);
      const chip = button("chip", () => this.split(entry, kind, part), ...caption, " ✂");
      chip.title = chip.ariaLabel = `Split off ${part}`;
      return chip;
    });
    const heading = element("small", "", kind === "form" ? "Written as" : "In");
    const line = element("p", "chips", heading, ...chips.slice(0, PARTS_AT_ONCE));
    if (chips.length > PARTS_AT_ONCE) {
      const rest = button("link", () => rest.replaceWith(...chips.slice(PARTS_AT_ONCE)), "more");
      line.append(rest);
    }
    return line;
  }

  drawMerging() {
    const entries = [...this.ticked.values()].sort((a, b) => b.count - a.count);
    if (!entries.length) {
      const hint = "Tick entries to merge them, or one to rename it. ✂ makes a part an entry of its own.";
      return byId("merging").replaceChildren(element("span", "hint", hint));
    }
    const name = Object.assign(prose("input", ""), { type: "text", required: true, size: 30 });
    [name.value, name.ariaLabel] = [entries[0].name, "The entry's name"];
    const names = entries.map((entry) => `“${entry.name}”`).join(" and ");
    const cancel = Object.assign(button("", () => this.refresh(), "Cancel"), { type: "button" });
    const submit = element("button", "", entries.length > 1 ? "Merge" : "Rename");
    byId("merging").replaceChildren(`File ${names} under`, name, submit, cancel);
    byId("merging").onsubmit = (event) => {
      event.preventDefault();
      const body = { keys: entries.map(({ key }) => key), name: name.value };
      this.change("merge", body, `${names} filed under “${name.value}”`);
    };
  }

  split({ key, name }, kind, part) {
    return this.change("split", { key, [kind]: part }, `“${part}” split from “${name}”`);
  }

  change(path, body, summary) {
    return exclusively(() => save(path, body, summary).then(() => this.refresh()));
  }

  refresh() {
    this.ticked.clear();
    this.drawn = "";
    return this.show();
  }
})();

byId("entry-search").addEventListener("input", () => views.index.show());
