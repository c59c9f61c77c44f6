"""Whether a line ends because it was full, or because its writer ended it."""

import re
from itertools import groupby, pairwise

from spacy_nonlocal.formats.documents.flow import HYPHENS

_NARROWEST_PROSE = 30  # characters; in a narrower block, the length of a line says little
_PROSE_LINE = 45  # characters
_SHORTEST_LIST = 3  # lines
_LONGEST_NAME = 6  # words
_WORD = re.compile(r"[^\W\d_]+")
_SENTENCE_END = re.compile(r"[.!?:…。！？؟।][\W\d¹²³⁰-⁹]*$")
_ABBREVIATION = re.compile(
    r"\b([^\W\d_]|Mrs?|Ms|Messrs|Dr|St|Ste|Rev|Revd|Prof|Capt|Col|Gen|Lt|Hon|Mme|Mlle|Hr|Fr|Sr|Sra"
    r"|Wm|Thos|Geo|Chas|Jas)\.$"
)
_NAME_WORD = r"[^\W\d_]+([-'’.][^\W\d_]+)*\.?"
_PARTICLES = re.compile(r"\b((van|von|de[lnr]?|d[aiu]|l[ae]|te[nr]?|zu[mr]?|a[fl]|el)[ -]|d['’])+")


def measure(lines: list[str]) -> int:
    """How many characters a full line holds."""
    return sorted(map(len, lines))[len(lines) * 3 // 4] if lines else 0


def is_broken(line: str) -> bool:
    return line.endswith((*HYPHENS, "‑", "\xad")) and line[-2:-1].isalpha()


def is_short(line: str, full: int) -> bool:
    """Whether it stops well before the margin, as a heading or a paragraph's last line does."""
    return full > _NARROWEST_PROSE and 2 * len(line) < full and not is_broken(line)


def ends_sentence(line: str) -> bool:
    ending = line[-12:]
    if found := _ABBREVIATION.search(ending):
        return found[0].islower()
    return _SENTENCE_END.search(ending) is not None and not re.search(r"[,;]$|\s\d+$", ending)


def has_plain_word(line: str) -> bool:
    """Whether some word has no capital, as in a sentence and not in a title or a name."""
    return any(not word[0].isupper() for word in _WORD.findall(line))


def list_items(lines: list[str]) -> set[int]:
    """Which of a block's lines are items of a list."""
    full = max(map(len, lines))
    is_prose = sum(map(_opens_low, lines)) > max(1, len(lines) / 4)
    wrapped = [_is_wrapped(*pair, full, is_prose) for pair in pairwise(lines)]
    candidates = [
        not (_opens_low(line) or is_broken(line) or any(wrapped[max(0, i - 1) : i + 1]))
        for i, line in enumerate(lines)
    ]
    items: set[int] = set()
    for opens_item, group in groupby(range(len(lines)), candidates.__getitem__):
        run = list(group)
        if opens_item and _is_list([lines[i] for i in run], full, len(run) == len(lines)):
            # The prose on either side may begin or end with a line that opens with a capital.
            if run[-1] + 1 < len(lines) and not _is_name(lines[run[-1]]):
                run.pop()
            while run and 0.8 * full < len(lines[run[0]]) > 2 * _NARROWEST_PROSE:
                run.pop(0)
            items.update(run)
    return items


def _opens_low(line: str) -> bool:
    """Whether it begins in lower case, and not as "de Vries" does."""
    if particles := _PARTICLES.match(line):
        return not _is_name(line[particles.end() :])
    return line.lstrip("\"'“‘«„(")[:1].islower()


def _is_wrapped(line: str, following: str, full: int, in_prose: bool) -> bool:
    """Whether it is a full line, whose sentence goes on in the next."""
    if is_broken(line):
        return True
    if ends_sentence(line):
        return False
    if in_prose:
        return len(line) + 1 + len(following.split()[0]) > 0.7 * full and not _is_name(line)
    entries = _opens_with_name(line) and _opens_with_name(following)
    long = len(line) >= max(_PROSE_LINE, 0.85 * full)
    # "our cousin Orla" goes on with "Venn at Kelmouth", but not with "Edwin Marlock".
    cut_name = has_plain_word(line) and line.split()[-1].istitle() and not is_full_name(following)
    listed = _is_name(following) and not (cut_name and has_plain_word(following))
    return long and following[0].isalpha() and not (entries or listed)


def _is_list(run: list[str], full: int, whole_block: bool) -> bool:
    names = sum(map(_is_name, run))
    if len(run) < _SHORTEST_LIST:
        plain = all(" " in line and "," not in line for line in run)
        inverted = all(re.fullmatch(r"[^ ,]+, [^,]+", line) for line in run)
        return whole_block and names == 2 and (plain or inverted)
    had_room = sum(
        len(line) + 1 + len(following.split()[0]) < 0.85 * full
        for line, following in zip(run, run[1:])
    )
    if 2 * had_room >= len(run) and (names or full > _NARROWEST_PROSE):
        return True
    # Wrapped lines are all about as long, but so are those of some lists.
    if any(line.count(",") > 1 for line in run) and not all(map(_opens_with_name, run)):
        return False
    if whole_block and all(map(_opens_with_name, run)) and not any(map(ends_sentence, run[-1:])):
        return True
    return names >= len(run) - 1 and (whole_block or names > _SHORTEST_LIST)


def _is_name(line: str) -> bool:
    """Whether it has a name's shape: a few words, of which only particles lack a capital."""
    words = _WORD.findall(line)
    # In capitals throughout, only its length tells a name from a line of a telegram.
    if not 0 < len(words) <= _LONGEST_NAME - 2 * line.isupper():
        return False
    if words[0].lower() == words[0].upper():  # a script with no capitals
        return len(words) <= 3 and len(line) <= (20 if " " in line else 4)
    plain = [word for word in words if not word[0].isupper()]
    return words[-1][0].isupper() and all(len(word) <= 3 for word in plain) and len(plain) < 3


def is_full_name(line: str) -> bool:
    """Whether it is two to four words, each with a capital or a particle's place in a name."""
    words = _PARTICLES.sub("", " ".join(line.split())).split() if len(line) < 200 else []
    return 1 < len(words) < 5 and all(re.fullmatch(_NAME_WORD, w) and w[0].isupper() for w in words)


def _opens_with_name(line: str) -> bool:
    words = line.split()[:2]
    return len(words) == 2 and all(word[0].isupper() for word in words) and words[0][-1] != ","
