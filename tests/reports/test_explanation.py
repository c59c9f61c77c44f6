import unicodedata
from dataclasses import replace
from html import escape

import pytest

from spacy_nonlocal.reports.explanations import as_html, as_text


@pytest.mark.parametrize("render", [as_text, as_html])
def test_every_kind_of_evidence_is_shown(render, explanation_of):
    shown = render(explanation_of("Ely"))
    for part in ["75.0%", "not a name", "20.0%", "ORG", "clue 0", "6.5", "Ely.txt", "5 of 6"]:
        assert part in shown
    assert "to [Ely] by sea" in shown or "to <b>Ely</b> by sea" in shown


def test_the_strongest_features_either_way_and_the_rest_sum_to_the_score(explanation_of):
    table = as_text(explanation_of("Ely")).split("\n\n")[1]
    *scores, total = [float(line.split()[-3]) for line in table.splitlines()[1:]]
    assert (scores[0], scores[-2], len(scores)) == (1.5, -2, 9)
    assert sum(scores) == pytest.approx(total)
    assert "4 other features" in table


def test_control_characters_do_not_reach_the_terminal(explanation_of):
    shown = as_text(explanation_of("E\x1b[2J\x9b\x07\r\u202ely", label="L\x1bOC"))
    assert {c for c in shown if unicodedata.category(c) in ("Cc", "Cf")} == {"\n"}
    assert "E\\x1b[2J" in shown


def test_markup_stays_text_in_a_notebook(explanation_of):
    shown = as_html(explanation_of("<script>x</script>", label="<img>"))
    assert "<script" not in shown and "<img" not in shown
    assert escape("<script>x</script>") in shown


@pytest.mark.parametrize("render", [as_text, as_html])
def test_a_mention_with_no_other_evidence(render, explanation_of):
    shown = render(replace(explanation_of("Ely"), votes=(), passages=(), contributions=()))
    assert "No other passage" in shown and "Majority" not in shown
