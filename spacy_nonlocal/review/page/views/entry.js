// One entry: who it is, how it is written, when and with whom, and all its mentions.

import { address, entryAddress, entryValues, restate } from "../addresses.js";
import { save } from "../changes.js";
import { drawTimeline } from "../charts/timeline.js";
import { askForEntry, askForKind, askForText } from "../dialogs.js";
import { button, h, named, prose, redraw } from "../dom.js";
import { fileUnder, merge } from "../filing.js";
import {
  badge,
  entryLink,
  filters,
  inContext,
  nameMark,
  PAGE_SIZE,
  pager,
  rows,
  waiting,
} from "../parts.js";
import { get, state } from "../server.js";
import { open } from "../shell.js";
import { counted, extent, facts, joined, number, percent } from "../words.js";

const PARTS_AT_ONCE = 6;

export const entry = (values) => new EntryPage(values);

class EntryPage {
  section = "index";
  title = "Entry";
  ticked = new Set(); // the keys of mentions
  about = h("div");
  list = h("div");
  bar = h("div.answers.line");

  constructor(values) {
    this.values = values;
    this.filters = filters(values, ["dates", "correspondent", "doubtful"]);
    this.element = h(
      "section",
      h("div.scroll", h("div.sheet", this.about, this.filters, this.list)),
      this.bar,
    );
  }

  keys = () => ({ m: () => this.bar.querySelector(".main")?.click() });

  async load() {
    const reply = await get("entry", { id: this.values.id, key: this.values.key });
    if (!reply.entry) return reply;
    const { mentions, total } = await get("mentions", {
      ...this.values,
      ...entryValues(reply.entry),
      limit: PAGE_SIZE,
    });
    return { ...reply, mentions, total };
  }

  draw({ entry, mentions, total }) {
    if (!entry) return redraw(this.about, waiting());
    [this.entry, this.title] = [entry, entry.name];
    restate(Object.assign(this.values, entryValues(entry)));
    const timeline = h("div");
    redraw(
      this.about,
      this.heading(),
      h(
        "div.parts",
        this.parts("Written as", "form", entry.forms, (form) => ({ form })),
        this.parts("In", "document", entry.documents, (source) => ({ source })),
        this.companions(),
      ),
      entry.over_time.length > 0 && [h("h3", "Over time"), timeline],
      this.listHeading(total),
    );
    const choose = ({ from, to }) =>
      location.assign(entryAddress(entry, { since: from, until: to }));
    if (timeline.isConnected) drawTimeline(timeline, entry.over_time, choose);
    redraw(
      this.list,
      rows(
        mentions.map((each) => this.mentionRow(each)),
        "No mention matches.",
      ),
      pager(this.values, total),
    );
    // A tick that cannot be seen could neither be checked nor taken back.
    this.ticked = new Set(mentions.map(({ key }) => key).filter((key) => this.ticked.has(key)));
    this.drawBar();
    if (!this.isShown && Object.keys(this.values).length > 2) this.about.lastChild.scrollIntoView();
    this.isShown = true;
  }

  heading() {
    const { name, label, count, document_count, registered, id, candidates } = this.entry;
    const links = registered?.authorities.map(([scheme, code]) => `${scheme} ${code}`) ?? [];
    const point = this.entry.latitude !== null && `${this.entry.latitude}, ${this.entry.longitude}`;
    const unlinked = id
      ? `Linked to ${id}, which no register has.`
      : state.status.links && "Not linked to the register.";
    const candidate = (each) => {
      const link = () => this.move({}, `“${name}”`, { to: { ref: each.ref }, name: each.name });
      const about = joined(facts(each), each.reason, `${percent(each.confidence)} likely`);
      return button(["Link to ", prose("b", each.name), " ", h("small", about)], link, ".choice");
    };
    return [
      h("div.line", prose("h2", name), badge(label), h("span.hint", extent(count, document_count))),
      prose(
        "p.register",
        registered
          ? [
              "In the register: ",
              h("b", registered.name),
              ` · ${joined(facts(registered), point, ...links)}`,
            ]
          : unlinked,
      ),
      h("div.choices", candidates.map(candidate)),
      h(
        "p.line.actions",
        button("Rename", () => this.rename()),
        button(state.collection.has_register ? "Link or merge" : "Merge", () =>
          this.askAndMove({}, `“${name}”`, name),
        ),
        button("Change its kind", () => this.changeKind({}, `“${name}”`)),
      ),
    ];
  }

