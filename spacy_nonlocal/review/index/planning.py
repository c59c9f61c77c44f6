"""Few rows of the table that give some mentions a group or a ref, and leave the others alone."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Set
from functools import lru_cache

from spacy_nonlocal.entities.decisions import Decision, Decisions, plain_name
from spacy_nonlocal.entities.decisions.table import Scope, WhoColumn
from spacy_nonlocal.entities.grouping import decided_group, decided_ref
from spacy_nonlocal.entities.grouping.forms import folded_words, without_possessive
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.mentions import Mention

MANY = 10  # mentions, for which a row each is too much
_DECIDED = {"group": decided_group, "ref": decided_ref}


def form_of(mention: Mention) -> str:
    """The name by which a row picks it out: with its title, and without a possessive."""
    return titled_form(titles_before(mention.before), mention.text)


@lru_cache(maxsize=1 << 14)
def titled_form(titles: str, text: str) -> str:
    return plain_name(f"{titles} {without_possessive(text)}")


@lru_cache(maxsize=1 << 16)
def last_word(name: str) -> str:
    """A row can only be about mentions that end in the same word as its own name."""
    return "".join(folded_words(without_possessive(plain_name(name)))[-1:])


def plan_rows(
    decisions: Decisions,
    column: WhoColumn,
    wanted: Mapping[Mention, str],
    others: Mapping[Mention, str],
    willing: Mapping[Mention, str] | None = None,
    local: Set[Mention] = frozenset(),
) -> list[Decision]:
    """The rows to add, each as wide as is safe.

    `others` has the mentions that must stay where they are, with the names of their entries.
    Those in `willing` may be given their value, but need not. Those in `local` say nothing
    of other documents.
    """
    by_form: defaultdict[tuple[str, str], list[Mention]] = defaultdict(list)
    for mention, value in wanted.items():
        by_form[form_of(mention), value].append(mention)
    plan = _Plan(decisions, column, {**(willing or {}), **wanted}, others)
    # "Mr. Bennet" goes first, so that a row for "Bennet" can no longer move it. So do exceptions.
    in_turn = sorted(by_form.items(), key=lambda item: (-len(item[0][0]), len(item[1])))
    for (form, value), mentions in in_turn:
        # A lone "Mary" of one document says nothing of documents that are added later.
        is_general = " " in form or len({mention.document for mention in mentions}) > 1
        if is_general and not local >= {*mentions}:
            plan.attempt(plan.row_for(form, value))
        for document, count in Counter(m.document for m in plan.astray(mentions)).items():
            plan.attempt(plan.row_for(form, value, document), count)
        plan.point_at(plan.astray(mentions))
    plan.point_at(plan.astray(wanted))
    return list(plan.added.values())


class _Plan:
    def __init__(
        self,
        decisions: Decisions,
        column: WhoColumn,
        wanted: Mapping[Mention, str],
        others: Mapping[Mention, str],
    ) -> None:
        self._decisions, self._column = decisions, column
        self._wanted, self._others = wanted, others
        self._groups = {*wanted.values(), *(row.group for row in decisions.rows)}
        words = {last_word(text) for text in {mention.text for mention in wanted}}
        self._rows: defaultdict[str, dict[Scope, Decision]] = defaultdict(dict)  # by document
        for row in decisions.rows:
            if last_word(row.becomes or row.name) in words:
                merged = decisions.row(row.name, row.document, row.start)
                self._rows[row.document][row.scope] = merged or row
        self.added: dict[Scope, Decision] = {}
        own_rows = {scope[1:] for rows in self._rows.values() for scope in rows}
        # Rows treat mentions of one kind alike, so the first of each stands for the rest.
        by_kind: defaultdict[object, list[Mention]] = defaultdict(list)
        self._kinds: defaultdict[str, dict[Mention, list[Mention]]] = defaultdict(dict)
        self._first_like: dict[Mention, Mention] = {}
        for m in (*others, *wanted):
            start = m.start if (m.document, m.start) in own_rows else None
            kind = m.document, start, m.text, m.label, form_of(m), wanted.get(m), others.get(m)
            (alike := by_kind[kind]).append(m)
            self._first_like[m] = alike[0]
            self._kinds[m.document][alike[0]] = alike
        self._values = self._values_with([], self._kinds)

    def _values_with(self, rows: list[Decision], documents: Iterable[str]) -> dict[Mention, str]:
        """What each kind of mention in these documents would be given."""
        documents = [*documents]
        table = {scope: row for each in ("", *documents) for scope, row in self._rows[each].items()}
        decisions = Decisions((table | {row.scope: row for row in rows}).values())
        firsts = (first for document in documents for first in self._kinds[document])
        return {first: _DECIDED[self._column](decisions, first) for first in firsts}

    def row_for(self, name: str, value: str, where: str = "", start: int | None = None) -> Decision:
        old = self._decisions.row_or_blank(name, where, start)
        return old._replace(group=value) if self._column == "group" else old._replace(ref=value)

    def _take(self, rows: list[Decision], moved: Mapping[Mention, str]) -> None:
        for row in rows:
            self._rows[row.document][row.scope] = self.added[row.scope] = row
        self._values.update(moved)

    def point_at(self, mentions: list[Mention]) -> None:
        """Give each a row of its own, which makes it a kind of its own."""
        for m in mentions:
            self._kinds[m.document].pop(self._first_like[m], None)
        for m in mentions:
            self._first_like[m], self._kinds[m.document][m] = m, [m]
            row = self.row_for(plain_name(m.text), self._wanted[m], m.document, m.start)
            self._take([row], {m: self._wanted[m]})

    def astray(self, mentions: Collection[Mention]) -> list[Mention]:
        return [m for m in mentions if self._values[self._first_like[m]] != self._wanted[m]]

    def attempt(self, row: Decision, saves: int = 0) -> None:
        """Take the row if it does no harm. Without it, `saves` mentions each need their own."""
        moved = self._moved([row])
        hit = [m for m, value in moved.items() if self._wanted.get(m) != value]
        if moved and not hit:
            self._take([row], moved)
        elif self._column == "group" and saves >= MANY and self._wanted.keys().isdisjoint(hit):
            self._attempt_despite(hit, row, saves)

    def _attempt_despite(self, hit: list[Mention], row: Decision, saves: int) -> None:
        # Of 2,000 times "Emily" in a novel, the few that the model called a place are her too.
        strays = {m for m in hit if form_of(m) == row.name and self._is_undecided(m)}
        # "Mrs. Morel" gets a row of her own, which shields her from the one for "Morel".
        shielded = [m for m in hit if m not in strays]
        shields = [self.row_for(form_of(m), self._others[m], row.document) for m in shielded]
        expected = dict.fromkeys(strays, row.group) | {m: self._others[m] for m in shielded}
        moved = self._moved([*shields, row])
        if (
            sum(len(self._kinds[m.document][m]) for m in strays) * MANY <= saves
            and self._groups.isdisjoint(shield.group for shield in shields)
            and all(group == expected.get(m, self._wanted.get(m)) for m, group in moved.items())
        ):
            self._take([*shields, row], moved)

    def _is_undecided(self, mention: Mention) -> bool:
        row = self._decisions.resolve(mention.text, mention.document, mention.start)
        return not row and not decided_group(self._decisions, mention)

    def _moved(self, rows: list[Decision]) -> dict[Mention, str]:
        """The kinds of mention whose value these rows, all of one scope, would change."""
        after = self._values_with(rows, [rows[0].document] if rows[0].document else self._kinds)
        return {first: value for first, value in after.items() if value != self._values[first]}
