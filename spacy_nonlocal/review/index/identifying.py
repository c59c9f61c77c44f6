"""The questions about who is meant.

One is about an entry that has no link, or about one way of writing an entry that has.
"""

import json
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from spacy_nonlocal.entities.registers import Register, RegisterEntry
from spacy_nonlocal.review.index.browsing import Json, name_entry, show_mentions
from spacy_nonlocal.review.index.members import EntryRow, FiledMention, IndexTables
from spacy_nonlocal.review.register_search import described

_MOST_OFFERED = 4
_RANKED = """
    SELECT entry, iif(ref = '', NULL, form), sum(doubt) FROM (
        SELECT entry, form, sum(link_doubt) AS doubt FROM members WHERE link_doubt > 0 GROUP BY 1, 2
    ) JOIN entries ON id = entry GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2
"""


class WhoQuestion(NamedTuple):
    entry: EntryRow
    form: str | None
    gain: float = 0.0  # roughly, the links that an answer is expected to mend

    @property
    def skip_key(self) -> str:
        return json.dumps([self.entry.name, self.entry.label, self.form])


def who_questions(tables: IndexTables) -> Iterator[WhoQuestion]:
    """First those where an answer settles most."""
    rows = tables.db.execute(_RANKED).fetchall()
    return (WhoQuestion(tables.entry(entry), form, gain) for entry, form, gain in rows)


def question_at(tables: IndexTables, key: str) -> WhoQuestion:
    """The one that this mention would be part of."""
    member = tables.member_at(key)
    entry = tables.entry(member.entry)
    return WhoQuestion(entry, member.form if entry.ref else None)


def asked_about(tables: IndexTables, question: WhoQuestion) -> list[FiledMention]:
    """The mentions in doubt; or else those that nobody has linked; or else all."""
    condition = "entry = ?1 AND (?2 IS NULL OR form = ?2)"
    found = (
        tables.members(f"{condition} AND {more} ORDER BY id", question.entry.id, question.form)
        for more in ("link_doubt > 0", "ref = ''", "1")
    )
    return next(filter(None, found))


def show_who(
    tables: IndexTables, members: list[FiledMention], register: Register, contexts: int
) -> Json:
    """An answer names the `places`, since the index may have changed by the time that it comes."""
    entry = tables.entry(members[0].entry)
    forms = Counter(member.form for member in members)
    shown = show_mentions(tables, [member.id for member in _varied(members, contexts)])
    return {
        "asks": "who",
        "name": forms.most_common(1)[0][0],
        "key": shown[0]["key"],
        "skip_key": WhoQuestion(entry, members[0].form if entry.ref else None).skip_key,
        "places": [(member.document, member.start) for member in members],
        "entry": name_entry(tables, entry),
        "kind": entry.kind,
        "forms": forms.most_common(8),
        "count": len(members),
        "documents": len({member.document for member in members}),
        "candidates": candidates_for(tables, entry, members, register),
        "contexts": shown,
        "more": len(members) > contexts,
    }


def _varied(members: list[FiledMention], most: int) -> list[FiledMention]:
    """From other documents and in other forms first, and from all over the years."""
    seen: Counter[object] = Counter()
    turns = {}
    for at, member in sorted(enumerate(members), key=lambda pair: pair[0] * 0.618 % 1):
        turns[member] = seen[member.document], min(1, seen[member.form]), at * 0.618 % 1
        seen.update([member.document, member.form])
    return sorted(turns, key=turns.__getitem__)[:most]


def candidates_for(
    tables: IndexTables, entry: EntryRow, members: list[FiledMention], register: Register
) -> list[Json]:
    """Each with its mean confidence over the mentions, and its commonest reason."""
    query = "SELECT candidates, count(*) FROM members WHERE id IN (SELECT value FROM json_each(?))"
    ids = json.dumps([member.id for member in members])
    shares: dict[tuple[str, str], float] = {}
    reasons: dict[str, Counter[str]] = {}
    for offered, count in tables.db.execute(f"{query} AND candidates != '' GROUP BY 1", [ids]):
        for ref, name, confidence, reason in json.loads(offered):
            shares[ref, name] = shares.get((ref, name), 0) + confidence * count / len(members)
            reasons.setdefault(ref, Counter())[reason] += count
    return [
        {
            **described(register.find(ref, entry.kind) or RegisterEntry(ref, (name,))),
            "confidence": round(share, 2),
            "reason": reasons[ref].most_common(1)[0][0],
        }
        for (ref, name), share in sorted(shares.items(), key=lambda item: -item[1])[:_MOST_OFFERED]
    ]