  /** `filter(part)` gives the values that show only its mentions. */
  parts(heading, kind, counts, filter) {
    const row = ([part, count]) => {
      const what = kind === "form" ? `“${part}”` : `“${this.entry.name}” in ${part}`;
      const actions = counts.length > 1 && [
        named(
          `Split off ${part}`,
          button("Split off", () => this.split({ [kind]: part }, what), ".link"),
        ),
        named(
          `Move ${part}`,
          button(
            "Move",
            () => this.askAndMove({ [kind]: part }, what, kind === "form" ? part : ""),
            ".link",
          ),
        ),
      ];
      const link = h("a", { href: entryAddress(this.entry, filter(part)), dir: "auto" }, part);
      return h("li.line", link, h("small", number(count)), h("span.push"), actions);
    };
    return h("div", h("h3", heading), shortList(counts.map(row)));
  }

  companions() {
    const row = (other) => {
      const href = entryAddress(this.entry, { beside: other.key, with: other.name });
      const together = h(
        "a.push",
        { href, ariaLabel: `Together with ${other.name}` },
        counted(other.together, "time"),
      );
      return h("li.line", entryLink(other), together);
    };
    const { companions } = this.entry;
    return (
      companions.length > 0 && h("div", h("h3", "Appears with"), shortList(companions.map(row)))
    );
  }

  listHeading(total) {
    const { form, source, with: other } = this.values;
    const which = [
      form && `written “${form}”`,
      source && `in ${source}`,
      other && `together with ${other}`,
    ].filter(Boolean);
    const all =
      total !== this.entry.count && h("a", { href: entryAddress(this.entry) }, "Show all");
    return h(
      "div.line.mentions",
      prose("h3", `${counted(total, "mention")} ${which.join(", ")}`),
      all,
    );
  }

  mentionRow(mention) {
    const { key, text, label, decided, ref, is_editors, doubtful, link_reason, link_confidence } =
      mention;
    let note = link_reason && this.entry.id && `${link_reason} (${percent(link_confidence)})`;
    if (ref) note = is_editors ? "linked in the file" : "your answer";
    const onchange = () => {
      if (!this.ticked.delete(key)) this.ticked.add(key);
      this.drawBar();
    };
    const ariaLabel = `${text[1]} in ${mention.source}, at character ${mention.start}`;
    const box = h("input", {
      type: "checkbox",
      ariaLabel,
      checked: this.ticked.has(key),
      onchange,
    });
    return [
      !this.values.beside && box,
      inContext(mention, nameMark(text[1], label, Boolean(decided)), doubtful && "doubtful", note),
    ];
  }

  drawBar() {
    const mentions = [...this.ticked];
    const what = `${counted(mentions.length, "mention")} of “${this.entry.name}”`;
    if (!mentions.length)
      return redraw(this.bar, h("span.hint", "Tick the mentions that belong elsewhere."));
    const move = button(
      "Move to another entry",
      () => this.askAndMove({ mentions }, what, ""),
      ".main",
      "m",
    );
    redraw(
      this.bar,
      move,
      button("Split off", () => this.split({ mentions }, what)),
      button("Change the kind", () => this.changeKind({ mentions }, what)),
      prose("span", what),
    );
  }

  /** If nothing is left here, the page goes where the mentions went. */
  after(part) {
    return ({ entry, rest }) => {
      this.ticked.clear();
      for (const name of ["form", "source", "skip", "id"]) delete this.values[name];
      this.values.key = (Object.keys(part).length && rest) || entry?.key;
      if (this.values.key) return;
      history.pushState(null, "", address("index"));
      return open();
    };
  }

  async rename() {
    const name = await askForText("Rename", "File this entry under:", this.entry.name);
    if (name && name !== this.entry.name) await merge([this.entry], name, this.after({}));
  }

  /** Names the mentions as they were shown, so that no others can be moved. */
  request(part) {
    const { key, name, count, forms, documents } = this.entry;
    const sum = (counts, wanted) =>
      wanted && counts.reduce((total, [each, n]) => total + (each === wanted ? n : 0), 0);
    const meant = part.mentions?.length ?? sum(forms, part.form) ?? sum(documents, part.document);
    return { key, name, count: meant ?? count, ...part };
  }

  split(part, what) {
    return save(
      "split",
      this.request(part),
      `${what} is now an entry of its own`,
      this.after(part),
    );
  }

  async changeKind(part, what) {
    return this.move(part, what, await askForKind(`Change the kind of ${what}`));
  }

  async askAndMove(part, what, search) {
    return this.move(part, what, await askForEntry(`File ${what} under`, search, this.entry));
  }

  move(part, what, chosen) {
    return fileUnder("move", this.request(part), what, chosen, this.after(part));
  }
}

function shortList(items) {
  const rest = items.slice(PARTS_AT_ONCE);
  const more =
    rest.length > 0 && h("details", h("summary", `${number(rest.length)} more`), h("ul", rest));
  return [h("ul", items.slice(0, PARTS_AT_ONCE)), more];
}
