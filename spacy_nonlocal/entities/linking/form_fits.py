"""The entries that each wording fits by its form. A register keeps this between uses."""

from collections import Counter
from collections.abc import Callable, Container, Iterable
from functools import cache, partial

from spacy_nonlocal.entities.linking import person_fits, place_fits
from spacy_nonlocal.entities.linking.family import relatives_of
from spacy_nonlocal.entities.linking.given import UNLISTED
from spacy_nonlocal.entities.linking.occasions import Fits, Wording
from spacy_nonlocal.entities.linking.vocabulary import NameVocabulary, index_words
from spacy_nonlocal.entities.registers import Register, RegisterEntry
from spacy_nonlocal.mentions import Kind

_LATER_REGISTER = 0.02
_MOST_KEPT = 200_000  # wordings


class _Watched:
    def __init__(self, known: Container[str]) -> None:
        self._known, self.was_asked = known, False

    def __contains__(self, entry: object) -> bool:
        self.was_asked = True
        return entry in self._known


class FormFits:
    def __init__(self, register: Register, unlisted: list[RegisterEntry]) -> None:
        self._register, self.unlisted = register, unlisted
        self.people = person_fits.PersonFits(self._vocabulary("person", person_fits.words_in))
        self._things = cache(
            lambda kind: place_fits.PlaceFits(self._vocabulary(kind, place_fits.words_in), register)
        )
        self.pointers = Counter(ref for entry in register.entries for ref in entry.related)
        self.relatives = cache(partial(relatives_of, register=register, people=self.people))
        self._fits: dict[Wording, Fits] = {}

    @classmethod
    def shared(cls, register: Register, unlisted: list[RegisterEntry]) -> "FormFits":
        own = register.prepared
        if not isinstance(own, cls) or own.unlisted != unlisted or len(own._fits) > _MOST_KEPT:
            register.prepared = own = cls(register, unlisted)
        return own

    def _vocabulary(
        self, kind: Kind | None, words_in: Callable[[RegisterEntry], Iterable[str]]
    ) -> NameVocabulary:
        entries = self._register.entries
        listed = self._register.fetch(f"{kind}", partial(index_words, entries, kind, words_in))
        numbers = dict(listed)
        for word, own in index_words(self.unlisted, kind, words_in, len(entries)).items():
            numbers[word] = [*numbers.get(word, ()), *own]
        return NameVocabulary(numbers, (*entries, *self.unlisted))

    def of(self, wording: Wording, known: Container[str]) -> Fits:
        """`known` counts only where very many entries bear a word, and such fits are not kept."""
        if (fits := self._fits.get(wording)) is not None:
            return fits
        finder = self.people if wording.kind == "person" else self._things(wording.kind)
        fits = finder.of(wording, watched := _Watched(known))
        # What the user's own register names well enough is not looked for in later ones.
        rank = min((e.rank for e, fit in fits.items() if fit.odds >= 1), default=UNLISTED)
        fits = {e: fit.times(_LATER_REGISTER) if e.rank > rank else fit for e, fit in fits.items()}
        if not watched.was_asked:
            self._fits[wording] = fits
        return fits
