"""The public functions. Each calls the code that the commands call, and none prints."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_nonlocal import formats
from spacy_nonlocal.entities.registers import RegisterPaths, read_registers
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.reading import Paths, as_paths
from spacy_nonlocal.jobs.evaluating import evaluate_pipeline
from spacy_nonlocal.jobs.inputs import Data
from spacy_nonlocal.jobs.linking import link_docs
from spacy_nonlocal.jobs.loading import load_pipeline
from spacy_nonlocal.jobs.name_index import index_names
from spacy_nonlocal.pipeline import decision_users, indexing, register_users, replay
from spacy_nonlocal.recogniser.learning.workers import limiting_processes
from spacy_nonlocal.reports.explanations import Explanation
from spacy_nonlocal.reports.name_tables import as_row
from spacy_nonlocal.utils.files import temporary_folder


def load(model: str | Path) -> Language:
    """Return a trained pipeline: "english", a folder or an installed package, as MODEL is.

    Unlike `spacy.load`, it refuses an untrained pipeline and names a damaged or missing file,
    with a NonlocalError.

    >>> nlp = spacy_nonlocal.load("english")
    >>> nlp("Ann Lee left Leeds.").ents
    """
    return load_pipeline(model)


def read(paths: Paths, nlp: Language, **reading: Any) -> list[Doc]:
    """Return the documents in any files that the commands read, annotated or plain.

    Args:
        paths: A file or a folder, or several.
        nlp: Tokenises text that comes without tokens. Its components are not run.
        **reading: The reading options: `encoding`, `text_field`, `labels`, `strict`,
            `token_column`, `tag_column`, `sentences_per_document`, `split_tei` and `omit_notes`.

    Returns:
        Docs with the file's entities in `doc.ents`, and its tokens and sentences if it has them.
        `doc.user_data["source"]` says where each came from. What it says of itself is under
        `title`, `date`, `sender`, `recipient` and `place`.

    Raises:
        NonlocalError: A file cannot be read, or needs repair and `strict` is true. Otherwise
            one NonlocalWarning lists the repairs.

    >>> docs = spacy_nonlocal.read("gold.conll", spacy.blank("en"))
    """
    options = formats.ReadOptions.of(**reading)
    with formats.reporting() as report:
        pairs = formats.read_annotated(paths, nlp, options, report, plain="expected")
        return [doc for _, doc in pairs]


def train(
    data: Data,
    *,
    output: str | Path | None = None,
    base: Language | str | Path | None = None,
    lang: str | None = None,
    dev: Data | None = None,
    preset: str | None = None,
    config: str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    unlabeled: Data | None = None,
    lexicon: Paths | None = None,
    clusters: str | Path | None = None,
    teacher: Language | str | Path | None = None,
    decisions: str | Path | None = None,
    n_process: int = -1,
    **reading: Any,
) -> Language:
    """Train a pipeline, as the `train` command does.

    Args:
        data: Annotated files or folders, or Docs with `doc.ents`, or Examples, of which the
            references are used. Docs are not changed.
        output: A folder to save the pipeline in. A model that is there is replaced.
        base: A pipeline with a trained prf_ner, or what `load` takes, to start from. It is not
            changed. The result has its language, features and other components.
        lang: spaCy's code for the language. Without it: that of `config`, of `teacher` or of
            the Docs, or else "en".
        dev: Annotated documents to score on. The result, as from `evaluate`, is put in
            `meta["performance"]` of the returned pipeline.
        preset: The name of a preset. Without it or `config`: "default".
        config: A spaCy config file, in place of a preset.
        settings: What `--set` takes, as in `{"training.seed": 1}` or `{"training": {"seed": 1}}`.
        unlabeled: Plain text to learn from as well, as paths or Docs.
        lexicon: A file that lists names, or several.
        clusters: Word clusters, as a paths file.
        teacher: A pipeline, or what `load` takes. Its predictions on `data`, which may then be
            plain, are learnt in place of annotations.
        decisions: A decisions file. Its names are learnt from `data`, which is read as plain text.
        n_process: The most training processes at once; -1 for one a core. The model is the same.
        **reading: The reading options, as for `read`.

    Returns:
        The trained pipeline, as `load` would give it: its vocabulary has none of the texts' words.

    Raises:
        NonlocalError: An input or a setting cannot be used, the data has no entities, or saving
            at `output` would destroy other files.

    >>> nlp = spacy_nonlocal.train("train.jsonl", preset="local", settings={"training.seed": 1})
    """
    from spacy_nonlocal.jobs.training.run import train_pipeline  # slow to import

    with limiting_processes(n_process), temporary_folder() as scratch:
        folder = scratch / "model" if output is None else Path(output)
        scores = train_pipeline(
            data,
            folder,
            formats.ReadOptions.of(**reading),
            lang=lang,
            dev=dev,
            preset=preset,
            config=Path(config) if config else None,
            assignments=list(_assignments(settings or {})),
            unlabeled=unlabeled,
            lexicons=as_paths(lexicon or ()),
            clusters=Path(clusters) if clusters else None,
            teacher=teacher,
            base=base,
            decisions=Path(decisions) if decisions else None,
        )
        nlp = load_pipeline(folder)
    if scores is not None:
        nlp.meta["performance"] = scores.to_json()
    return nlp


def _assignments(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    if not isinstance(settings, Mapping):
        raise InputError('settings must be a mapping, such as {"training.seed": 1}.')
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _assignments(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}={json.dumps(value, default=str)}"


def evaluate(
    nlp: Language | str | Path,
    gold: Data,
    *,
    collection: str | Path | None = None,
    no_collection: bool = False,
    ignore: Iterable[str] = (),
    label_map: Mapping[str, str] | None = None,
    against: Language | str | Path | None = None,
    retrieval: bool = False,
    decisions: str | Path | None = None,
    **reading: Any,
) -> dict[str, Any]:
    """Tag the text of annotated documents and score the result, as the `evaluate` command does.

    Args:
        nlp: Any pipeline that sets `doc.ents`, or what `load` takes.
        gold: Annotated files or folders, or Docs or Examples. Docs are not changed: copies are
            tagged, in the same tokens and sentences.
        collection: The folder of a collection to use. Without it, the pipeline uses the one that
            is attached, or else a temporary one of the gold text. What was attached stays so.
        no_collection: Use evidence from each document alone.
        ignore: Labels to leave out, on both sides.
        label_map: Labels to rename, on both sides, as in `{"PERSON": "PER"}`.
        against: Another pipeline, to test whether the two really differ.
        retrieval: Also score the model's triggers and ranking.
        decisions: A decisions file for `nlp`, in place of any that is attached.
        **reading: The reading options, as for `read`.

    Returns:
        What `evaluate --json` prints: `precision`, `recall` and `f1` as fractions, the same for
        each of the `labels`, and the other keys in docs/training/evaluation.md.

    Raises:
        NonlocalError: `gold` cannot be read or has no annotation, or another model made
            `collection`.

    >>> spacy_nonlocal.evaluate(nlp, "test.jsonl", ignore=["MISC"])["f1"]
    """
    return evaluate_pipeline(
        nlp,
        gold,
        formats.ReadOptions.of(**reading),
        collection=None if collection is None else Path(collection),
        no_collection=no_collection,
        ignore=[ignore] if isinstance(ignore, str) else list(ignore),
        label_map=label_map or {},
        against=against,
        retrieval=retrieval,
        decisions=None if decisions is None else Path(decisions),
    ).to_json()


def names(
    docs: Data,
    *,
    decisions: str | Path | None = None,
    register: Paths | None = None,
    **reading: Any,
) -> list[dict[str, Any]]:
    """Group the mentions in tagged documents into people, places and other entities.

    Args:
        docs: Docs with `doc.ents`, which are read once and not changed, or tagged or annotated
            files or folders. `doc.user_data["source"]` names a Doc.
        decisions: A decisions file. It corrects the mentions, and its groups overrule grouping.
        register: What to link the names to, as for `link`.
        **reading: The reading options, as for `read`.

    Returns:
        A dict for each entity, the most mentioned first, with `name`, `label`, `count`,
        `variants`, `documents` and `mentions`, and with `id`, `latitude`, `longitude`,
        `first_date`, `last_date` and `new_id`, which may be None. A mention has `document`,
        `start`, `end` and `text`, and `page` where a file gives one. With a register or refs, it
        also has `link_confidence`, `link_reason` and `candidates`.

    Raises:
        NonlocalError: A file cannot be read, or nothing has been tagged.

    >>> pandas.DataFrame(spacy_nonlocal.names(nlp.pipe(texts)))
    """
    table = None if decisions is None else Path(decisions)
    entries = index_names(docs, formats.ReadOptions.of(**reading), table, register)
    return [as_row(entry) for entry in entries]


def link(
    docs: Iterable[Doc], register: Paths | None = None, decisions: str | Path | None = None
) -> list[Doc]:
    """Set `span.kb_id_` to the register's id for each entity of tagged Docs, where that is sure.

    All the Docs are evidence for each, so give a whole collection at once. An id that an entity
    already has is kept, and teaches the others. `span._.ner_link` has the details.

    Args:
        docs: Docs with `doc.ents`. They are changed in place. `doc.user_data` may have `source`,
            `date`, `sender`, `recipient` and `place`.
        register: A TEI file, a table or "geonames", or several.
        decisions: A decisions file. It corrects the entities, and its refs are kept and teach.

    Returns:
        The same Docs, as a list.

    Raises:
        NonlocalError: A file cannot be read, or the Docs have not been tagged.

    >>> docs = spacy_nonlocal.link(nlp.pipe(texts), register="people.xml")
    """
    table = None if decisions is None else Path(decisions)
    return link_docs([docs] if isinstance(docs, Doc) else docs, read_registers(register), table)


def build_collection(nlp: Language, texts: Iterable[str | Doc], path: str | Path) -> None:
    """Index documents, so that the pipeline can draw evidence from all of them.

    A document that is already there is left out. If the call fails, the collection stays as it
    was, and the same call carries on from where this one stopped.

    Args:
        nlp: The trained pipeline that will use the collection.
        texts: Texts (not paths) or Docs, read once. `doc.user_data["source"]` names a Doc.
        path: The collection's folder, which is created or added to.

    Raises:
        NonlocalError: No component uses a collection, another model made this one, or another
            process is writing to it.

    >>> spacy_nonlocal.build_collection(nlp, texts, "collection")
    """
    indexing.build_collection(nlp, texts, path)


def use_collection(nlp: Language, path: str | Path | None) -> None:
    """Attach the collection in the folder `path`, as it stands now. None detaches it.

    A collection that is missing, damaged or made by another model raises a NonlocalError.

    >>> spacy_nonlocal.use_collection(nlp, "collection")
    """
    indexing.use_collection(nlp, path)


def use_decisions(nlp: Language, path: str | Path | None) -> None:
    """Attach the decisions in a CSV, TSV or Excel file, as it stands now. None detaches them.

    The table has the columns `name` and `label`, where "O" means not a name. Decided entities have
    `span._.ner_decided` set. Rows that contradict each other give a NonlocalWarning, and a file
    that cannot be used raises a NonlocalError. Decisions are not saved with the pipeline.

    >>> spacy_nonlocal.use_decisions(nlp, "decisions.csv")
    """
    decisions = None if path is None else decision_users.open_decisions(path, nlp)
    decision_users.use_decisions(nlp, decisions)


def use_register(nlp: Language, register: RegisterPaths) -> None:
    """Attach one or several registers, as they stand now, as evidence for names. None detaches.

    Each is a TEI file, a table or the word "geonames". The model then finds more of their names
    and labels them by their kind. Decisions still win. A file that cannot be used raises a
    NonlocalError, as does a pipeline without prf_ner or crf_ner. They are not saved with it.

    >>> spacy_nonlocal.use_register(nlp, ["people.xml", "geonames"])
    """
    register_users.use_register(nlp, register_users.names_in(read_registers(register)))


def explain(nlp: Language, span: Span) -> Explanation:
    """Return the evidence for a span's label, or for the likeliest label if it has none.

    The span's document, which `nlp` has tagged, is analysed again with the collection that is
    attached now. The result prints as text, and holds the features' `contributions`, the `votes`
    and the retrieved `passages`. Without prf_ner or crf_ner, it raises a NonlocalError.

    >>> print(spacy_nonlocal.explain(nlp, doc.ents[0]))
    """
    return replay.explain(nlp, span)
