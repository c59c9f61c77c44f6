"""Small documents of each kind, for the tests of the readers."""

import io
import zipfile

from spacy_nonlocal.formats import ReadOptions, Report, read_texts
from spacy_nonlocal.formats.pagination import Pages


def texts(path, report=None, **options):
    return [
        each.text for each in read_texts(path, ReadOptions(**options), None, report or Report())
    ]


def pages_of(path, *words):
    [record] = read_texts(path, report=Report())
    return [Pages(record.fields).at(record.text.index(word)) for word in words]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def tei(body, prolog=""):
    header = "<teiHeader><persName>Header Editor</persName></teiHeader>"
    namespace = 'xmlns="http://www.tei-c.org/ns/1.0"'
    return f"{prolog}<TEI {namespace}>{header}<text><body>{body}</body></text></TEI>"


def drawn(line):
    """A line as (height, text), perhaps with its left edge and its size, or bare operators."""
    if line is None:
        return "q 600 0 0 780 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q"
    if isinstance(line, str):
        return line
    height, text, left, size = (*line, *(72, 12)[len(line) - 2 :])
    return f"BT /F {size} Tf {left} {height} Td ({text}) Tj ET"


def pdf(*pages, trailer="", entries="", catalogue="", more=()):
    """Each page is a list of what `drawn` takes, in which None stands for a picture.

    `entries` go into each page's dictionary, and `more` objects are numbered after the pages.
    """
    kids = " ".join(f"{4 + 2 * i} 0 R" for i in range(len(pages)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalogue}>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for page in pages:
        content = "\n".join(map(drawn, page))
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents {len(objects) + 2} 0 R"
            f"/Resources<</Font<</F 3 0 R>>>>{entries}>>",
            f"<</Length {len(content)}>>\nstream\n{content}\nendstream",
        ]
    objects += more
    data, table = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += f"{number} 0 obj\n{content}\nendobj\n"
    end = (
        f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(data)}\n%%EOF"
    )
    return (data + table + end).encode("cp1252")
