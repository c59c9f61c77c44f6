// Saying things in an editor's words.

export const NOT_A_NAME = "O";
const KINDS = new Map([
  ["PER", "person"],
  ["LOC", "place"],
  ["ORG", "organisation"],
  ["MISC", "other name"],
  [NOT_A_NAME, "not a name"],
]);

export const kindOf = (label) => KINDS.get(label) ?? label;
export const number = (value) => value.toLocaleString("en");
export const percent = (share) => `${Math.floor(100 * share)}%`;
export const joined = (...parts) => parts.filter(Boolean).join(" · ");

export function counted(count, one, several = `${one}s`) {
  return `${number(count)} ${count === 1 ? one : several}`;
}

export const extent = (mentions, documents) =>
  `${counted(mentions, "mention")} in ${counted(documents, "document")}`;

export function years({ born, died }) {
  const year = (value) => (value < 0 ? `${-value} BC` : value);
  if (born === null && died === null) return "";
  if (born === null) return `died ${year(died)}`;
  return died === null ? `born ${year(born)}` : `${year(born)}–${year(died)}`;
}

/** What a register says of an entry, in a line. */
export function facts(listed) {
  const others = listed.names.length > 0 && `also ${listed.names.slice(0, 3).join(", ")}`;
  return joined(years(listed), listed.within.join(", "), others, listed.ref);
}

export function correspondence({ sender, recipient }) {
  return [sender || (recipient && "Unknown"), recipient].filter(Boolean).join(" to ");
}

/** What a row of the decisions file says. */
export function described({ label, becomes, group, ref }, linkedName = "") {
  const link = ref === "none" ? "not in the register" : `is ${linkedName || ref} of the register`;
  return [
    becomes && `the whole name is “${becomes}”`,
    label && kindOf(label),
    group && `filed under “${group}”`,
    ref && link,
  ]
    .filter(Boolean)
    .join(", ");
}

export function whereItHolds({ document, start }) {
  if (!document) return "everywhere";
  return `in ${document}${start === null ? "" : `, at character ${number(start)}`}`;
}
