import pytest

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, read_texts

SENTENCES = [
    [("Ada", "B-PER"), ("Byron", "I-PER"), ("left", "O"), ("Oslo", "B-LOC"), (".", "O")],
    [("She", "O"), ("saw", "O"), ("the", "O"), ("Nile", "B-LOC"), (".", "O")],
]
TEXTS = ["Ada Byron left Oslo .", "She saw the Nile ."]
NAMES = [("Ada Byron", "PER"), ("Oslo", "LOC"), ("Nile", "LOC")]


def table(row, top="", gap="\n"):
    rows = [
        "".join(
            row.format(
                w=word,
                t=tag,
                n=n,
                z=n - 1,
                s=s,
                first=f"s{s}" * (n == 1),
                bare=tag[2:] or "O",
                only=tag.replace("O", "_") if tag == "O" else tag,
                chunk="B-NP" if n % 2 else "I-VP",
                low=word.lower(),
                pos="NN" if n % 2 else "VB",
                inner="B-ORG" if word == "Byron" else "O",
                misc="_" if tag == "O" else f"Lang=en|NE={tag}",
            )
            + "\n"
            for n, (word, tag) in enumerate(sentence, 1)
        )
        for s, sentence in enumerate(SENTENCES, 1)
    ]
    return top + gap.join(rows)


SHAPES = {
    "chunks.txt": table("{w} {pos} {chunk} {t}"),
    "chunks-last.conll": table("{w} {t} {chunk}"),
    "aligned.train": table("{w:10} {pos:6} {t}"),
    "tag-first.bio": table("{t}\t{w}"),
    "pos-first.conll": table("{pos} {w} {t}"),
    "lemma.conll": table("{w} {low} {t}"),
    "after-the-tag.tsv": table("{w}\t{t}\t0.9\tchecked"),
    "trailing-tab.tsv": table("{w}\t{t}\t", gap="\t\t\n"),
    "germeval.tsv": table("{n}\t{w}\t{t}\t{inner}", "#\texample.org\t[2020-01-01]\n"),
    "universal.iob2": table("{n}\t{w}\t{t}\t-\t-", "# sent_id = 1\n# text = Ada O\n"),
    "misc.conllu": table(
        "{n}\t{w}\t{low}\t{pos}\t_\t_\t0\tdep\t_\t{misc}", "1-2\tAB" + "\t_" * 8 + "\n"
    ),
    "plus.conllu": table("{n}\t{w}\t{only}", "# global.columns = ID FORM NER\n"),
    "from-zero.tsv": table("{z}\t{w}\t{t}", gap=""),
    "header.tsv": table("{w}\t{t}", "TOKEN\tNE-COARSE-LIT\n"),
    "text-header.tsv": table("{w}\t{t}", "text\tlabel\n"),
    "foreign-header.tsv": table("{w}\t{bare}", "Wort\tKlasse\n"),
    "title.tsv": table("{w}\t{bare}", "My names\t\n\t\n"),
    "comment.conll": table("{w} _ _ {t}", "# text = Ada\n# checked twice\n"),
    "multiconer.conll": table("{w} _ _ {t}", "# id 12ab\tdomain=en\n"),
    "ids.tsv": table("{s}\t{n}\t{w}\t{t}", gap=""),
    "semicolons.csv": table("{first};{w};{t}", "Names;;\n;;\nSentence;Word;Tag\n", ""),
    "declared.csv": table("{s};{w};{t}", "sep=;\nSatz;Wort;Klasse\n", ""),
    "quoted.csv": table('"{w}","{t}"', '"token","ner"\n', '"",""\n'),
    "id-last.csv": table("{t},{w},{s}", "tag,word,sentence_id\n", ""),
    "no-header.csv": table("{first},{w},{pos},{t}", gap=""),
    "commas.tsv": table("{w},{t}"),
    "spaces.csv": table("{w} {t}"),
    "old-mac.conll": table("{w} {t}").replace("\n", "\r"),
}


@pytest.mark.parametrize("name", SHAPES)
def test_columns_are_found_from_the_content(name, read):
    result = read(name, SHAPES[name])
    assert result.names == NAMES
    assert [[s.text for s in doc.sents] for doc in result.docs] == [TEXTS]
    assert result.docs[0].has_annotation("ENT_IOB", require_complete=True)


@pytest.mark.parametrize("name", SHAPES)
def test_the_same_files_can_be_tagged(name, write, recwarn):
    assert [record.text for record in read_texts(write(name, SHAPES[name]))] == [" ".join(TEXTS)]


def test_two_tag_columns_need_a_choice(read):
    content = "word gold guess\nOslo B-LOC B-PER\nis O O\nin O B-ORG\n"
    with pytest.raises(InputError, match="columns 2 and 3.*--tag-column"):
        read("both.conll", content)
    for choice in ("gold", "2", -2):
        assert read("both.conll", content, tag_column=choice).names == [("Oslo", "LOC")]


@pytest.mark.parametrize("size, documents", [(10, 3), (25, 1), (1, 25), (0, 1)])
def test_unmarked_files_are_grouped(size, documents, read):
    result = read("a.conll", "Oslo B-LOC\n\n" * 25, sentences_per_document=size)
    assert (len(result.docs), len(result.names)) == (documents, 25)
    assert ("--sentences-per-document" in str(result.report)) == (documents > 1)


