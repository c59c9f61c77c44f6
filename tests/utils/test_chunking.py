from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.chunks import size_of
from spacy_nonlocal.utils.chunking import in_tapering_chunks


def test_chunks_keep_their_order_stay_bounded_and_taper():
    records = [Record("x" * 900, source=str(number)) for number in range(1000)]
    unread = iter(records)
    chunks = in_tapering_chunks(unread, size_of, 60_000)
    first = next(chunks)
    assert unread.__length_hint__() == 1000 - 180
    chunks = [first, *chunks]
    sizes = [len(chunk) for chunk in chunks]
    assert [record for chunk in chunks for record in chunk] == records
    assert sizes == sorted(sizes, reverse=True) and sizes[0] == 60 and sizes[-2] == 10
