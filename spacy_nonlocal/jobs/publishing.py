"""From tagged files to a folder of static pages, which is written whole or not at all."""

from collections.abc import Iterable
from pathlib import Path

from spacy_nonlocal import formats
from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import RegisterPaths, read_registers
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Record
from spacy_nonlocal.jobs.name_index import checked_entries, decisions_for
from spacy_nonlocal.reports.site import foreign_files, write_site
from spacy_nonlocal.utils.folders import FolderOutput
from spacy_nonlocal.utils.progress import track


def _refuse_other_files(path: Path) -> None:
    if others := foreign_files(path):
        raise InputError(
            f"{path}: writing the site here would delete {', '.join(others[:5])}"
            f"{' and more' if others[5:] else ''}. Move that out, or give -o a new or empty folder."
        )


SITE_FOLDER = FolderOutput("site", _refuse_other_files)


def publish(
    inputs: list[Path],
    output: Path,
    options: ReadOptions,
    decisions_file: Path | None,
    registers: RegisterPaths,
    title: str,
) -> list[Entry]:
    decisions = decisions_for(inputs, options, decisions_file)
    register = read_registers(registers, options.strict)
    kept: list[Record] = []

    def keeping(records: Iterable[Record]) -> Iterable[Record]:
        for record in records:  # they may come from a pipe, and cannot be read twice
            kept.append(Record(record.text, record.source, fields=record.fields))
            yield record

    with formats.reporting() as report:
        records = track(formats.read_spans(inputs, options, report), "Reading", "documents")
        entries = checked_entries(keeping(records), decisions, register)
    with SITE_FOLDER.replacing(output) as scratch:
        write_site(scratch, entries, kept, title)
    return entries
