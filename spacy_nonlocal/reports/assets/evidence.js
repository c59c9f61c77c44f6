// The right-hand pane: why one mention has its label.

const labelAt = (index) => data.labels[index][0];
const shareOf = (thousandths) => (thousandths === null ? null : thousandths / 1000);

function shareBar(counts) {
  const bar = element("span", "shares");
  for (const [label, count] of counts) {
    const part = bar.appendChild(coloured(element("span", ""), label));
    part.style.flexGrow = 100 * count;
  }
  return bar;
}

function section(heading, note, rows) {
  if (!rows.length) return null;
  return element("section", "", element("h3", "", heading), element("p", "note", note), ...rows);
}

function fact(term, label, detail) {
  return element("div", "", element("dt", "", term), element("dd", "", badge(label), ` ${detail}`));
}

function featureRows(features) {
  const widest = Math.max(1, ...features.map(([, lead]) => Math.abs(lead)));
  return features.map(([name, lead]) => {
    const bar = element("span", lead < 0 ? "against" : "for");
    bar.style.width = `${(50 * Math.abs(lead)) / widest}%`;
    return element(
      "div",
      "feature",
      element("span", "", data.strings[name]),
      element("span", "lead", bar),
      element("small", "", `${lead < 0 ? "−" : "+"}${(Math.abs(lead) / 100).toFixed(2)}`),
    );
  });
}

function voteRow(index) {
  const [subject, packed] = data.votes[index];
  const counts = packed.map(([label, count]) => [labelAt(label), count]);
  const words = counts.map(([label, count]) => `${said(label)} ${number(count)}`).join(" · ");
  return element("div", "vote", data.strings[subject], shareBar(counts), element("small", "", words));
}

function passageRow([index, weight]) {
  const [before, match, after, source, label] = data.passages[index];
  const facts = ` weight ${(weight / 1000).toFixed(2)} · ${data.strings[source]}`;
  const quote = element(
    "blockquote",
    "",
    prose("p", "", before, element("b", "", match), after),
    element("small", "", "first guess ", badge(labelAt(label)), facts),
  );
  return coloured(quote, labelAt(label));
}

function reasons({ label, evidence }) {
  if (!evidence) {
    const why = data.explained
      ? "This mention's evidence is left out, to keep the page small. The explain command gives it."
      : "The pipeline that tagged this text gives no evidence for its labels.";
    return [element("p", "note", why)];
  }
  const [runnerUp, runnerUpShare, local, features, votes, passages, retrieved] = evidence;
  const changed = labelAt(local) !== label;
  const extent = retrieved > passages.length ? `The first ${passages.length} of ${retrieved}.` : "";
  return [
    element(
      "dl",
      "",
      fact("Runner-up", labelAt(runnerUp), percent(shareOf(runnerUpShare))),
      fact("Local evidence alone", labelAt(local), changed ? "overruled" : "agrees"),
    ),
    section("Retrieved passages", extent, passages.map(passageRow)) ??
      element("p", "note", "No other passage was retrieved."),
    section("Majority votes", "First guesses at the other mentions, which the output may overrule.", votes.map(voteRow)),
    section(
      "Features that counted most",
      `How far each favours ${label} over the runner-up.`,
      featureRows(features),
    ),
  ];
}

function showEvidence(mention, showName) {
  const pane = byId("evidence-pane");
  pane.classList.toggle("open", mention !== null);
  pane.scrollTop = 0;
  if (!mention) return byId("evidence").replaceChildren();
  const { name, label, confidence } = mention;
  const parts = [
    prose("h2", "", name.text),
    element(
      "p",
      "verdict",
      badge(label),
      confidence === null ? null : ` ${percent(confidence)} confidence`,
      button("link", () => showName(name), "All its mentions"),
    ),
    ...reasons(mention),
  ];
  byId("evidence").replaceChildren(...parts.filter(Boolean));
}
