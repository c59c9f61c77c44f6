// Words as the search compares them. reports/site/search.py must find and fold them as this does.

const UNSPACED =
  "\\u0e00-\\u0eff\\u1000-\\u109f\\u1780-\\u17ff\\u3040-\\u30ff\\u3400-\\u9fff\\uf900-\\ufaff" +
  "\\u{20000}-\\u{3ffff}";
const UNSEEN = "\\u00ad\\u200c\\u200d\\u2060";
const ANY = "[\\p{L}\\p{N}]";
const LETTER = `(?:(?![${UNSPACED}])${ANY})`;
const MARK = `[\\p{M}${UNSEEN}]`;
const WORD = new RegExp(`${LETTER}+(?:${MARK}${LETTER}*)*|${ANY}${MARK}*`, "gu");
const IGNORED = new RegExp(`[\\u0300-\\u036f\\u0591-\\u05c7\\u0640\\u064b-\\u065f${UNSEEN}]`, "gu");
const PLAIN = { ß: "ss", ς: "σ", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };

export function folded(word) {
  if (!/[^ -~]/.test(word)) return word.toLowerCase();
  const bare = word.normalize("NFKD").toLowerCase().replace(IGNORED, "");
  return bare.replace(/[ßςæœøłđı]/g, (letter) => PLAIN[letter]);
}

export function wordsOf(text) {
  return [...text.matchAll(WORD)]
    .map(({ 0: found, index }) => ({ word: folded(found), start: index, end: index + found.length }))
    .filter(({ word }) => word);
}

/** The words of a query, each with whether it stands for all that begin with it. */
export function termsOf(query) {
  return wordsOf(query).map(({ word, end }) => ({ word, open: query[end] === "*" }));
}

export function fits(term, word) {
  return term.open ? word.startsWith(term.word) : word === term.word;
}
