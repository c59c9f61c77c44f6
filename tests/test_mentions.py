"""Which labels are people, places and bodies."""

import pytest

from spacy_nonlocal.mentions import kind_of


@pytest.mark.parametrize(
    ("label", "kind", "alone"),
    [
        ("PER", "person", "person"),
        ("persName", "person", "person"),
        ("pers.ind", "person", None),
        ("GPE", "place", "place"),
        ("LOC_deriv", "place", None),
        ("Organisation", "body", "body"),
        ("PERCENT", None, None),
        ("LOCAL", None, None),
        ("MISC", None, None),
    ],
)
def test_a_label_has_its_kind_however_it_is_spelt(label, kind, alone):
    assert (kind_of(label), kind_of(label, subtypes=False)) == (kind, alone)
