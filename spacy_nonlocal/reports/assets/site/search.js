// The search page. It fetches only the pieces of the word index, and the texts, that it shows.
import { element, mentions } from "../charts/frame.js";
import { findPhrase } from "./phrases.js";
import { fits, folded, termsOf, wordsOf } from "./words.js";

const NAMES_AT_ONCE = 12;
const TEXTS_AT_ONCE = 10;
const QUOTED_AT_FIRST = 3;
const CONTEXT = 110;

async function load(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${address} could not be loaded.`);
  return response;
}

const loadJson = async (name) => (await load(`search/${name}.json`)).json();
const counted = (n, one, many) => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;

export async function search(results, query) {
  document.querySelector("input[name=q]").value = query;
  results.replaceChildren();
  const terms = termsOf(query);
  if (!terms.length) return;
  const status = element(results, "p", "lead", "Searching…");
  status.setAttribute("role", "status");
  const fail = (error) => {
    status.textContent = `The search failed: ${error.message} Reload the page to try again.`;
    status.scrollIntoView({ block: "nearest" });
  };
  try {
    const [names, parts] = await Promise.all([findNames(terms), findParts(terms)]);
    if (names.length) {
      element(results, "h2", "", "In the index");
      const list = element(results, "ul", "found");
      await showSome(list, names, NAMES_AT_ONCE, "More names", (name) => showName(list, name), fail);
    }
    if (parts.length) {
      element(results, "h2", "", "In the texts");
      const list = element(results, "div", "");
      const show = (part) => showPart(list, part, query, fail);
      await showSome(list, parts, TEXTS_AT_ONCE, "More texts", show, fail);
    }
    const total = parts.reduce((sum, part) => sum + part.count, 0);
    const found = [counted(names.length, "name", "names"), counted(total, "match", "matches")];
    status.textContent =
      names.length + total ? `${found.join(" in the index, and ")} in the texts.` : "Nothing found.";
  } catch (error) {
    fail(error);
  }
}

/** The entries with a form in which each word of the query begins a word. Whole words first. */
async function findNames(terms) {
  const found = [];
  for (const [address, about, count, ...forms] of await loadJson("names")) {
    const all = folded(forms.join(" ")); // much quicker than finding the words of every name
    if (!terms.every((term) => all.includes(term.word))) continue;
    const words = forms.map((form) => wordsOf(form).map(({ word }) => word));
    const formWith = (test) =>
      forms.find((_, n) => terms.every((term) => words[n].some((word) => test(term, word))));
    const whole = formWith(fits);
    const form = whole ?? formWith((term, word) => word.startsWith(term.word));
    if (form) found.push({ address, about, count, name: forms[0], form, rank: whole ? 0 : 1 });
  }
  return found.sort((a, b) => a.rank - b.rank);
}

/** The pages of text that have the phrase, each with how often. */
async function findParts(terms) {
  const { parts, shards } = await loadJson("texts");
  const [first, ...rest] = await Promise.all(terms.map((term) => positionsOf(term, shards)));
  const starts = rest.reduce((kept, positions, n) => followed(kept, positions, n + 1), first);
  const counts = new Map();
  let number = 0;
  for (const start of starts) {
    while (parts[number + 1]?.[0] <= start) number++;
    counts.set(parts[number], (counts.get(parts[number]) ?? 0) + 1);
  }
  return [...counts].map(([[, address, title, date], count]) => ({ address, title, date, count }));
}

async function positionsOf(term, firsts) {
  const own = firsts.findLastIndex((first) => first <= term.word);
  const numbers = [...firsts.keys()].filter((n) => n === own || fits(term, firsts[n]));
  const shards = await Promise.all(numbers.map((number) => loadJson(`words-${number}`)));
  const positions = [];
  for (const [, gaps] of shards.flat().filter(([word]) => fits(term, word))) {
    let position = 0;
    for (const gap of gaps) {
      position += gap;
      positions.push(position);
    }
  }
  return Uint32Array.from(positions).sort();
}

/** The starts that have one of the positions at this distance after them. Both are in order. */
function followed(starts, positions, distance) {
  let next = 0;
  return starts.filter((start) => {
    while (positions[next] < start + distance) next++;
    return positions[next] === start + distance;
  });
}

/** Show the first items, with a button for more. */
async function showSome(list, items, atOnce, label, show, fail, atFirst = atOnce) {
  await Promise.all(items.slice(0, atFirst).map(show));
  const rest = items.slice(atFirst);
  if (!rest.length) return;
  const button = element(list.parentNode, "button", "", `${label} (${rest.length})`);
  list.after(button);
  button.addEventListener("click", async () => {
    const shown = list.children.length;
    button.remove();
    await showSome(list, rest, atOnce, label, show, fail).catch(fail);
    list.children[shown].querySelector("a").focus();
  });
}

function link(parent, address, text) {
  const made = element(parent, "a", "", text);
  made.href = address;
  return made;
}

function showName(list, { address, about, count, name, form }) {
  const item = element(list, "li", "");
  link(item, address, name).dir = "auto";
  const notes = [about, form === name ? "" : `also “${form}”`, mentions(count)];
  element(item, "small", "", ` ${notes.filter(Boolean).join(" · ")}`);
}

async function showPart(parent, { address, title, date }, query, fail) {
  const section = element(parent, "section", "quoted");
  const heading = element(section, "h3", "");
  link(heading, address, title).dir = "auto";
  if (date) element(heading, "small", "", ` ${date}`);
  const page = new DOMParser().parseFromString(await (await load(address)).text(), "text/html");
  const article = page.getElementById("text");
  const text = article.textContent;
  const list = element(section, "ul", "");
  const quote = ([number, { start, end }]) => {
    const before = text.slice(Math.max(0, start - CONTEXT), start);
    const after = text.slice(end, end + CONTEXT);
    const item = element(list, "li", "");
    item.dir = "auto";
    item.append(start > CONTEXT ? `…${before.replace(/^\S{0,20}\s/, "")}` : before);
    link(item, `${address}?${new URLSearchParams({ q: query, n: number })}`, text.slice(start, end));
    item.append(end + CONTEXT < text.length ? `${after.replace(/\s\S{0,20}$/, "")}…` : after);
  };
  const places = [...findPhrase(article, termsOf(query)).entries()];
  await showSome(list, places, places.length, "More in this text", quote, fail, QUOTED_AT_FIRST);
}
