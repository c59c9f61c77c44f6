import pytest
from support import ROOT

# The benchmarks are not installed, and the package is still to be taken from where it is.
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT)
    from benchmarks.editions import Letter, found
    from benchmarks.overlap import Overlap, half


def test_each_side_is_counted_on_its_own_and_only_for_the_scored_labels():
    overlap = Overlap(["PER", "LOC"])
    gold = [(0, 3, "PER"), (6, 9, "PER"), (20, 25, "LOC"), (30, 35, "LOC")]
    overlap.add([(0, 9, "PER"), (20, 25, "PER"), (35, 40, "LOC"), (50, 55, "MISC")], gold)
    assert overlap.scores() == pytest.approx((40, 100 / 3, 50))
    assert overlap.scores("LOC") == (0, 0, 0)


def test_the_halves_make_up_the_whole():
    assert (half("abcde", "first"), half("abcde", "second")) == ("ab", "cde")


def test_letters_may_differ_in_whitespace_alone():
    gold = Letter("At     last     Rye", [(16, 19, "LOC")])
    assert found([(Letter("At last Rye", [(8, 11, "LOC")]), gold)]).scores()[0] == 100
    with pytest.raises(ValueError, match="differ"):
        found([(Letter("At Rye", []), gold)])
