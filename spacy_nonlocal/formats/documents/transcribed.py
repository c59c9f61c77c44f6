"""Running text from a transcription, which keeps whatever marks the writer broke words with."""

import re

from spacy_nonlocal.formats.documents.flow import HYPHENS, Flow, Gap

_MARKS = f"{HYPHENS}‑=„:–"
_FIRST_PART = re.compile(rf"([^\W\d_]+)[\u0300-\u036f]*([{_MARKS}]| ¬|)$")
_SECOND_PART = re.compile(rf"([{_MARKS}]?)([^\W\d_]+)")


class TranscribedFlow(Flow):
    """A mark may stand on either line or on both, and may have an element of its own."""

    def finish(self) -> str:
        for i, piece in enumerate(self.pieces):
            widest = Gap.BLOCK if piece.joined else Gap.LINE
            if i and Gap.LINE <= piece.gap <= widest:
                self._join_at(i)
        return super().finish()

    def _join_at(self, i: int) -> None:
        before, after = self.pieces[i - 1 : i + 1]
        # `Flow` itself deals with a usual hyphen that only ends a line.
        if not (after.text.startswith((*_MARKS,)) or before.text.endswith((*"‑:–", " ¬"))):
            return
        ending, opening = before.text[-80:], after.text[:80]
        if i > 1 and before.gap == Gap.NONE:
            ending = self.pieces[i - 2].text[-80:] + ending
        opening += "".join(p.text[:80] for p in self.pieces[i + 1 : i + 2] if p.gap == Gap.NONE)
        first, second = _FIRST_PART.search(ending), _SECOND_PART.match(opening)
        if not first or not second or not before.text.endswith(first[2]):
            return
        (start, mark), (repeat, rest) = first.groups(), second.groups()
        same_word = rest[0].islower() or (start + rest).isupper()
        # A colon or a dash on one line alone is punctuation, unless the word is found whole.
        paired = mark and repeat and (mark == repeat or not {mark, repeat} & {*":–"})
        certain = paired or mark in ("‑", " ¬")
        known = (start + rest).lower() in self._spellings[1]
        if not (after.joined or (same_word and (certain or known))):
            return
        hyphen = (mark or repeat) in "-‐‑" and self._is_compound(start, opening[len(repeat) :])
        if not hyphen:
            before.text = before.text.removesuffix(mark)
        if mark or not hyphen:
            after.text, after.offset = after.text[len(repeat) :], after.offset + len(repeat)
        after.gap, after.joined = Gap.NONE, False
