"""What the commands print suits any terminal."""

import sys

import pytest
from support import STORED, run_command

MODEL = STORED / "local" / "model"


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_legacy_code_page_spells_out_what_it_lacks(encoding):
    line = "explain", MODEL, "--text", "We met Ann in Łeba.", "--name", "Łeba"
    assert "[\\u0141eba]" in run_command(*line, encoding=encoding).out


@pytest.mark.skipif(sys.platform == "win32", reason="no file can have such a name")
def test_control_characters_in_file_names_are_spelt_out(tmp_path):
    name, shown = "a\x1b[31m\r\x07\x9b\u202e", r"a\x1b[31m\r\x07\x9b\u202e"
    (tmp_path / f"{name}.jsonl").write_text('{"text": "Ann left."}\n{"text": \n')
    line = "tag", MODEL, tmp_path / f"{name}.jsonl", "-o", tmp_path / f"{name}.csv"
    printed = run_command(*line, status=1).err + run_command(*line, "--skip-unreadable").err
    printed += run_command("search", tmp_path, "Ann", name, status=2).err
    for start in ("Error:", "Skipped:", "Wrote"):
        assert any(each.startswith(start) and shown in each for each in printed.split("\n"))
    assert printed.replace("\n", "").isprintable()
