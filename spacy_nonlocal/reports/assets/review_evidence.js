// The right-hand pane: why the model gave one mention its label.

let explained = null;

// A large document takes the server a few seconds, during which the user can go on.
async function showEvidence(mention) {
  explained = mention;
  const pane = byId("evidence");
  if (!mention) return pane.replaceChildren();
  const show = (...parts) => pane.replaceChildren(element("h3", "", "The model's view"), ...parts);
  show(element("p", "note", "Reading the document again for its reasons…"));
  const { document, start, end } = mention;
  while (explained === mention) {
    const found = await get("evidence", { document, start, end });
    if (explained !== mention || found.pending) continue;
    return show(...(found.note ? [element("p", "note", found.note)] : reasons(mention, found)));
  }
}

function reasons(mention, found) {
  const sure = `${percent(found.confidence)} sure`;
  const verdict =
    mention.label === found.label && !mention.decided
      ? element("p", "", badge(found.label), ` ${sure}. Its second choice is `, badge(found.runner_up))
      : element("p", "", "Its best guess at a name here is ", badge(found.label), `, ${sure}.`);
  const parts = [verdict];
  if (found.local_label !== found.label) {
    parts.push(element("p", "", "From this sentence alone it would say ", badge(found.local_label)));
  }
  if (found.passages.length) {
    parts.push(element("h3", "", "Passages it relied on"), ...found.passages.map(passageRow));
  }
  const widest = Math.max(0.01, ...found.features.map(([, lead]) => Math.abs(lead)));
  const note = `To the right for ${said(found.label)}, to the left for ${said(found.runner_up)}.`;
  parts.push(element("h3", "", "Strongest clues"), element("p", "note", note));
  for (const [name, lead] of found.features) {
    const bar = element("span", lead < 0 ? "against" : "for");
    bar.style.width = `${(50 * Math.abs(lead)) / widest}%`;
    parts.push(element("div", "feature", element("span", "", name), element("span", "lead", bar)));
  }
  return parts;
}

function passageRow({ text: [before, match, after], source, label }) {
  const quote = prose("p", "", before, element("b", "", match), after);
  const facts = element("small", "", badge(label), ` ${source || "this document"}`);
  return coloured(element("blockquote", "", quote, facts), label);
}
