// Beside a question or a text: why the program marked one mention as it did.

import { fill, h, prose } from "./dom.js";
import { badge, coloured } from "./parts.js";
import { get } from "./server.js";
import { kindOf, NOT_A_NAME, percent } from "./words.js";

export class EvidencePane {
  element = h("aside.evidence", { ariaLabel: "Why it was marked" });
  mention = null;

  /** A large document takes the server a few seconds, during which the user can go on. */
  async show(mention, otherwise = "") {
    this.mention = mention;
    if (!mention) return fill(this.element, h("p.hint", otherwise));
    const heading = `Why it was ${mention.label === NOT_A_NAME ? "left unmarked" : "marked"}`;
    const say = (...parts) => fill(this.element, h("h3", heading), parts);
    say(h("p.hint", "Reading the document again…"));
    const { document, start, end } = mention;
    while (this.mention === mention && this.element.isConnected) {
      const found = await get("evidence", { document, start, end });
      if (this.mention !== mention || found.pending) continue;
      return say(found.note ? h("p.hint", found.note) : reasons(found));
    }
  }
}

function reasons({ label, confidence, runner_up, local_label, passages, features }) {
  const widest = Math.max(0.01, ...features.map(([, lead]) => Math.abs(lead)));
  const clue = ([name, lead]) => {
    const bar = h(lead < 0 ? "span.against" : "span.for");
    bar.style.width = `${(50 * Math.abs(lead)) / widest}%`;
    return h("div.feature", h("span", name), h("span.lead", bar));
  };
  return [
    h(
      "p",
      "It reads as ",
      badge(label),
      `, ${percent(confidence)} sure. Next best: `,
      badge(runner_up),
    ),
    local_label !== label && h("p", "From this sentence alone: ", badge(local_label)),
    passages.length > 0 && [h("h3", "Other passages that counted"), passages.map(passage)],
    h(
      "details",
      h("summary", "Strongest clues"),
      h("p.hint", `To the right for ${kindOf(label)}, to the left for ${kindOf(runner_up)}.`),
      features.map(clue),
    ),
  ];
}

function passage({ text: [before, match, after], source, label }) {
  const about = h("small", badge(label), ` ${source || "this document"}`);
  return coloured(h("blockquote", prose("p", before, h("b", match), after), about), label);
}