def test_grouping_is_the_same_when_the_file_is_too_long_to_hold(read, monkeypatch):
    monkeypatch.setattr("spacy_nonlocal.formats.annotations.columns.sentences._LOOK_AHEAD_ROWS", 12)
    assert [len(doc) for doc in read("a.conll", "Oslo B-LOC\n\n" * 35).docs] == [10, 10, 10, 5]


def test_a_mark_may_follow_its_document(read):
    content = ("Oslo I-LOC\n\n" * 12 + "-DOCSTART- O\n\n") * 2
    assert [len(doc) for doc in read("a.conll", content).docs] == [12, 12]


def test_documents_take_their_names_from_the_file(read):
    content = "# newdoc id = one\nOslo\tB-LOC\n\n# newdoc id = two\nRome\tB-LOC\n"
    assert [record.source for record in read("a.tsv", content).records] == ["one", "two"]
    content = "doc_id,word,tag\none,To,O\none,Oslo,B-LOC\ntwo,Rome,B-LOC\n"
    assert [record.source for record in read("a.csv", content).records] == ["one", "two"]


@pytest.mark.parametrize("gap", [" ", "\t"])
def test_awkward_tokens_are_kept(gap, read):
    words = ["#", "#newdoc", "#tag", '"', "O", "B-52", "1", "a\xa0b", "New York", "-", "x", "y"]
    result = read("a.conll", "".join(f"{word}{gap}B-X\n" for word in words))
    assert [token.text for token in result.docs[0]] == words


def test_a_spreadsheet_quotes_its_quotes(read):
    result = read("a.tsv", '""""\tO\nEmma\tB-WORK\n""""\tO\n","\tO\n')
    assert result.docs[0].text == '" Emma " ,'


@pytest.mark.parametrize(
    "rows, repair",
    [
        ("To\tO\nOslo\tI-LOC\nor\tO\nA\tB-X\nB\tB-Y\nC\tB-X\n", "no beginning"),
        ("To\tO\nOslo\tB-LOC,B-ORG\n", "several tags"),
        ("Oslo\tB-LOC\nis\t0\nfar\tO\n", "zero"),
        ("Oslo\tB-LOC\nis\t\nfar\tO\n", "no tag"),
    ],
)
def test_faulty_tags_are_repaired_or_refused(rows, repair, read):
    result = read("a.tsv", rows)
    assert result.names[0] == ("Oslo", "LOC")
    assert repair in str(result.report) and "line 2" in str(result.report)
    with pytest.raises(InputError, match=f"line 2.*{repair}"):
        read("a.tsv", rows, strict=True)


def test_a_name_ends_with_its_sentence(read):
    assert len(read("a.conll", "Oslo I-LOC\n\nRome I-LOC\n").names) == 2


def test_unknown_tags_are_not_outside(read):
    doc = read("a.conll", "Oslo B-LOC\nor O\nRome -\n").docs[0]
    assert [token.ent_iob_ for token in doc] == ["B", "O", ""]


def test_the_first_name_may_come_late(read):
    assert read("a.conll", "rain O\n\n" * 3000 + "Oslo LOC\n").names == [("Oslo", "LOC")]


def test_a_first_token_called_word_is_no_header(read):
    assert read("a.conll", "word\t-\nof\tO\nOslo\tB-LOC\n").docs[0].text == "word of Oslo"


def test_numeric_tags(read):
    content = "To 0\nNew 1\nYork 2\nwe 0\ngo 0\nnow 0\n"
    with pytest.raises(InputError, match="--labels"):
        read("a.conll", content)
    assert read("a.conll", content, labels=("O", "B-X", "I-X")).names == [("New York", "X")]


@pytest.mark.parametrize("row", ["Rome LOC", "Rome X-LOC", "Rome O to B-LOC", "Rome\t.", "Rome\t3"])
def test_one_broken_row_is_named_and_left_unannotated(row, read, write):
    good = "To O\nOslo B-LOC\n".replace(" ", row[4])
    content = good * 3 + f"{row}\n" + good * 300
    result, report = read("a.conll", content), Report()
    assert len(result.names) == 303 and result.docs[0][6].ent_iob_ == ""
    assert [each.text for each in read_texts(write("a.conll", content), report=report)] == [
        result.docs[0].text
    ]
    assert "line 7" in str(result.report) and report.repairs.total() == 1
    with pytest.raises(InputError, match="a.conll, line 7"):
        read("a.conll", content, strict=True)


def test_a_stray_sign_is_no_bare_label(read):
    result = read("a.conll", "To\tO\nOslo\tLOC\n" * 20 + "ii\t.\n")
    assert {label for _, label in result.names} == {"LOC"} and "line 41" in str(result.report)


def test_a_lost_tag_is_not_taken_from_the_chunk_column(read):
    result = read("a.conll", "To TO B-PP O\nOslo NNP B-NP B-LOC\n" * 3 + "Rome NNP B-NP\n")
    assert (result.docs[0][-1].text, result.docs[0][-1].ent_iob_) == ("Rome", "")
    assert "line 7" in str(result.report)
