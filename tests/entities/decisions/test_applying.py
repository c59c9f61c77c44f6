"""What decisions do to a document's mentions, which are written here as [text](LABEL)."""

import random
import re
from itertools import pairwise

import pytest

from spacy_nonlocal.entities.decisions import (
    Decision,
    Decisions,
    UnmatchedRows,
    apply_decisions,
    likely_missed,
    rank_questions,
)
from spacy_nonlocal.mentions import Mention


def parse(marked, confidence=0.9):
    text, mentions = "", []
    for plain, name, label in re.findall(r"([^\[]*)(?:\[(.*?)\]\((\w+)\))?", marked, re.DOTALL):
        text += plain + name
        if name:
            mentions.append(Mention(len(text) - len(name), len(text), label, name, confidence))
    return text, mentions


def applied(marked, *rows):
    text, mentions = parse(marked)
    for m in reversed(apply_decisions(Decisions(rows), "a", text, mentions)):
        text = f"{text[: m.start]}[{m.text}]({m.label}){text[m.end :]}"
    return text


YORK = Decision("York", "LOC")


@pytest.mark.parametrize(
    "before, rows, after",
    [
        ("[York](PER) or York, not Yorkshire", [YORK], "[York](LOC) or [York](LOC), not Yorkshire"),
        ("the [New York Times](ORG)", [YORK], None),
        ("the [New York Times](ORG)", [Decision("York", "O")], None),
        ("York@example.org", [YORK], None),
        ("[York's](PER) _York_", [YORK], "[York](LOC)'s _[York](LOC)_"),
        ("by [Heaven](LOC)", [Decision("Heaven", "O")], "by Heaven"),
        ("[York](LOC) ham", [YORK, Decision("York ham", "O")], "York ham"),
        ("[Isle](LOC) of\n[Man](PER)", [Decision("Isle of Man", "LOC")], "[Isle of\nMan](LOC)"),
        ("O’Neil, Eliza-\nbeth", [Decision("O'Neil", "A"), Decision("Elizabeth", "B")],
         "[O’Neil](A), [Eliza-\nbeth](B)"),
        ("他在北京住", [Decision("北京", "LOC")], "他在[北京](LOC)住"),
        ("Will you? I will, Will.", [Decision("Will", "PER")], "Will you? I will, [Will](PER)."),
        ("YORK, WILL, US, will", [YORK, Decision("Will", "PER"), Decision("Us", "ORG")],
         "[YORK](LOC), WILL, US, will"),
        ("YORK", [Decision("YORK", "ORG"), YORK], "[YORK](ORG)"),
        ("[Dear Ann](PER)", [Decision("Dear Ann", becomes="Ann")], "Dear [Ann](PER)"),
        ("Isle of [Man](PER), a [Man](PER)", [Decision("Man", "LOC", becomes="Isle of Man")],
         "[Isle of Man](LOC), a [Man](PER)"),
        ("[Ely, York](ORG)", [Decision("Ely, York", "LOC", becomes="Ely"), YORK],
         "[Ely](LOC), [York](LOC)"),
        ("York, York", [Decision("York", "ORG", "a", 6), Decision("York", "PER", "a"), YORK],
         "[York](PER), [York](ORG)"),
        ("York", [YORK, Decision("York", "PER", "b")], "[York](LOC)"),
        ("[New York](ORG)", [Decision("York", "LOC", "a", 4)], "New [York](LOC)"),
    ],
)  # fmt: skip
def test_decisions_change_the_mentions(before, rows, after):
    assert applied(before, *rows) == (after or before)


def test_decided_mentions_are_marked_and_a_group_alone_decides_nothing():
    rows = [YORK, Decision("Lizzy", group="Elizabeth"), Decision("York", "X", "a", 9, group="City")]
    found = apply_decisions(Decisions(rows), "a", *parse("[Lizzy](PER) of York, Lizzy"))
    assert [m[3:7] for m in found] == [
        ("Lizzy", 0.9, False, ""),
        ("York", 1, True, "City"),
    ]


def test_rows_that_match_nothing_are_reported():
    rows = [
        YORK,
        Decision("Yrok", "LOC"),
        Decision("York", "O", "b"),
        Decision("York", "O", "a", 1),
    ]
    unmatched = UnmatchedRows(Decisions(rows))
    unmatched.see("a", "In York.")
    assert unmatched.messages() == [
        "row 2: 'Yrok' matches nothing.",
        "row 3: 'York' matches nothing, as no document is called 'b'.",
        "row 4: 'York' matches nothing at offset 1 of 'a'.",
    ]


def test_frequent_doubtful_names_are_asked_first_and_missed_ones_too():
    text, mentions = parse("[Ann](PER) met [Bo](PER), [Bo](LOC), [Bo](PER) and Bo in Ely. So.", 0.6)
    mentions += likely_missed(text, mentions)
    asked = [question[:4] for question in rank_questions(mentions)]
    assert asked == [("Bo", "PER", 3, 1), ("Ann", "PER", 1, 0), ("Ely", "O", 0, 1)]
    assert rank_questions(mentions, Decisions([Decision("Bo", "PER")]))[0].name == "Ann"


@pytest.mark.parametrize("seed", range(40))
def test_any_decisions_leave_mentions_in_order_and_the_undecided_as_they_were(seed):
    draw = random.Random(seed)

    def name():
        return " ".join(draw.choices(["Ann", "Lee", "York", "of"], k=draw.randint(1, 3)))

    text, mentions = parse(
        " ".join(draw.choice(["[{}](A)", "{}"]).format(name()) for _ in range(12))
    )
    rows = [
        Decision(name(), draw.choice("OB"), becomes=draw.choice(["", name()])) for _ in range(5)
    ]
    found = apply_decisions(Decisions(r for r in rows if not r.fault()), "a", text, mentions)
    assert all(one.end <= other.start for one, other in pairwise(found))
    assert all(text[m.start : m.end] == m.text != "" for m in found)
    assert all(m.label == "B" if m.decided else m in mentions for m in found)
