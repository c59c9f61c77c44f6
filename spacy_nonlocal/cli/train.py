"""The train command."""

import json
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.presets import preset_names, preset_path
from spacy_nonlocal.progress import track

if TYPE_CHECKING:
    from spacy.training import Example


def _show_preset(name: str | None) -> None:
    if name is not None:
        print(preset_path(name).read_text(encoding="utf-8"), end="")
        raise typer.Exit


def train(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT", help="Annotated files or folders, or - for stdin."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The folder to write.")
    ],
    lang: Annotated[
        str | None,
        typer.Option(
            metavar="CODE",
            help="spaCy's code for the language. Without it: that of --config or --teacher, or en.",
        ),
    ] = None,
    dev: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Annotated documents to print scores on.")
    ] = None,
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"One of: {', '.join(preset_names())}.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A spaCy config, in place of a preset.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting, such as training.seed=1."),
    ] = None,
    unlabeled: Annotated[
        list[Path] | None, typer.Option(metavar="INPUT", help="Plain text to learn from as well.")
    ] = None,
    lexicons: Annotated[
        list[Path] | None, typer.Option("--lexicon", metavar="FILE", help="A list of names.")
    ] = None,
    clusters: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Word clusters, as a paths file.")
    ] = None,
    teacher: Annotated[
        str | None,
        typer.Option(metavar="PIPELINE", help="Learn this pipeline's predictions on plain INPUT."),
    ] = None,
    show_preset: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Print a preset's config file, and do nothing else.",
            callback=_show_preset,
            is_eager=True,
        ),
    ] = None,
    encoding: options.Encoding = None,
    text_field: options.TextField = None,
    labels: options.Labels = None,
    strict: options.Strict = False,
    token_column: options.TokenColumn = None,
    tag_column: options.TagColumn = None,
    sentences_per_document: options.SentencesPerDocument = options.SENTENCES_PER_DOCUMENT,
) -> None:
    """Train a model on annotated documents. --set, --unlabeled and --lexicon may be repeated."""
    from spacy_nonlocal.jobs.model_folder import check_model_output

    if preset is not None and config is not None:
        raise InputError("Give --preset or --config, not both.")
    config_path = config or preset_path("default" if preset is None else preset)
    others = [*(unlabeled or ()), *(lexicons or ()), *filter(None, (dev, clusters, config))]
    _check_inputs([*inputs, *others])
    check_model_output(output, [*inputs, *others, *([Path(teacher)] if teacher else [])])

    from spacy.training import Example

    from spacy_nonlocal.cli.models import load_model
    from spacy_nonlocal.jobs import predictions
    from spacy_nonlocal.jobs.training import configs
    from spacy_nonlocal.jobs.training.fitting import Fitting
    from spacy_nonlocal.jobs.training.teacher import taught_examples

    plan = configs.read_config(config_path)
    sourced = configs.sourced(plan, config_path)
    check_model_output(output, map(Path, sourced.values()))
    teaching = load_model(teacher) if teacher is not None else None
    stated = plan["nlp"].get("lang") if config else None
    lang = lang or stated or (teaching.lang if teaching else None) or "en"
    nlp = configs.make_pipeline(plan, config_path, str(lang), assignments or ())
    fitting = Fitting(nlp, config_path, sourced)

    with options.reading(
        encoding=encoding,
        text_field=text_field,
        labels=labels,
        strict=strict,
        token_column=token_column,
        tag_column=tag_column,
        sentences_per_document=sentences_per_document,
    ) as (settings, report):
        gold = list(formats.read_annotated([dev], nlp, settings, report)) if dev else []
        if teaching:
            records = formats.read_texts(inputs, settings, report=report)
            examples = taught_examples(nlp, teaching, records)
        else:
            pairs = formats.read_annotated(inputs, nlp, settings, report)
            examples = [
                Example(formats.without_entities(doc), doc)
                for _, doc in track(pairs, "Reading", "documents")
            ]
    print(f"Training on {_sizes(examples)}.", file=sys.stderr)
    with _plain_files(unlabeled or [], settings) as texts:
        sources = {"unlabeled": texts, "lexicons": lexicons, "clusters": clusters}
        fitting.train(examples, {key: paths for key, paths in sources.items() if paths})
    fitting.save(output)
    print(f"Saved the model to {output}.", file=sys.stderr)
    if gold:
        predicted = list(predictions.predict(nlp, [record for record, _ in gold]))
        print(predictions.score(nlp, [doc for _, doc in gold], predicted).table())


def _check_inputs(paths: Sequence[Path]) -> None:
    if paths.count(Path("-")) > 1:
        raise InputError("Standard input can be read only once. Save it to a file.")
    for path in paths:
        if str(path) != "-" and not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")


@contextmanager
def _plain_files(paths: list[Path], settings: formats.ReadOptions) -> Iterator[list[Path]]:
    """Files that a component can read several times, with no options: a copy, if need be."""
    if not paths or not (settings.encoding or settings.text_field or Path("-") in paths):
        yield paths
        return
    with tempfile.TemporaryDirectory(prefix="spacy-nonlocal-") as scratch:
        copy = Path(scratch) / "unlabeled.jsonl"
        with copy.open("w", encoding="utf-8") as stream:
            for record in formats.read_texts(paths, settings):
                print(json.dumps({"text": record.text}), file=stream)
        yield [copy]


def _sizes(examples: Sequence["Example"]) -> str:
    tokens = sum(len(example.reference) for example in examples)
    entities = sum(len(example.reference.ents) for example in examples)
    return (
        f"{len(examples):,} document{'s' * (len(examples) != 1)}, {tokens:,} tokens and "
        f"{entities:,} entit{'y' if entities == 1 else 'ies'}"
    )
