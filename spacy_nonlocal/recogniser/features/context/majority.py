"""The first stage's labels elsewhere, as features for the second."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.features.base import Family, Poll, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import (
    Block,
    ListedFeatures,
    SharedFeatures,
    measures,
)
from spacy_nonlocal.recogniser.features.conjunctions import choice_part, conjunction
from spacy_nonlocal.recogniser.features.context.votes import (
    ONE_VOTE,
    Ballot,
    cast_votes,
    count_votes,
    winners,
)
from spacy_nonlocal.recogniser.learning.tags import class_of
from spacy_nonlocal.recogniser.text.misspellings import LONGEST, neighbourhoods
from spacy_nonlocal.recogniser.text.words import LOWER, STOP_WORD
from spacy_nonlocal.utils.arrays import (
    Floats,
    Indices,
    Keys,
    Table,
    owners,
    positions,
    rank_in_run,
    run_bounds,
)

_VOTERS = {"token": "this word", "entity": "this name", "superentity": "longer names that hold it"}


class Majority(Family):
    uses_other_passages = True
    uses_first_stage = True

    @property
    def uses_collection(self) -> bool:
        return any(name.startswith("collection") for name in self.settings.majority.features)

    def connect(self, families: Iterable[Family]) -> None:
        self._families, majority = list(families), self.settings.majority
        wanted = majority.rule == "shares" and "collection_token" in majority.features
        self._borrows_spellings = wanted and any(family.respells for family in self._families)

    def ballots(self, context: SecondStageContext) -> dict[str, Ballot]:
        soft = self.settings.majority.rule == "shares"
        voters = context.triggers if soft else np.arange(len(context.batch))
        return context.once(
            "ballots", lambda: cast_votes(context.batch, context.first, voters, soft)
        )

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        yield from (ballot.tally for ballot in self.ballots(context).values())
        if self._borrows_spellings:
            yield self._near_votes(context)

    def polls(self, context: SecondStageContext) -> Iterable[Poll]:
        for scope, kind in (name.split("_") for name in self.settings.majority.features):
            if scope == "document" or context.others is not None:
                rows = self.ballots(context)[kind].rows
                yield Poll(scope, kind, rows, self.others_votes(context, scope, kind))

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        alone = self.settings.majority.rule == "shares" and context.others is None
        if alone and not self._has_echoes(context):
            yield from self._acronym_votes(context)
            return
        for feature in self.settings.majority.features:
            scope, kind = feature.split("_")
            if self.settings.majority.rule == "winner":
                yield self._winner(context, scope, kind)
            elif scope == "document" or context.others is not None:
                yield from self._shares(context, scope, kind)

    def _has_echoes(self, context: SecondStageContext) -> bool:
        """Whether any word that votes occurs again, as it seldom does in a single sentence."""
        types, voters = context.batch.types, context.first.tags > 0
        voters[context.triggers] = True
        return bool(np.count_nonzero(np.bincount(types.number)[types.number[voters]] > 1))

    def _acronym_votes(self, context: SecondStageContext) -> Iterable[Block]:
        if "document_entity" not in self.settings.majority.features:
            return
        for acronyms, _, ends in filter(None, (each.spelt_out(context) for each in self._families)):
            if len(acronyms):
                votes = context.first.probabilities[ends - 1]
                yield self._measure("votes of the acronym's expansion", acronyms, votes)

    def _winner(self, context: SecondStageContext, scope: str, kind: str) -> Block:
        """With no collection attached, the document is all the collection there is."""
        first, others = context.first, context.others if scope == "collection" else None
        counts = count_votes(self.ballots(context), first, kind, others)
        winner = winners(counts, class_of(first.tags)) + 1
        names = ("no vote", "O", *self.labels)
        return conjunction(choice_part(f"the {scope}'s {kind} majority is", names, winner))

    def others_votes(self, context: SecondStageContext, scope: str, kind: str) -> Floats:
        """For each asking word, the votes of the other mentions in that scope, by class."""
        ballot = self.ballots(context)[kind]
        if scope == "document":
            return (ballot.in_document() - ballot.own) / ONE_VOTE
        assert context.others is not None
        return ballot.in_others(context.others) / ONE_VOTE

    def _shares(self, context: SecondStageContext, scope: str, kind: str) -> Iterable[Block]:
        rows, votes = self.ballots(context)[kind].rows, self.others_votes(context, scope, kind)
        said = f"votes of {_VOTERS[kind]} elsewhere in the {scope}"
        yield self._measure(f"{kind} votes in the {scope}", rows, votes, said)
        if kind == "token":
            yield self._votes_with_capital(context, scope)
        if (scope, kind) == ("document", "entity"):
            yield from self._acronym_votes(context)
        if (scope, kind) == ("collection", "token"):
            if any(scope in family.retrieval_scopes() for family in self._families):
                yield self._passage_votes(context)
            if self._borrows_spellings:
                yield from self._borrowed_votes(context, rows[~votes.any(axis=1)])

    def _measure(self, what: str, rows: Indices, votes: Floats, said: str = "") -> ListedFeatures:
        """Shares shrunk towards nothing, so that one vote counts for less than many."""
        shares = votes / (votes.sum(axis=1, keepdims=True) + 0.5)
        names = [f"{what} for {label}" for label in ("O", *self.labels)]
        words = [f"{said or what}, for {label}" for label in ("not a name", *self.labels)]
        return measures(names, rows, shares, words)

    def _votes_with_capital(self, context: SecondStageContext, scope: str) -> Block:
        """For a word in lower case, its votes where it has a capital: chat often drops them."""
        batch, ballot = context.batch, self.ballots(context)["token"]
        asks = batch.has(LOWER) & ~batch.has(STOP_WORD)
        asks[ballot.rows] = False
        rows = positions(asks)
        types = batch.types
        asked = positions(types.counts(rows))
        if scope == "document" or context.others is None:
            votes = ballot.tally.in_document(types.doc[asked], types.keys[asked])
        else:
            votes = ballot.tally.in_others(context.others, types.doc[asked], types.keys[asked])
        voted = positions(votes.sum(axis=1))
        what = f"with a capital, token votes in the {scope}"
        of_types = self._measure(what, np.arange(len(voted)), votes[voted] / ONE_VOTE)
        number = np.full(len(types.keys), -1)
        number[asked[voted]] = np.arange(len(voted))
        number = number[types.number[rows]]
        return SharedFeatures(of_types, len(voted), rows[number >= 0], number[number >= 0])

    def _passage_votes(self, context: SecondStageContext) -> Block:
        """The labels in the retrieved passages, where those most like this one count most."""
        found = context.feedback("collection")
        assert found is not None and found.from_collection is not None
        bounds = run_bounds(found.word)
        n_words, n_classes = len(bounds) - 1, len(self.labels) + 1
        cells = owners(bounds) * n_classes + found.from_collection.label[found.occurrence]
        shares = np.bincount(cells, found.weight, n_words * n_classes).reshape(-1, n_classes)
        votes = np.multiply(shares, np.diff(bounds)[:, None], dtype=np.float64)
        return self._measure("votes of the retrieved passages", found.word[bounds[:-1]], votes)

    def _variants(self, context: SecondStageContext, rows: Indices) -> tuple[Indices, Keys]:
        """What `neighbourhoods` gives for these words, each of which is worked out once."""
        words = context.batch.words

        def compute(new: slice) -> Keys:
            index, keys = neighbourhoods(words.forms[new])
            padded = np.zeros((new.stop - new.start, LONGEST), dtype=np.uint64)
            padded[index, rank_in_run(index)] = keys
            return padded

        keys = words.column("variants", compute).take(context.batch.word[rows], axis=0).ravel()
        at = positions(keys != 0)
        return at // LONGEST, keys[at]

    def _near_votes(self, context: SecondStageContext, docs: Indices | None = None) -> Tally:
        """The token votes again, under every key that a misspelling of the word may share."""
        ballot = self.ballots(context)["token"]
        rows, own = ballot.rows, ballot.own
        if docs is not None:
            chosen = np.isin(ballot.doc, docs)
            rows, own = rows[chosen], own[chosen]
        if not context.has_copies:
            types = context.batch.types
            summed = Table.summing(types.number[rows].astype(np.uint64), own)
            rows, own = types.example[summed.keys], summed.values
        index, keys = self._variants(context, rows)
        rows = rows[index]
        return Tally("near_votes", context.batch.doc[rows], keys, own.take(index, axis=0), rows)

    def _borrowed_votes(self, context: SecondStageContext, unique: Indices) -> Iterable[Block]:
        """For a name found nowhere else, the votes of the commonest one that it nearly matches."""
        assert context.others is not None
        batch = context.batch
        rows = unique[~context.familiar[batch.word[unique]]]
        index, keys = self._variants(context, rows)
        doc = batch.doc[rows[index]]
        votes = self._near_votes(context, doc).in_others(context.others, doc, keys) / ONE_VOTE
        best = np.lexsort((-votes.sum(axis=1), index))[run_bounds(index)[:-1]]
        best = best[votes[best].sum(axis=1) > 1.5]
        rows, votes = rows[index[best]], votes[best]
        # Clean training text has few misspellings, so these votes count as the name's own would,
        # and whatever it does have teaches only the difference.
        said = "votes of this word in the collection under a near spelling"
        yield self._measure("token votes in the collection", rows, votes, said)
        yield self._measure("votes for a near spelling", rows, votes)
