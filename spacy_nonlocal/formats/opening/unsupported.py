"""Kinds of file that are not read, each with what the user can do about it."""

import re

from spacy_nonlocal.errors import InputError

OCR = "It needs OCR: a program such as Tesseract gives ALTO, a PDF or text that can be read."
_WORD = "Save it as .docx, as `soffice --convert-to docx FILE` does."
_OFFICE = "Save it as .docx, .xlsx or PDF, with no password, in Office or LibreOffice."
_UNPACK = "Unpack it, and give the folder."


class Unsupported(InputError):
    """A sound file of a kind that is not read. In a folder it is skipped, and the user is told."""

    def __init__(self, path: str, kind: str, remedy: str, has_text: bool = True) -> None:
        super().__init__(f"{path}: this seems to be {kind}. {remedy}")
        self.path, self.kind, self.remedy, self.has_text = path, kind, remedy, has_text

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return InputError, self.args


_IMAGE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II[*+]\0|MM\0[*+]|\0\0\0\x0cjP|RIFF....WEBP|BM....\0\0\0\0",
    re.DOTALL,
)
_BY_FIRST_BYTES = (
    (rb"\s*\{\\rtf", "an RTF document", _WORD),
    (rb"\xffWPC", "a WordPerfect document", _WORD),
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Office file (.doc, .xls)", _OFFICE),
    (rb"%!PS", "PostScript", "Convert it to PDF, as `ps2pdf` does."),
    (rb"AT&TFORM", "a DjVu book", "Take out its text with `djvutxt`."),
    (rb".{60}BOOKMOBI", "a Kindle book", "Convert it to EPUB, as Calibre does."),
    (rb".{257}ustar[\0 ][0 ]", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd", "packed, not as zip", _UNPACK),
    (rb"WARC/\d", "a web archive (WARC)", "Take its pages out, as `warcio extract` does."),
    (rb"(?i)(.{0,500}\n)?Content-Type: multipart/related", "MHTML", "Save it as HTML."),
    (rb"!BDN....S[MO]", "an Outlook mailbox", "Convert it to mbox, as `readpst FILE` does."),
    (rb"SQLite format 3\0", "a database", "Export the table of texts as CSV."),
    (rb"ARROW1\0", "an Arrow table", "Save it as Parquet."),
)
_BY_MEMBER = (
    ("META-INF/manifest.xml", "an OpenDocument file (.odt, .ods)", _OFFICE),
    ("ppt/presentation.xml", "a PowerPoint presentation", "Save it as PDF."),
    ("xl/workbook.bin", "a binary Excel workbook", "Save it as .xlsx."),
    ("Index/Document.iwa", "a Pages or Numbers file", "Export it as .docx or .xlsx."),
    ("[Content_Types].xml", "an Office file", _OFFICE),
)
_NEVER_TEXT = re.compile(r"\.(pdf|docx|xlsx|epub|zip|parquet|od[st])")


def refuse_by_content(path: str, head: bytes, suffix: str) -> None:
    """For a file that is about to be read as text."""
    if _IMAGE.match(head):
        raise Unsupported(path, "an image", OCR, has_text=False)
    if suffix == ".msg" and head.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unsupported(path, "an Outlook message", "Save it as .eml, as `msgconvert FILE` does.")
    for pattern, kind, remedy in _BY_FIRST_BYTES:
        if re.match(pattern, head, re.DOTALL):
            raise Unsupported(path, kind, remedy)
    if _NEVER_TEXT.fullmatch(suffix):
        raise InputError(
            f"{path}: this is not the {suffix} file that its name says, and may be damaged. "
            "Copy it again, or end its name in .txt if it is text."
        )


def refuse_by_members(path: str, names: list[str]) -> None:
    """For a zip file that is about to be read as a folder."""
    for member, kind, remedy in _BY_MEMBER:
        if member in names:
            raise Unsupported(path, kind, remedy)
