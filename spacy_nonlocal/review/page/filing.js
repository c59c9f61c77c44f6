// Changes to the index, which may meet another entry of the same name.

import { save } from "./changes.js";
import { confirm } from "./dialogs.js";
import { state } from "./server.js";
import { counted, kindOf } from "./words.js";

/** `retry(namesakes)` gives the request that files the names together with them. */
async function offeringToJoin(path, body, summary, then, retry) {
  try {
    await save(path, body, summary, then);
  } catch (error) {
    const { namesakes } = error;
    if (!namesakes) throw error;
    const mentions = counted(
      namesakes.reduce((sum, { count }) => sum + count, 0),
      "mention",
    );
    const hint = `It has ${mentions}. If it is someone or something else, cancel and choose another name.`;
    if (
      await confirm(`There is already an entry “${namesakes[0].name}”`, hint, "They are the same")
    ) {
      await save(path, retry(namesakes), summary, then);
    }
  }
}

export function merge(entries, name, then) {
  const body = (all) => ({
    keys: all.map(({ key }) => key),
    names: all.map((each) => each.name),
    counts: all.map(({ count }) => count),
    name,
  });
  const named = entries.map((entry) => `“${entry.name}”`).join(" and ");
  const summary = `${named} ${entries.length > 1 ? "merged as" : "renamed"} “${name}”`;
  return offeringToJoin("merge", body(entries), summary, then, (more) =>
    body([...entries, ...more]),
  );
}

/** `what` says which mentions, in words, and `chosen` comes from askForEntry or askForKind. */
export function fileUnder(path, body, what, chosen, then) {
  if (!chosen) return;
  const { label, new: isNew } = chosen.to;
  const filed = `filed under “${chosen.name}”${isNew && state.status.links ? ", which is not in the register" : ""}`;
  const summary = label ? `${what}: ${kindOf(label)}` : `${what} ${filed}`;
  const retry = ([{ key, name }]) => ({ ...body, to: key, to_name: name });
  return offeringToJoin(path, { ...body, ...chosen.to }, summary, then, retry);
}
