import pytest

import spacy_nonlocal
from spacy_nonlocal.entities.linking.name_list import RegisterNames
from spacy_nonlocal.entities.registers import read_registers, reading, shelf
from spacy_nonlocal.errors import InputError, NonlocalWarning

REGISTER = "id,name,born,viaf,kind\norla,Lady Orla Venn,1820,42,person\nkew,Kew,,,place\n"


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(shelf, "SMALLEST", 1)
    monkeypatch.setenv("SPACY_NONLOCAL_CACHE", str(tmp_path / "cache"))
    (tmp_path / "r.csv").write_text(REGISTER)
    return tmp_path / "r.csv"


def test_a_large_register_is_read_once_and_serves_as_before(path, monkeypatch):
    tagged = path.with_name("tagged.jsonl")
    tagged.write_text('{"text": "Orla Venn", "spans": [{"start": 0, "end": 9, "label": "PER"}]}')

    def uses():
        register = read_registers(path)
        index = spacy_nonlocal.names(tagged, register=path)
        return register.entries, RegisterNames(register).fingerprint, index

    first = uses()
    monkeypatch.setattr(reading, "_entries_in", None)
    assert uses() == first and first[2][0]["id"] == "orla"


def test_a_changed_register_is_read_again(path):
    read_registers(path)
    path.write_text(REGISTER.replace("1820", "1821"))
    assert read_registers(path).entries[0].born == 1821


def test_its_faults_are_told_every_time(path):
    path.write_text(REGISTER + "x,,1800,,\n")
    for _ in range(2):
        with pytest.warns(NonlocalWarning, match=r"no name, left out \(1\)\n.*line 4"):
            read_registers(path)
    with pytest.raises(InputError, match="no name"):
        read_registers(path, strict=True)


def test_a_damaged_or_unwritable_cache_is_passed_over(path, monkeypatch):
    entries = read_registers(path).entries
    [kept] = path.parent.glob("cache/registers/*")
    kept.write_bytes(kept.read_bytes().replace(b"Kew", b"Rye"))
    assert read_registers(path).entries == entries
    monkeypatch.setenv("SPACY_NONLOCAL_CACHE", str(path))
    assert read_registers(path).entries == entries


def test_the_oldest_files_make_way(path, monkeypatch):
    monkeypatch.setattr(shelf, "_MOST_FILES", 2)
    for number in range(4):
        path.write_text(f"{REGISTER}e{number},Rye,,,\n")
        read_registers(path)
    assert len([*path.parent.glob("cache/registers/*")]) == 2
