// The rows of the decisions file, and the exports.

views.decisions = new (class {
  limit = ROWS_AT_ONCE;
  fetch = latestOnly();

  async show() {
    const reply = await this.fetch("decisions", { search: byId("decision-search").value, limit: this.limit });
    if (!reply) return;
    const rows = reply.rows.map((row) => this.row(row));
    if (reply.more) rows.push(moreRow(() => ((this.limit += ROWS_AT_ONCE), this.show())));
    byId("rows").replaceChildren(...(rows.length ? rows : [element("li", "more", "There are none.")]));
    byId("contradictions").replaceChildren(...reply.contradictions.map((text) => element("p", "notice", text)));
  }

  row(row) {
    const offset = row.start === null ? "" : `, at character ${number(row.start)}`;
    const remove = () =>
      exclusively(async () => {
        await save("remove", { removed: [row] }, `the decision on “${row.name}” is removed`);
        await this.show();
      });
    return element(
      "li",
      "",
      prose("b", "", row.name),
      described(row),
      element("small", "", row.document ? `in ${row.document}${offset}` : "everywhere"),
      button("link push", remove, "Remove"),
    );
  }
})();

byId("decision-search").addEventListener("input", () => views.decisions.show());

views.export = { show() {} };

async function download(control) {
  control.disabled = true;
  say(`Making ${control.value}…`);
  try {
    const file = await (await request(`export/${control.value}`, {})).blob();
    const link = Object.assign(element("a", ""), { href: URL.createObjectURL(file), download: control.value });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    say(`${control.value} is among your downloads.`);
  } finally {
    control.disabled = false;
  }
}

for (const control of byId("export-view").querySelectorAll("button")) {
  control.addEventListener("click", () => download(control));
}
