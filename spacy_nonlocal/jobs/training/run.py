"""One training run: check the arguments, read, fit, save and score."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from pathlib import Path

from spacy.language import Language
from spacy.training import Example

from spacy_nonlocal.errors import InputError, NoAnnotation
from spacy_nonlocal.formats import ReadOptions, Report, reporting, without_entities
from spacy_nonlocal.jobs.evaluating import Scored, score
from spacy_nonlocal.jobs.inputs import Data, Documents
from spacy_nonlocal.jobs.model_folder import check_model_output
from spacy_nonlocal.jobs.predictions import predict
from spacy_nonlocal.jobs.source import require_existing
from spacy_nonlocal.jobs.training import configs
from spacy_nonlocal.jobs.training.base_model import load_base
from spacy_nonlocal.jobs.training.decided import decided_examples
from spacy_nonlocal.jobs.training.fitting import Adapting, Fitting, Training
from spacy_nonlocal.jobs.training.pupil import inherit_crf
from spacy_nonlocal.jobs.training.teacher import load_teacher, taught_examples
from spacy_nonlocal.pipeline.crf_recogniser import has_expert
from spacy_nonlocal.pipeline.decision_users import open_decisions
from spacy_nonlocal.recogniser.encoder.memory import keeping_vectors
from spacy_nonlocal.recogniser.presets import preset_path
from spacy_nonlocal.utils.files import temporary_folder
from spacy_nonlocal.utils.progress import count_of, tell

_WITHOUT_ANNOTATIONS = (
    "If the text is plain, you may need no training: `spacy-nonlocal tag english INPUT -o "
    "report.html` finds the names in English, and `tag multilingual` in other languages. Or train "
    "with --decisions, --teacher or --base multilingual."
)


def train_pipeline(
    data: Data,
    output: Path,
    options: ReadOptions,
    *,
    lang: str | None,
    dev: Data | None,
    preset: str | None,
    config: Path | None,
    assignments: Sequence[str],
    unlabeled: Data | None,
    lexicons: Sequence[Path],
    clusters: Path | None,
    teacher: Language | str | Path | None,
    base: Language | str | Path | None,
    decisions: Path | None = None,
) -> Scored | None:
    """Save a trained pipeline in `output`, and return its scores on `dev`, if that is given."""
    if preset is not None and config is not None:
        raise InputError("Give --preset or --config, not both.")
    if base is not None and (preset is not None or config is not None):
        raise InputError("A base model brings its own features. Leave out --preset and --config.")
    config_path = config or preset_path("default" if preset is None else preset)
    training, held_out, plain = (Documents(() if d is None else d) for d in (data, dev, unlabeled))
    paths = [*training.paths, *held_out.paths, *plain.paths, *lexicons]
    paths += filter(None, (clusters, config, decisions))
    if paths.count(Path("-")) > 1:
        raise InputError("Standard input can be read only once. Save it to a file.")
    require_existing(paths)
    if isinstance(teacher, str | Path):
        paths.append(Path(teacher))
        teacher = load_teacher(teacher)
    fitting: Training
    if base is None:
        plan = configs.read_config(config_path)
        sourced = configs.sourced(plan, config_path)
        check_model_output(output, [*paths, *map(Path, sourced.values())])
        stated = plan["nlp"].get("lang") if config else None
        lang = lang or stated or (teacher.lang if teacher else None)
        lang = lang or next((doc.lang_ for doc in training.docs), None) or "en"
        nlp = configs.make_pipeline(plan, config_path, str(lang), assignments)
        fitting = Fitting(nlp, config_path, sourced)
        if teacher and (pupil := inherit_crf(nlp, teacher)):
            fitting = Adapting(nlp, pupil)
            fitting.self_taught = True
    else:
        nlp, component = load_base(base, lang, assignments)
        check_model_output(output, paths if isinstance(base, Language) else [*paths, nlp.path])
        fitting = Adapting(nlp, component)
    with nullcontext() if base is None else keeping_vectors():
        with reporting() as report:
            records, gold = ([], []) if dev is None else held_out.annotated(nlp, options, report)
            if decisions:
                texts_in, adapting = training.texts(options, report), base is not None
                given = open_decisions(
                    decisions, nlp if adapting else None, training.paths, options
                )
                examples = decided_examples(nlp, decisions, given, texts_in, adapting, teacher)
            elif teacher:
                examples = taught_examples(nlp, teacher, training.texts(options, report))
            else:
                examples = _given_examples(fitting, training, options, report)
        tell(f"Training on {_sizes(examples)}.")
        with _plain_files(plain, options) as texts:
            sources = {"unlabeled": texts, "lexicons": lexicons, "clusters": clusters}
            fitting.train(examples, {key: given for key, given in sources.items() if given})
    fitting.save(output)
    tell(f"Saved the model to {output}.")
    predicted = list(predict(nlp, records)) if gold else []
    return Scored(gold, predicted, score(nlp, gold, predicted)) if gold else None


def _given_examples(
    fitting: Training, training: Documents, options: ReadOptions, report: Report
) -> list[Example]:
    """The input's annotations, or with none, the labels of a base that can teach itself."""
    nlp, earlier = fitting.nlp, deepcopy(report)
    try:
        _, docs = training.annotated(nlp, options, report)
    except NoAnnotation as error:
        # A CRF alone learns nothing from its own labels. Beside an encoder, it learns from that.
        if not (isinstance(fitting, Adapting) and has_expert(nlp)):
            raise InputError(f"{error} {_WITHOUT_ANNOTATIONS}") from None
        if Path("-") in training.paths:
            raise InputError(f"{error} To learn from plain text, save it to a file.") from None
        tell("The input has no annotations, so the base model learns from its own labels.")
        fitting.self_taught = True
        vars(report).update(vars(earlier))  # the files that were skipped are read after all
        return taught_examples(nlp, nlp, training.texts(options, report))
    return [Example(without_entities(doc), doc) for doc in docs]


@contextmanager
def _plain_files(plain: Documents, options: ReadOptions) -> Iterator[list[Path]]:
    """Files that a component can read several times, with no options: a copy, if need be."""
    of_tei = options.split_tei or options.omit_notes
    needs_options = options.encoding or options.text_field or of_tei or Path("-") in plain.paths
    if not plain.docs and not (plain.paths and needs_options):
        yield plain.paths
        return
    with temporary_folder() as scratch:
        copy = scratch / "unlabeled.jsonl"
        with copy.open("w", encoding="utf-8") as stream:
            stream.writelines(json.dumps({"text": r.text}) + "\n" for r in plain.texts(options))
        yield [copy]


def _sizes(examples: Sequence[Example]) -> str:
    tokens = sum(len(example.reference) for example in examples)
    entities = count_of(sum(len(e.reference.ents) for e in examples), "entity", "entities")
    return f"{count_of(len(examples))}, {tokens:,} tokens and {entities}"
