import io
import json
import zipfile

from reviewing import LocalReview
from support import run_command

LETTER = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body>
<p>{} met Mary and Diego Vega in York.</p></body></text></TEI>"""


def test_the_index_and_the_exports_have_the_links_that_tag_gives(tmp_path, furnish, monkeypatch):
    marked = '<persName ref="#diego">Zorro</persName>'
    furnish(tmp_path, {"a.xml": LETTER.format(marked), "b.xml": LETTER.format("Zorro")})
    (tmp_path / "r.csv").write_text("id,name,lat,lon\ndiego,Diego Vega,,\nyork,York,53.96,-1.08")
    (tmp_path / "decisions.csv").write_text("name,ref\nMary,none")
    given = "model", "texts", "--register", "r.csv", "--decisions", "decisions.csv"
    with LocalReview(tmp_path, *given) as review:
        shown = review.until_ready("entries")["entries"]
        review.answer("Mary", "PER")
        assert review.rows() == [("Mary", "none", "PER")]
        exported = review.send("POST", "/api/export/tagged.jsonl")[1].splitlines()
        index = review.send("POST", "/api/export/index.jsonl")[1].splitlines()
    for entries in (shown, map(json.loads, index)):
        assert {e["id"]: e["count"] for e in entries if e["id"]} == {"diego": 4, "york": 2}
    monkeypatch.chdir(tmp_path)
    tagged = run_command("tag", *given, "-o", "-").out.splitlines()
    assert [*map(json.loads, exported)] == [*map(json.loads, tagged)]


def test_tei_is_marked_as_tag_marks_it_where_nothing_is_linked(tmp_path, furnish, monkeypatch):
    furnish(tmp_path, {"a.xml": LETTER.format('<persName ref="#diego">Zorro</persName>')})
    with LocalReview(tmp_path, "model", "texts") as review:
        review.answer("Mary", "LOC")
        exported = review.export("edition.zip")
    assert b"<placeName>Mary<" in zipfile.ZipFile(io.BytesIO(exported)).read("a.xml")
    monkeypatch.chdir(tmp_path)
    run_command("tag", "model", "texts", "--decisions", "decisions.csv", "-o", "tagged.zip")
    assert exported == (tmp_path / "tagged.zip").read_bytes()
