// The middle pane: a page of a document, or every mention of one name.

const PAGE_LENGTH = 6000;
const CONTEXT_LENGTH = 110;

const countLabels = (mentions) => tally(mentions, (each) => each.label, (each) => each.count);
const sum = (counts) => [...counts.values()].reduce((a, b) => a + b, 0);
const isLowSurrogate = (text, at) => (text.charCodeAt(at) & 0xfc00) === 0xdc00;

// Pages end at a paragraph if one is near, and never inside a mention.
function paginate({ text, mentions }) {
  const pages = [];
  let start = 0;
  let next = 0;
  do {
    let end = start + PAGE_LENGTH;
    const ahead = text.slice(end, end + PAGE_LENGTH / 2);
    const breaks = [BLANK_LINE, /\n/, /(?<=[.!?。])\s/, /\s/].map((each) => ahead.search(each));
    end += breaks.find((at) => at >= 0) ?? (isLowSurrogate(text, end) ? 1 : 0);
    if (ahead.length < PAGE_LENGTH / 2) end = text.length;
    const first = next;
    while (next < mentions.length && mentions[next].start < end) {
      end = Math.max(end, mentions[next++].end);
    }
    pages.push({ start, end, mentions: mentions.slice(first, next) });
    start = end;
  } while (start < text.length);
  return pages;
}

function contextOf({ doc: { text }, start, end }, length = CONTEXT_LENGTH) {
  let before = text.slice(Math.max(0, start - length), start);
  let after = text.slice(end, end + length);
  if (start > length) before = "…" + before.replace(/^\S{0,20}\s+|^[\udc00-\udfff]/, "");
  if (end + length < text.length) after = after.replace(/\s+\S{0,20}$|[\ud800-\udbff]$/, "") + "…";
  return [before, after];
}

class Reader {
  constructor(docs, passes, onSelect) {
    Object.assign(this, { docs, passes, onSelect });
    this.marks = new Map();
    this.name = this.selected = null;
    byId("document").append(...docs.map((doc) => new Option(doc.source)));
    byId("document").onchange = (event) => this.showPage(docs[event.target.selectedIndex], 0);
    byId("page").onchange = (event) => this.showPage(this.doc, parseInt(event.target.value) - 1);
    byId("previous").onclick = () => this.turn(-1);
    byId("next").onclick = () => this.turn(1);
    byId("back").onclick = () => {
      this.showPage(this.doc, this.page);
      byId("content").focus();
    };
    if (docs.length) this.showPage(docs[0], 0);
    else {
      byId("reading-bar").hidden = true;
      byId("content").append(element("p", "note", "There are no documents to show."));
    }
  }

  pagesOf(doc) {
    return (doc.pages ??= paginate(doc));
  }

  turn(step) {
    if (this.pagesOf(this.doc)[this.page + step]) return this.showPage(this.doc, this.page + step);
    const doc = this.docs[this.doc.index + step];
    if (doc) this.showPage(doc, step > 0 ? 0 : Infinity);
  }

  showPage(doc, wanted) {
    const pages = this.pagesOf(doc);
    this.doc = doc;
    this.page = Math.max(0, Math.min(wanted || 0, pages.length - 1));
    const last = this.page === pages.length - 1;
    byId("document").selectedIndex = doc.index;
    Object.assign(byId("page"), { value: this.page + 1, max: pages.length });
    byId("pages").textContent = `of ${number(pages.length)}`;
    byId("previous").disabled = doc.index === 0 && this.page === 0;
    byId("next").disabled = doc.index === this.docs.length - 1 && last;
    this.clear(null);
    if (doc.about.length) {
      const said = doc.about.map(([key, value]) => element("span", "", `${key}: `, element("bdi", "", value)));
      byId("content").append(element("p", "note about", ...said));
    }
    byId("content").append(this.article(doc, pages[this.page]));
    if (last && doc.cut) {
      byId("content").append(element("p", "notice", "The rest of this document is left out."));
    }
  }

  article({ text }, page) {
    const wrapped = isHardWrapped(text.slice(page.start, page.end));
    const article = element("article", wrapped ? "joined" : "", prose("p", ""));
    const write = (stretch) =>
      stretch.split(BLANK_LINE).forEach((paragraph, index) => {
        if (index) article.append(prose("p", ""));
        if (paragraph) article.lastChild.append(paragraph);
      });
    let done = page.start;
    for (const mention of page.mentions) {
      write(text.slice(done, mention.start));
      article.lastChild.append(this.mark(mention));
      done = mention.end;
    }
    write(text.slice(done, page.end));
    return article;
  }

