// Where the file differs from the answers given here: both versions, for the user to choose.

let lostKey = null; // names the list that is on the screen

function showLost({ lost, lost_key, differences }) {
  if (lost_key === lostKey) return;
  lostKey = lost_key;
  const names = lost.slice(0, 3).join(", ") + (lost.length > 3 ? ", …" : "");
  const part = differences.length < lost.length ? ` The first ${differences.length} are below.` : "";
  byId("lost").hidden = !lost.length;
  byId("lost").querySelector("span").textContent =
    `${data.file} no longer has ${counted(lost.length, "answer")} given here (${names}). ` +
    `It was edited, or a spreadsheet saved an older copy. The file holds until you choose.${part}`;
  byId("lost").querySelector("tbody").replaceChildren(...differences.map(differenceRow));
}

function differenceRow({ key, answer, in_file }) {
  const offset = answer.start === null ? "" : `, at character ${number(answer.start)}`;
  const where = answer.document ? ` in ${answer.document}${offset}` : "";
  const version = (row, restore, action) => {
    const choose = button("", (event) => event.detail > 1 || settleLost(restore, key), action);
    choose.ariaLabel = `${action}: ${answer.name}${where}`;
    return element("td", "", choose, " ", described(row) || "no decision");
  };
  const name = element("td", "", prose("b", "", answer.name), where);
  return element("tr", "", name, version(answer, true, "Put back"), version(in_file, false, "Keep"));
}

function settleLost(restore, key) {
  return exclusively(async () => {
    try {
      await (restore ? save("lost", { restore, key }, "put back in the file") : post("lost", { restore, key }));
    } finally {
      await view.show(); // also when refused, since the list has then changed
    }
  });
}

byId("restore").addEventListener("click", () => settleLost(true, lostKey));
byId("forget").addEventListener("click", () => settleLost(false, lostKey));
