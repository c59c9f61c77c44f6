"""TEI as output. Workers pass on the names, and each file is marked once they have all come."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Iterator
from typing import IO, TYPE_CHECKING

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.formats.records import Record, TeiSource
from spacy_nonlocal.mentions import Mention

if TYPE_CHECKING:
    from spacy.tokens import Doc


def tei_source(record: Record) -> TeiSource:
    if record.tei is None:
        raise InputError(
            f"{record.place}: this is not TEI, and TEI is written only by marking the names in "
            "TEI input. End the output's name in .jsonl or .csv."
        )
    return record.tei


def second_file(name: str) -> InputError:
    return InputError(
        f"{name}: this is a second TEI file, and an .xml output holds one. "
        "End the output's name in .zip to get them all."
    )


def names_line(record: Record, doc: Doc) -> bytes:
    names = [(span.start_char, span.end_char, span.label_) for span in doc.ents]
    return json.dumps([tei_source(record), names]).encode() + b"\n"


def join_xml(chunks: Iterable[bytes]) -> Iterator[bytes]:
    for number, (name, data) in enumerate(_marked_files(chunks)):
        if number:
            raise second_file(name)
        yield data


def join_zip(chunks: Iterable[bytes], stream: IO[bytes]) -> None:
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    taken = set()
    with ZipFile(stream, "w") as archive:
        for name, data in _marked_files(chunks):
            # A name that came from an archive must not lead out of the folder that this unpacks to.
            parts = [part for part in name.replace("\\", "/").split("/") if part.strip(".")]
            member = "/".join(parts).removesuffix(".gz")
            if member in taken:
                raise InputError(f"{name}: two inputs have this name. Give their folder instead.")
            taken.add(member)
            info = ZipInfo(member)
            info.external_attr = 0o644 << 16
            archive.writestr(info, data, ZIP_DEFLATED)


def _marked_files(chunks: Iterable[bytes]) -> Iterator[tuple[str, bytes]]:
    file: TeiSource | None = None
    names: dict[int, list[Mention]] = {}
    for line in (line for chunk in chunks for line in chunk.splitlines()):
        fields, spans = json.loads(line)
        source = TeiSource(*fields)
        if source.part == 0:
            if file:
                yield _marked(file, names)
            file, names = source, {}
        elif file is None or file.name != source.name:
            raise InputError(f"{source.name}: its first text was skipped, so it cannot be written.")
        names[source.part] = [Mention(*span) for span in spans]
    if file:
        yield _marked(file, names)


def _marked(file: TeiSource, names: dict[int, list[Mention]]) -> tuple[str, bytes]:
    from spacy_nonlocal.formats.output.tei_marking import mark_names

    text, unmarked = mark_names(file.text, names, file.name)
    if unmarked:
        warnings.warn(
            f"{file.name}: names that begin or end inside the text of an entity such as &ship; "
            f"are not marked ({unmarked:,}). Write the entities out to have them marked.",
            NonlocalWarning,
            stacklevel=1,
        )
    return file.name, text.encode(file.encoding, "xmlcharrefreplace")
