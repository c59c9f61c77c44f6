"""Rebuild the bundled model, spacy_nonlocal/models/multilingual, from corpus/.

    python scripts/build_multilingual.py [-o FOLDER]

It needs the extra `encoder`. Raise VERSION whenever a release brings a rebuilt model.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import spacy
from build_english import META as ENGLISH_META
from build_english import prune
from english_corpus import CORPUS, read_file
from multilingual_tokenizer import add_rules
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal import models
from spacy_nonlocal.recogniser.encoder.fetching import PINNED
from spacy_nonlocal.recogniser.resources.sources import Sources
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.training.train import train_model
from spacy_nonlocal.utils.progress import showing_progress

VERSION = "1.0.0"
FOLDERS = CORPUS, CORPUS.parent / "multilingual"
FEATURES = (*Settings().features, "inflections", "encoder")
STOP_LISTS = "en", "de", "fr", "es", "it", "nl", "pt", "sv"
MOST_FEATURES = 175_000  # with the head, keeps the model under 15 MB
ENCODER = {
    "name": "Multilingual BERT",
    "url": f"https://huggingface.co/{PINNED.repository}",
    "license": "Apache 2.0",
    "author": "Google",
}
META = {
    **ENGLISH_META,
    "name": "multilingual",
    "version": VERSION,
    "description": "People, places, organisations and other names in text of many languages",
    "sources": [*ENGLISH_META["sources"], ENCODER],
    "requirements": ["spacy-nonlocal[encoder]"],
}


def references(nlp: Language, paths: Sequence[Path]) -> Iterator[Doc]:
    for path in paths:
        for document in read_file(path):
            doc = nlp.make_doc(document.text)
            spans = (doc.char_span(*span, alignment_mode="expand") for span in document.spans)
            doc.set_ents(spacy.util.filter_spans(span for span in spans if span))
            yield doc


def for_word_lists() -> Language:
    """English decides the word lists, being the language that has them all."""
    lists = (spacy.util.get_lang_class(lang).Defaults.stop_words for lang in STOP_LISTS)
    nlp = spacy.blank("en")
    nlp.Defaults = type("Defaults", (nlp.Defaults,), {"stop_words": set().union(*lists)})
    return nlp


def new_pipeline() -> Language:
    nlp = spacy.blank("xx")
    add_rules(nlp)
    nlp.add_pipe(models.COMPONENT, config={"features": list(FEATURES)})
    return nlp


def build(paths: Sequence[Path], output: Path) -> None:
    nlp = new_pipeline()
    gold = list(references(nlp, paths))
    docs = [nlp.make_doc(doc.text) for doc in gold]
    model = train_model(for_word_lists(), Settings(FEATURES), docs, gold, Sources(None, {}, {}))
    nlp = new_pipeline()  # whose vocabulary has none of the corpus
    nlp.get_pipe(models.COMPONENT).from_bytes(replace(model, lang="xx").store().to_bytes())
    nlp.to_disk(output)
    prune(output / models.COMPONENT, MOST_FEATURES)
    meta = json.loads((output / "meta.json").read_bytes()) | META
    (output / "meta.json").write_bytes(json.dumps(meta, indent=2).encode())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the bundled multilingual model.")
    parser.add_argument("files", nargs="*", type=Path, help="in place of the whole corpus")
    parser.add_argument("-o", "--output", type=Path, default=models.MULTILINGUAL)
    arguments = parser.parse_args()
    corpus = [path for folder in FOLDERS for path in sorted(folder.glob("*.txt"))]
    with showing_progress():
        build(arguments.files or corpus, arguments.output)
    size = sum(path.stat().st_size for path in arguments.output.rglob("*") if path.is_file())
    print(f"Saved multilingual {VERSION} to {arguments.output}: {size / 1e6:.1f} MB.")
