// A page of a document as elements, and the way back from a selection to offsets.
// The server counts code points, where JavaScript counts two units for an emoji.

import { h, prose } from "./dom.js";
import { nameMark } from "./parts.js";

const PARAGRAPH_BREAK = /(\r?\n(?:[ \t]*\r?\n)+)/;
const SPACED_LETTER =
  /(?![\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}])[\p{L}\p{M}\p{N}]/u;
const lengthOf = (text) => [...text].length;

// Lines broken at a fixed width, as in a plain-text book, read better joined.
function isHardWrapped(text) {
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim());
  const full = lines.filter((line) => line.length > 55 && line.length <= 80);
  return PARAGRAPH_BREAK.test(text) && full.length > lines.length / 3;
}

export class Article {
  runs = []; // each text node, with its offset in the page
  names = new Map(); // the piece of each mark

  constructor({ pieces, start }) {
    this.text = pieces.map((piece) => piece.text).join("");
    [this.start, this.letters] = [start, [...this.text]];
    this.element = h(isHardWrapped(this.text) ? "article.joined" : "article", prose("p"));
    let at = 0;
    const run = (words) => {
      this.runs.push({ node: new Text(words), at });
      at += lengthOf(words);
      return this.runs.at(-1).node;
    };
    for (const piece of pieces) {
      if (piece.label) {
        const mark = Object.assign(nameMark(run(piece.text), piece.label, piece.decided), {
          tabIndex: 0,
        });
        this.names.set(mark, piece);
        this.element.lastChild.append(mark);
        continue;
      }
      for (const [index, part] of piece.text.split(PARAGRAPH_BREAK).entries()) {
        if (index % 2 === 0) this.element.lastChild.append(run(part));
        else {
          at += lengthOf(part);
          this.element.append(prose("p"));
        }
      }
    }
  }

  markAt(start) {
    return [...this.names].find(([, piece]) => piece.start === start)?.[0];
  }

  /** Let Tab go on from an offset, without choosing the name that comes next. */
  focusBefore(start) {
    const stop = h("span", { tabIndex: -1 });
    const [next] = [...this.names].find(([, piece]) => piece.start > start) ?? [];
    if (next) next.before(stop);
    else this.element.lastChild.append(stop);
    stop.focus({ preventScroll: true });
  }

  /** The selected text, grown to whole words and without the spaces around it. */
  selection() {
    const selected = getSelection();
    if (selected.isCollapsed || !this.element.contains(selected.anchorNode)) return null;
    const range = selected.getRangeAt(0);
    const touched = this.runs.filter(({ node }) => range.intersectsNode(node));
    if (!touched.length) return null;
    const offsetIn = ({ node, at }, container, units, otherwise) =>
      at + lengthOf(node.data.slice(0, node === container ? units : otherwise));
    let start = offsetIn(touched[0], range.startContainer, range.startOffset, 0);
    let end = offsetIn(touched.at(-1), range.endContainer, range.endOffset, Infinity);
    const { letters } = this;
    const inWord = (at) => [at - 1, at].every((n) => SPACED_LETTER.test(letters[n] ?? ""));
    while (start < end && !letters[start].trim()) start++;
    while (start < end && !letters[end - 1].trim()) end--;
    if (start === end) return null;
    while (inWord(start)) start--;
    while (inWord(end)) end++;
    return {
      start: this.start + start,
      end: this.start + end,
      text: letters.slice(start, end).join(""),
    };
  }

  /** Select a range of the document, as far as it is on this page. */
  select(start, end) {
    const point = (offset) => {
      const { node, at } =
        this.runs.findLast((run) => run.at <= offset - this.start) ?? this.runs[0];
      return [node, [...node.data].slice(0, Math.max(0, offset - this.start - at)).join("").length];
    };
    if (!this.runs.length) return;
    getSelection().setBaseAndExtent(...point(start), ...point(end));
    const { top } = getSelection().getRangeAt(0).getBoundingClientRect();
    this.element.closest(".scroll").scrollBy(0, top - innerHeight / 2);
  }

  /** Where some words next stand, from an offset on and round the page, however they are spaced. */
  find(words, from) {
    const escaped = words.split(/\s+/).map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
    const places = [...this.text.matchAll(new RegExp(escaped.join("\\s+"), "g"))].map((found) => {
      const start = this.start + lengthOf(this.text.slice(0, found.index));
      return [start, start + lengthOf(found[0])];
    });
    return places.find(([start]) => start >= from) ?? places[0];
  }
}
