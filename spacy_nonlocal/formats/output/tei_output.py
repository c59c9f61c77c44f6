"""TEI as output. Workers pass on the names, and each file is marked once they have all come."""

from __future__ import annotations

import hashlib
import json
import posixpath
import warnings
from collections.abc import Iterable, Iterator
from typing import IO, TYPE_CHECKING

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.formats.records import IncludedFile, Record, TeiSelection, TeiSource
from spacy_nonlocal.mentions import Mention

if TYPE_CHECKING:
    from spacy.tokens import Doc

    from spacy_nonlocal.formats.output.tei_marking import MarkedTei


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
    return json.dumps([tei_source(record), names, False]).encode() + b"\n"


def linked_names_line(record: Record, names: list[Mention]) -> bytes:
    """Each `ref` is as the attribute will have it. What is added is marked as ours."""
    return json.dumps([tei_source(record), names, True]).encode() + b"\n"


def join_xml(chunks: Iterable[bytes]) -> Iterator[bytes]:
    for number, (file, marked) in enumerate(_marked_files(chunks)):
        if number:
            raise second_file(file.name)
        if marked.in_included:
            _warn(
                f"{file.name}: names in the files that it includes are not marked "
                f"({marked.in_included:,}). End the output's name in .zip to get those files too."
            )
        yield _encoded(marked.text, file.encoding)


def join_zip(chunks: Iterable[bytes], stream: IO[bytes]) -> None:
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    written: dict[str, tuple[bytes, bool]] = {}
    with ZipFile(stream, "w") as archive:
        for name, data, is_included in _zip_members(chunks):
            # A name that came from an archive must not lead out of the folder that this unpacks to.
            parts = [part for part in name.replace("\\", "/").split("/") if part.strip(".")]
            member, digest = "/".join(parts).removesuffix(".gz"), hashlib.sha256(data).digest()
            if member not in written:
                written[member] = digest, is_included
                info = ZipInfo(member)
                info.external_attr = 0o644 << 16
                archive.writestr(info, data, ZIP_DEFLATED)
            elif not is_included and not written[member][1]:
                raise InputError(f"{name}: two inputs have this name. Give their folder instead.")
            elif digest != written[member][0]:
                _warn(f"{name} is read in several places, and has only the names of the first.")


def _zip_members(chunks: Iterable[bytes]) -> Iterator[tuple[str, bytes, bool]]:
    for file, marked in _marked_files(chunks):
        yield file.name, _encoded(marked.text, file.encoding), False
        for path, text, encoding in marked.included:
            name = posixpath.normpath(posixpath.join(posixpath.dirname(file.name), path))
            yield name, _encoded(text, encoding), True


def _marked_files(chunks: Iterable[bytes]) -> Iterator[tuple[TeiSource, MarkedTei]]:
    file: TeiSource | None = None
    names: dict[int, list[Mention]] = {}
    is_signed = False
    for line in (line for chunk in chunks for line in chunk.splitlines()):
        (*fields, selection, included), spans, is_signed = json.loads(line)
        files = tuple(map(IncludedFile._make, included))
        source = TeiSource._make([*fields, TeiSelection(*selection), files])
        if source.text:
            if file:
                yield file, _marked(file, names, is_signed)
            file, names = source, {}
        elif file is None or file.name != source.name:
            raise InputError(f"{source.name}: its first text was skipped, so it cannot be written.")
        names[source.part] = [Mention(*span) for span in spans]
    if file:
        yield file, _marked(file, names, is_signed)


def _marked(file: TeiSource, names: dict[int, list[Mention]], is_signed: bool) -> MarkedTei:
    from spacy_nonlocal.formats.output.tei_marking import mark_names

    marked = mark_names(file, names, is_signed)
    if marked.unmarked:
        _warn(
            f"{file.name}: some names are not marked ({marked.unmarked:,}). They stand where TEI "
            "allows no name, as in <line> or <idno>, or inside the text of an entity such as "
            "&ship;. An output that ends in .jsonl or .csv has them all."
        )
    return marked


def _encoded(text: str, encoding: str) -> bytes:
    return text.encode(encoding, "xmlcharrefreplace")


def _warn(message: str) -> None:
    warnings.warn(message, NonlocalWarning, stacklevel=1)
