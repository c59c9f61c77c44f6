"""The train command."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options, running
from spacy_nonlocal.recogniser.learning.workers import limiting_processes
from spacy_nonlocal.recogniser.presets import preset_names


def _show_preset(name: str | None) -> None:
    if name is not None:
        from spacy_nonlocal.recogniser.presets.printing import whole_preset

        print(whole_preset(name), end="")
        raise typer.Exit


@options.with_reading()
def train(
    reading: formats.ReadOptions,
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT", help="Annotated files or folders, or - for stdin."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The folder to write.")
    ],
    base: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL", help="Start from this model: english, multilingual or your own."
        ),
    ] = None,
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
    decisions: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Learn from this table of names, in plain INPUT."),
    ] = None,
    n_process: running.NProcess = -1,
    show_preset: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Print a preset's config file, and do nothing else.",
            callback=_show_preset,
            is_eager=True,
        ),
    ] = None,
) -> None:
    """Train a model on annotated documents. --set, --unlabeled and --lexicon may be repeated."""
    from spacy_nonlocal.jobs.training.run import train_pipeline

    with limiting_processes(n_process):
        scored = train_pipeline(
            inputs,
            output,
            reading,
            lang=lang,
            dev=dev,
            preset=preset,
            config=config,
            assignments=assignments or (),
            unlabeled=unlabeled,
            lexicons=lexicons or (),
            clusters=clusters,
            teacher=teacher,
            base=base,
            decisions=decisions,
        )
    if scored is not None:
        print(scored.table())
