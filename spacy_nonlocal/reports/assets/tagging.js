// The left-hand pane: filters, the index of names and the lists for review.

const names = data.names.map((text) => ({ text, folded: fold(text), mentions: [] }));

// A mention with no `doc` stands for `count` like ones in text that is left out.
function addMention(name, label, confidence, details) {
  const mention = {
    name: names[name],
    label: labelAt(label),
    confidence: shareOf(confidence),
    count: 1,
    ...details,
  };
  mention.name.mentions.push(mention);
  return mention;
}

const docs = data.documents.map(({ mentions, ...rest }, index) => {
  const doc = { ...rest, index };
  doc.mentions = mentions.map(([start, end, name, label, confidence, evidence]) =>
    addMention(name, label, confidence, { doc, start, end, evidence }),
  );
  return doc;
});
for (const [name, label, confidence, count] of data.unshown) {
  addMention(name, label, confidence, { count });
}

const everyMention = names.flatMap((name) => name.mentions);
const byConfidence = everyMention
  .filter((mention) => mention.doc && mention.confidence !== null)
  .sort((a, b) => a.confidence - b.confidence);
for (const name of names) {
  name.counts = countLabels(name.mentions);
  name.total = sum(name.counts);
  name.minority = name.total - name.counts.values().next().value;
}

const filter = { query: "", lowest: 0, highest: 1, list: "names" };
const labelPasses = labelFilter(countLabels(everyMention), update);

function passes({ name, label, confidence }) {
  const share = confidence ?? 1;
  const inRange = share >= filter.lowest && (share < filter.highest || filter.highest === 1);
  return inRange && labelPasses(label) && name.folded.includes(filter.query);
}

const showName = (name) => reader.showName(name);
const reader = new Reader(docs, passes, (mention) => showEvidence(mention, showName));

// The shares are of all the name's mentions, so that a filter hides no conflict.
function nameRow({ name, count }) {
  const shares = [...name.counts].map(([label, part]) => {
    const share = Math.round((100 * part) / name.total);
    return `${label} ${share === 0 ? "<1" : share === 100 && part < name.total ? ">99" : share}%`;
  });
  return button(
    "row",
    () => showName(name),
    element("b", "", element("bdi", "", name.text)),
    element("small", "figure", number(count) + (count < name.total ? ` of ${number(name.total)}` : "")),
    shareBar(name.counts),
    element("small", "detail", shares.join(" · ")),
  );
}

function mentionRow(mention) {
  const [before, after] = contextOf(mention, 36);
  return button(
    "row",
    () => reader.reveal(mention, false),
    element("b", "", element("bdi", "", mention.name.text), " ", badge(mention.label)),
    element("small", "figure", percent(mention.confidence)),
    prose("small", "detail", before, element("u", "", mention.name.text), after),
  );
}

function lists() {
  const counts = tally(everyMention.filter(passes), (each) => each.name, (each) => each.count);
  const found = [...counts].map(([name, count]) => ({ name, count }));
  const conflicts = found.filter(({ name }) => name.minority > 0);
  conflicts.sort((a, b) => b.name.minority - a.name.minority);
  return {
    names: [found, nameRow, `${counted(sum(counts), "mention")}, commonest name first.`],
    conflicts: [conflicts, nameRow, "Names with several labels, most disputed first."],
    unsure: [byConfidence.filter(passes), mentionRow, "Mentions, least certain first."],
  };
}

function update() {
  filter.query = fold(byId("search").value);
  for (const bound of ["lowest", "highest"]) {
    filter[bound] = byId(bound).value / 100;
    byId(`${bound}-value`).textContent = `${byId(bound).value}%`;
  }
  showList();
  reader.refilter();
}

function showList() {
  const found = lists();
  for (const tab of byId("tabs").children) {
    tab.setAttribute("aria-pressed", tab.value === filter.list);
    if (tab.value !== "unsure") tab.lastChild.textContent = number(found[tab.value][0].length);
  }
  const [items, draw, note] = found[filter.list];
  byId("list-note").textContent = items.length ? note : "Nothing matches.";
  fillList(byId("list"), items, draw);
  byId("list").parentNode.scrollTop = 0;
}

// Each slider pushes the other along, so that the range never turns inside out.
function slide(event) {
  if (+byId("lowest").value > +byId("highest").value) {
    byId("lowest").value = byId("highest").value = event.target.value;
  }
  update();
}

function moveInList(event) {
  const row = event.target.closest("li");
  const next = { ArrowDown: row?.nextSibling, ArrowUp: row?.previousSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector("button").focus();
}

byId("totals").textContent = [
  counted(data.totals.documents, "document"),
  counted(data.totals.mentions, "mention"),
  counted(names.length, "name"),
].join(" · ");
byId("confidence").hidden = byId("tabs").lastElementChild.hidden = !byConfidence.length;
byId("search").oninput = update;
byId("lowest").oninput = byId("highest").oninput = slide;
byId("list").onkeydown = moveInList;
byId("close").onclick = () => reader.deselect();
for (const tab of byId("tabs").children) {
  tab.onclick = () => {
    filter.list = tab.value;
    showList();
  };
}
onKey("n", () => reader.step(1));
onKey("p", () => reader.step(-1));
onKey("Escape", () => reader.deselect());
update();
