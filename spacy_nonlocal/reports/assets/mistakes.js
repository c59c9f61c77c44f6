// The list of errors, and the controls that narrow it.

const mentionsIn = (pieces) => pieces.filter(Array.isArray);
const plain = (pieces) => pieces.map((piece) => (Array.isArray(piece) ? piece[0] : piece)).join("");

const mistakes = data.mistakes.map((mistake) => {
  const [gold, predicted] = [mistake.gold, mistake.predicted].map(mentionsIn);
  const confidences = predicted.map(([, , share]) => share).filter((share) => share !== null);
  return {
    ...mistake,
    folded: fold(plain(mistake.gold)),
    labels: [...new Set([...gold, ...predicted].map(([, label]) => label))],
    confidence: confidences.length ? Math.max(...confidences) : null,
  };
});
const repeats = tally(mistakes, (mistake) => mistake.folded);
const ORDERS = {
  text: () => 0,
  frequent: (a, b) =>
    repeats.get(b.folded) - repeats.get(a.folded) || (a.folded > b.folded) - (a.folded < b.folded),
  confident: (a, b) => (b.confidence ?? -1) - (a.confidence ?? -1),
};

const cells = [...byId("confusion").querySelectorAll("button")];
let chosenCell = null;
const kindPasses = chipFilter(byId("kinds").children, update);
const labelPasses = labelFilter(
  tally(mistakes.flatMap((mistake) => mistake.labels), (label) => label),
  update,
);

function inChosenCell(mistake) {
  if (!chosenCell) return true;
  const { gold, predicted } = chosenCell.dataset;
  const has = (pieces, wanted) => mentionsIn(pieces).some(([, label]) => label === wanted);
  if (mistake.kind === "label") return has(mistake.gold, gold) && has(mistake.predicted, predicted);
  if (gold === data.outside) return has(mistake.predicted, predicted);
  return predicted === data.outside && has(mistake.gold, gold);
}

function reading(side, mistake, pieces) {
  const drawn = pieces.map((piece) => (Array.isArray(piece) ? highlight(piece[0], piece[1]) : piece));
  const text = prose("p", "", mistake.before, element("span", "disputed", ...drawn), mistake.after);
  return element("div", "reading", element("small", "", side), text);
}

function mistakeRow(mistake) {
  const facts = [data.sources[mistake.document]];
  if (mistake.confidence !== null) facts.push(`confidence ${percent(mistake.confidence)}`);
  return element(
    "div",
    "mistake",
    element("p", "note", element("b", "kind", mistake.kind), facts.join(" · ")),
    reading("Gold", mistake, mistake.gold),
    reading("Predicted", mistake, mistake.predicted),
  );
}

function update() {
  const query = fold(byId("search").value);
  const found = mistakes.filter(
    (mistake) =>
      kindPasses(mistake.kind) &&
      mistake.labels.some(labelPasses) &&
      mistake.folded.includes(query) &&
      inChosenCell(mistake),
  );
  found.sort(ORDERS[byId("order").value]);
  for (const cell of cells) cell.setAttribute("aria-pressed", cell === chosenCell);
  const where = chosenCell ? ", in the chosen cell of the matrix" : "";
  byId("list-note").textContent =
    `${number(found.length)} of ${counted(mistakes.length, "error")}${where}`;
  fillList(byId("list"), found, mistakeRow);
}

const largest = Math.max(...cells.map((cell) => +cell.dataset.count));
for (const cell of cells) {
  cell.style.setProperty("--heat", `${8 + 42 * Math.sqrt(cell.dataset.count / largest)}%`);
  cell.onclick = () => {
    chosenCell = cell === chosenCell ? null : cell;
    update();
  };
}
byId("search").oninput = byId("order").onchange = update;
update();
