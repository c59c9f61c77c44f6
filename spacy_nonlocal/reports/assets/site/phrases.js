// Finding a phrase in the page of a text.
import { fits, termsOf, wordsOf } from "./words.js";

/** Each place as `{start, end}`, in the characters of the element's text. */
export function findPhrase(element, terms) {
  const words = wordsOf(element.textContent);
  const isAt = (at) => terms.every((term, n) => words[at + n] && fits(term, words[at + n].word));
  return words.flatMap(({ start }, at) =>
    terms.length && isAt(at) ? [{ start, end: words[at + terms.length - 1].end }] : [],
  );
}

/** Mark the phrase wherever it is, and show the place of this number. */
export function highlight(element, query, number) {
  const places = findPhrase(element, termsOf(query));
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const nodes = [];
  for (let offset = 0; walker.nextNode(); offset += walker.currentNode.length) {
    nodes.push({ node: walker.currentNode, offset, end: offset + walker.currentNode.length });
  }
  let chosen;
  // From the end, so that marking one place does not move the others.
  for (const place of [...places].reverse()) {
    for (const { node, offset } of nodes.filter((n) => n.offset < place.end && n.end > place.start)) {
      const range = new Range();
      range.setStart(node, Math.min(node.length, Math.max(0, place.start - offset)));
      range.setEnd(node, Math.min(node.length, place.end - offset));
      const mark = document.createElement("mark");
      range.surroundContents(mark);
      if (place === places[number]) chosen ??= mark;
    }
  }
  chosen?.scrollIntoView({ block: "center" });
}
