import pytest
import spacy
from support import CORPUS, QUICK_FLAGS, corpus_docs, run_command


@pytest.fixture(scope="session")
def quick(tmp_path_factory):
    path = tmp_path_factory.mktemp("quick") / "model"
    run_command("train", CORPUS / "dev.jsonl", "-o", path, *QUICK_FLAGS)
    return path


@pytest.fixture(scope="session")
def ruler(tmp_path_factory):
    nlp = spacy.blank("en")
    names = {e.text for doc in corpus_docs("dev") for e in doc.ents if e.label_ == "PER"}
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "PERSON", "pattern": n} for n in names])
    path = tmp_path_factory.mktemp("ruler") / "model"
    nlp.to_disk(path)
    return path
