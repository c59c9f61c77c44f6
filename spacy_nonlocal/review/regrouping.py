"""Few rows of the table that put some mentions in groups, and leave other entries whole."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from spacy_nonlocal.entities.decisions import Decision, Decisions, plain_name
from spacy_nonlocal.entities.decisions.table import Scope
from spacy_nonlocal.entities.grouping import decided_group
from spacy_nonlocal.entities.grouping.forms import folded_words, without_possessive
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.mentions import Mention

MANY = 10  # mentions, for which a row each is too much


def form_of(mention: Mention) -> str:
    """The name by which a row picks it out: with its title, and without a possessive."""
    return plain_name(f"{titles_before(mention.before)} {without_possessive(mention.text)}")


def last_word(name: str) -> str:
    """A row can only be about mentions that end in the same word as its own name."""
    return "".join(folded_words(without_possessive(plain_name(name)))[-1:])


def group_rows(
    decisions: Decisions, wanted: Mapping[Mention, str], others: Mapping[Mention, str]
) -> list[Decision]:
    """The rows to add, each as wide as is safe.

    `others` has the mentions that must stay where they are, with the names of their entries.
    """
    by_form: defaultdict[tuple[str, str], list[Mention]] = defaultdict(list)
    for mention, group in wanted.items():
        by_form[form_of(mention), group].append(mention)
    plan = _Plan(decisions, wanted, others)
    # "Mr. Bennet" goes first, so that a row for "Bennet" can no longer move it.
    for (form, group), mentions in sorted(by_form.items(), key=lambda item: -len(item[0][0])):
        # A lone "Mary" of one document says nothing of documents that are added later.
        if " " in form or len({mention.document for mention in mentions}) > 1:
            plan.attempt(plan.row_for(form, group))
        for document, count in Counter(m.document for m in plan.astray(mentions)).items():
            plan.attempt(plan.row_for(form, group, document), count)
    for mention in plan.astray(wanted):
        name, group = plain_name(mention.text), wanted[mention]
        plan.take([plan.row_for(name, group, mention.document, mention.start)])
    return list(plan.added.values())


class _Plan:
    def __init__(
        self,
        decisions: Decisions,
        wanted: Mapping[Mention, str],
        others: Mapping[Mention, str],
    ) -> None:
        self._decisions, self._wanted, self._others = decisions, wanted, others
        self._groups = {*wanted.values(), *(row.group for row in decisions.rows)}
        words = {last_word(text) for text in {mention.text for mention in wanted}}
        self._rows = {r.scope: r for r in decisions.rows if last_word(r.becomes or r.name) in words}
        self.added: dict[Scope, Decision] = {}
        own_rows = {(document, start) for _, document, start in self._rows}
        # Rows treat mentions of one kind alike, so the first of each stands for the rest.
        firsts: dict[object, Mention] = {}
        self._first_like: dict[Mention, Mention] = {}
        for m in (*others, *wanted):
            start = m.start if (m.document, m.start) in own_rows else None
            kind = m.document, start, m.text, m.label, form_of(m), wanted.get(m), others.get(m)
            self._first_like[m] = firsts.setdefault(kind, m)
        self._kinds = Counter(self._first_like.values())

    def row_for(self, name: str, group: str, where: str = "", start: int | None = None) -> Decision:
        old = self._decisions.row(name, where, start) or Decision(name, "", where, start)
        return old._replace(group=group)

    def take(self, rows: list[Decision]) -> None:
        for row in rows:
            self._rows[row.scope] = self.added[row.scope] = row

    def astray(self, mentions: Collection[Mention]) -> list[Mention]:
        now, firsts = Decisions(self._rows.values()), {self._first_like[m] for m in mentions}
        wrong = {first for first in firsts if decided_group(now, first) != self._wanted[first]}
        return [mention for mention in mentions if self._first_like[mention] in wrong]

    def attempt(self, row: Decision, saves: int = 0) -> None:
        """Take the row if it does no harm. Without it, `saves` mentions each need their own."""
        moved = self._moved([row])
        hit = [m for m, group in moved.items() if self._wanted.get(m) != group]
        if moved and not hit:
            self.take([row])
        elif hit and saves >= MANY and not any(mention in self._wanted for mention in hit):
            self._attempt_despite(hit, row, saves)

    def _attempt_despite(self, hit: list[Mention], row: Decision, saves: int) -> None:
        # Of 2,000 times "Emily" in a novel, the few that the model called a place are her too.
        strays = {m for m in hit if form_of(m) == row.name and self._is_undecided(m)}
        # "Mrs. Morel" gets a row of her own, which shields her from the one for "Morel".
        shielded = [m for m in hit if m not in strays]
        shields = [self.row_for(form_of(m), self._others[m], row.document) for m in shielded]
        rows = [*shields, row]
        expected = dict.fromkeys(strays, row.group) | {m: self._others[m] for m in shielded}
        if (
            sum(self._kinds[mention] for mention in strays) * MANY <= saves
            and self._groups.isdisjoint(shield.group for shield in shields)
            and all(g == expected.get(m, self._wanted.get(m)) for m, g in self._moved(rows).items())
        ):
            self.take(rows)

    def _is_undecided(self, mention: Mention) -> bool:
        row = self._decisions.resolve(mention.text, mention.document, mention.start)
        return not row and not decided_group(self._decisions, mention)

    def _moved(self, rows: list[Decision]) -> dict[Mention, str]:
        """The kinds of mention whose group these rows, all of one scope, would change."""
        before = Decisions(self._rows.values())
        after = Decisions((self._rows | {row.scope: row for row in rows}).values())
        near = (m for m in self._kinds if rows[0].document in ("", m.document))
        return {m: g for m in near if (g := decided_group(after, m)) != decided_group(before, m)}
