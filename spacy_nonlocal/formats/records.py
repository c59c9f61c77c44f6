"""A document as it was read, before spaCy sees it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from inspect import unwrap
from typing import TYPE_CHECKING, Any, NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS
from spacy_nonlocal.mentions import Mention

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc
    from spacy.vocab import Vocab

Range = tuple[int, int]


class TeiSelection(NamedTuple):
    """The reading options that say what a TEI file's documents are."""

    element: str = ""
    split: bool = False
    omit_notes: bool = False


class IncludedFile(NamedTuple):
    path: str  # from the folder of the file that was given
    text: str
    encoding: str


class TeiSource(NamedTuple):
    """The TEI file that a document came from, so that its names can be marked there."""

    name: str
    part: int  # which of the file's documents this is
    text: str  # the whole file, which only its first document carries
    encoding: str
    selection: TeiSelection = TeiSelection()
    included: tuple[IncludedFile, ...] = ()  # likewise


@dataclass
class Record:
    """One document. Every position is a code point offset into `text`.

    None means that the file does not say: no `spans` is not the same as an empty list of them.
    """

    text: str
    source: str = ""
    place: str = ""
    fields: dict[str, Any] = field(default_factory=dict)
    tokens: list[Range] | None = None
    sentence_starts: list[int] | None = None
    spans: list[Mention] | None = None
    unannotated: list[Range] = field(default_factory=list)
    # One value for each of `tokens`, under the name of an argument of Doc: tags, pos and so on.
    attributes: dict[str, list[str]] = field(default_factory=dict)
    tei: TeiSource | None = None
    marked: list[Mention] = field(default_factory=list)  # in TEI that is read as plain text

    def __post_init__(self) -> None:
        if len(self.text) > MAX_DOCUMENT_CHARACTERS:
            raise too_long(self.place)

    @property
    def metadata(self) -> Metadata:
        return Metadata.of(self.fields)

    def to_doc(self, nlp: Language) -> Doc:
        """The document with no entities, in the file's tokens and sentences if it has them."""
        if self.tokens is not None:
            doc = make_doc(nlp.vocab, self.text, self.tokens, self.attributes)
        else:
            doc = nlp.tokenizer(self.text)
            if _loses_text(nlp, doc, self.text):
                tokens = locate([t.text for t in doc if not t.is_space], self.text)
                if tokens is None:
                    raise InputError(f"{self.place}: the pipeline's tokenizer alters this text.")
                doc = make_doc(nlp.vocab, self.text, tokens)
        if self.sentence_starts is not None:
            set_sentences(doc, self.sentence_starts)
        doc.user_data.update(source=self.source, **self.metadata.fields())
        return doc


def too_long(place: str) -> InputError:
    return InputError(
        f"{place}: the document is over the limit of {MAX_DOCUMENT_CHARACTERS:,} characters. "
        "Split it into several."
    )


def out_of_memory(place: object) -> InputError:
    return InputError(f"{place}: memory ran out on this document. Split it into several.")


def _loses_text(nlp: Language, doc: Doc, text: str) -> bool:
    from spacy.tokenizer import Tokenizer

    # spaCy's own tokenizer keeps every character, and doc.text is slow to build.
    return type(unwrap(nlp.tokenizer)) is not Tokenizer and doc.text != text


def join_words(words: list[str]) -> tuple[str, list[Range]]:
    """The text of a file that has only tokens, and their places in it."""
    tokens = []
    start = 0
    for word in words:
        end = start + len(word)
        tokens.append((start, end))
        start = end + 1
    return " ".join(words), tokens


def locate(words: Iterable[str], text: str) -> list[Range] | None:
    """The places of the words, or None if they and whitespace do not make up the text."""
    tokens = []
    end = 0
    for word in words:
        # A blank token comes after the space that ends the token before it.
        spaced = end > 0 and word.isspace() and text.startswith(" " + word, end)
        start = end + 1 if spaced else text.find(word, end)
        if start < 0 or text[end:start].strip():
            return None
        end = start + len(word)
        tokens.append((start, end))
    return None if text[end:].strip() else tokens


def make_doc(
    vocab: Vocab, text: str, tokens: list[Range], attributes: dict[str, list[str]] | None = None
) -> Doc:
    """A Doc of exactly this text. What lies between tokens, beyond a space, becomes a token."""
    from spacy.tokens import Doc

    words: list[str] = []
    spaces: list[bool] = []
    fillers = set()
    done = 0
    for start, end in [*tokens, (len(text), len(text))]:
        if start > done and words and text[done] == " ":
            spaces[-1] = True
            done += 1
        if start > done:
            fillers.add(len(words))
            words.append(text[done:start])
            spaces.append(False)
        if end > start:
            words.append(text[start:end])
            spaces.append(False)
        done = end
    columns: dict[str, Any] = {}
    for name, values in (attributes or {}).items():
        given = iter(values)
        columns[name] = ["" if i in fillers else next(given) for i in range(len(words))]
    return Doc(vocab, words=words, spaces=spaces, **columns)


def token_ranges(doc: Doc) -> list[Range]:
    return [(start, start + length) for start, length in doc.to_array(["IDX", "LENGTH"]).tolist()]


def set_sentences(doc: Doc, starts: list[int]) -> None:
    import numpy

    if not len(doc):
        return
    marks: Any = numpy.full(len(doc) + 1, -1, dtype="int64")
    marks[numpy.searchsorted(doc.to_array("IDX").astype("int64"), [0, *starts])] = 1
    doc.from_array(["SENT_START"], marks[:-1].astype("uint64"))