  // Rarer labels come first, as they are the likelier mistakes.
  showName(name) {
    this.clear(name);
    const mentions = name.mentions.filter(this.passes);
    const counts = countLabels(mentions);
    this.listed = mentions.filter((mention) => mention.doc);
    this.listed.sort((a, b) => counts.get(a.label) - counts.get(b.label));
    const shares = [...counts].map(([label, count]) =>
      element("span", "count", badge(label), ` ${number(count)}`),
    );
    byId("name").replaceChildren(element("bdi", "", name.text), ...shares);
    const unshown = sum(counts) - this.listed.length;
    const hidden = name.total - sum(counts);
    const notes = [
      counts.size > 1 && "Rarer labels come first.",
      unshown > 0 && `Not listed: ${counted(unshown, "mention")} in text that is left out.`,
      hidden > 0 && `The search and filters hide ${counted(hidden, "mention")}.`,
    ];
    const list = element("ul", "concordance");
    fillList(list, this.listed, (mention) => this.line(mention));
    byId("content").append(element("p", "note", notes.filter(Boolean).join(" ")), list);
  }

  line(mention) {
    const [before, after] = contextOf(mention);
    const place = `${mention.doc.source}, page ${this.pageOf(mention) + 1}`;
    return element(
      "div",
      "",
      prose("p", "", before, this.mark(mention), after),
      button("link", () => this.reveal(mention, true), place),
      mention.confidence === null ? null : element("small", "", ` · ${percent(mention.confidence)}`),
    );
  }

  clear(name) {
    this.name = name;
    this.marks.clear();
    byId("reading-bar").hidden = name !== null;
    byId("name-bar").hidden = name === null;
    byId("content").replaceChildren();
    byId("content").scrollTop = 0;
  }

  mark(mention) {
    const mark = highlight(mention.doc.text.slice(mention.start, mention.end), mention.label);
    mark.setAttribute("role", "button");
    mark.tabIndex = 0;
    mark.onclick = () => this.select(mention);
    mark.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      this.select(mention);
    };
    this.marks.set(mention, mark);
    this.restyle(mention);
    return mark;
  }

  restyle(mention) {
    this.marks.get(mention)?.classList.toggle("filtered", !this.passes(mention));
    this.marks.get(mention)?.setAttribute("aria-current", mention === this.selected);
  }

  refilter() {
    if (this.name) this.showName(this.name);
    else for (const mention of this.marks.keys()) this.restyle(mention);
  }

  select(mention) {
    const former = this.selected;
    this.selected = mention;
    [former, mention].forEach((each) => this.restyle(each));
    this.onSelect(mention);
    this.marks.get(mention)?.scrollIntoView({ block: "nearest" });
  }

  deselect() {
    this.marks.get(this.selected)?.focus();
    this.select(null);
  }

  pageOf(mention) {
    return this.pagesOf(mention.doc).findIndex((page) => mention.start < page.end);
  }

  reveal(mention, focus) {
    if (this.name || !this.marks.has(mention)) this.showPage(mention.doc, this.pageOf(mention));
    this.select(mention);
    this.marks.get(mention).scrollIntoView({ block: "center" });
    if (focus) this.marks.get(mention).focus();
  }

  // Go to the next or previous mention that passes the filters.
  step(direction) {
    if (!this.doc) return;
    const selected = this.marks.has(this.selected) ? this.selected : null;
    if (this.name) {
      const mention = this.listed[selected ? this.listed.indexOf(selected) + direction : 0];
      if (!mention) return;
      if (!this.marks.has(mention)) byId("content").querySelector(".more button").click();
      this.select(mention);
      this.marks.get(mention).focus();
      return;
    }
    const here = selected?.start ?? this.pagesOf(this.doc)[this.page].start - 0.5;
    const beyond = (mention) =>
      direction * (mention.doc.index - this.doc.index || mention.start - here) > 0;
    const found = this.docs.flatMap((doc) => doc.mentions).filter((m) => beyond(m) && this.passes(m));
    if (found.length) this.reveal(found.at(direction > 0 ? 0 : -1), true);
  }
}
