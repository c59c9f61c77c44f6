import random
from datetime import date, timedelta

import pytest

from spacy_nonlocal.formats.dates import date_within, is_ambiguous, parse_date


@pytest.mark.parametrize(
    "written",
    [
        "1852-05-03", "18520503", "1852/5/3", "1852-05-03T23:10:00-07:00", "1852-05-03 00:00:00",
        "3.5.1852", "3. 5. 1852", "3.V.1852", "3/V 1852", "May 3rd, 1852", "03-May-1852",
        "Monday, the 3d of May 1852", "Mon, 3 May 1852 10:12:00 +0100 (CET)", "1852 May 3",
        "[3 May 1852]", "den 3ten Mai 1852", "lundi 3 mai 1852", "3 de mayo de 1852",
        "3 maggio 1852", "3 mei 1852", "3 maja 1852 r.", "3 мая 1852 г.", "3. května 1852",
        "1852. május 3.", "3 Μαΐου 1852", "1852年5月3日", "May 3, 1852 at 4:05 pm",
    ],
)  # fmt: skip
def test_one_day_as_people_write_it(written):
    assert parse_date(written) == ("1852-05-03", date(1852, 5, 3), date(1852, 5, 3))


@pytest.mark.parametrize(
    "written, stored, earliest, latest",
    [
        ("1852", "1852", "1852-01-01", "1852-12-31"),
        ("Feby. 1852", "1852-02", "1852-02-01", "1852-02-29"),
        ("02/1852", "1852-02", "1852-02-01", "1852-02-29"),
        ("1er août 1852", "1852-08-01", "1852-08-01", "1852-08-01"),
        ("25/12/1852", "1852-12-25", "1852-12-25", "1852-12-25"),
        ("12/25/1852", "1852-12-25", "1852-12-25", "1852-12-25"),
        ("4/4/1852", "1852-04-04", "1852-04-04", "1852-04-04"),
        ("c. 1852", "1852~", "1852-01-01", "1852-12-31"),
        ("[1852?]", "1852?", "1852-01-01", "1852-12-31"),
        ("1850s", "1850/1859", "1850-01-01", "1859-12-31"),
        ("1852–55", "1852/1855", "1852-01-01", "1855-12-31"),
        ("between 1852 and 1855", "1852/1855", "1852-01-01", "1855-12-31"),
        ("3-5 May 1852", "1852-05-03/1852-05-05", "1852-05-03", "1852-05-05"),
        ("May 3-5, 1852", "1852-05-03/1852-05-05", "1852-05-03", "1852-05-05"),
        ("3. Mai bis 2. Juni 1852", "1852-05-03/1852-06-02", "1852-05-03", "1852-06-02"),
        ("May-June 1852", "1852-05/1852-06", "1852-05-01", "1852-06-30"),
        ("3 February 1750/1", "1751-02-03", "1751-02-03", "1751-02-03"),
        ("before 1852", "../1852", "0001-01-01", "1852-12-31"),
        ("nach Mai 1852", "1852-05/..", "1852-05-01", "9999-12-31"),
    ],
)
def test_partial_dates_and_ranges(written, stored, earliest, latest):
    expected = stored, date.fromisoformat(earliest), date.fromisoformat(latest)
    assert parse_date(written) == parse_date(stored) == expected


@pytest.mark.parametrize("written", ["03/04/1850", "3-4-1850", "25/12/50", "3 May 52", "3.4.50"])
def test_an_ambiguous_date_is_not_guessed(written):
    assert parse_date(written) is None and is_ambiguous(written)


@pytest.mark.parametrize(
    "written",
    ["", "undated", "3 May", "30 February 1852", "1855-1852", "MS 1852", "44197", "1852-05-32",
     "not before 1852", "1852-13-01", "2500 BC", "-0044"],
)  # fmt: skip
def test_other_text_is_no_date(written):
    assert parse_date(written) is None and not is_ambiguous(written)


def test_a_date_is_found_in_a_dateline():
    assert date_within("12 Quay Street, Kelmouth, May 3rd 1852. Wet.") == "May 3rd 1852."
    assert date_within("Letter 12") == date_within("Letter 1204") == ""


def test_random_days_and_ranges_read_back_and_random_text_never_fails():
    rng = random.Random(0)
    pieces = ["1852", "0000", "3", "13", "May", "-", "/", ".", "..", " ", "?", "before ", "²", "x"]
    for _ in range(2000):
        first = date(1000, 1, 1) + timedelta(rng.randrange(400_000))
        last = first + timedelta(rng.randrange(1, 900))
        assert parse_date(f"{first}/{last}")[1:] == (first, last)
        assert parse_date(f"{first:%d %B %Y} to {last:%b %d, %Y}")[1:] == (first, last)
        if found := parse_date("".join(rng.choices(pieces, k=rng.randint(1, 7)))):
            assert parse_date(found.text) == found and found.earliest <= found.latest


@pytest.mark.parametrize(
    "written, date", [("1852-05-00", "1852-05"), ("1852-00-00", "1852"), ("1852-XX-XX", "1852")]
)
def test_a_catalogue_fills_what_it_does_not_know(written, date):
    assert parse_date(written).text == date
