"""The steps of project.yml that need more than a command line, since weasel has no shell.

Options that a step does not know go on to the spacy-nonlocal command of the same name.
"""

import io
import json
import shutil
import sys
import warnings
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal.cli import main
from spacy_nonlocal.recogniser.presets import preset_names

SAMPLE = Path(__file__).resolve().parent.parent / "corpus"
OPTIONAL = ("dev", "unlabeled", "lexicons")
RESULTS = {
    "report.html": "the tagged texts and their evidence; open it in a browser",
    "errors.html": "the model's errors on the test documents",
    "tagged.jsonl": "the tagged texts, one a line",
    "scores.json": "all the scores",
    "model": "for spacy.load",
    "collection": "for tag, explain and search",
}

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
step = app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})


def run(*arguments: str | Path) -> None:
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as end:
        if end.code:
            raise


@step
def check(context: typer.Context) -> None:
    """Takes NAME=VALUE for each setting, then --files, then the same for each file."""
    at = context.args.index("--files")
    settings = dict(pair.split("=", 1) for pair in context.args[:at])
    files = dict(pair.split("=", 1) for pair in context.args[at + 1 :])
    for name, value in (settings | files).items():
        print(f"vars.{name:<10} {value or '(none)'}")
    for name in ("preset", "baseline"):
        if settings[name] not in preset_names():
            sys.exit(f"Error: vars.{name} must be one of: {', '.join(preset_names())}.")
    for name, path in files.items():
        if not (Path(path).exists() if path else name in OPTIONAL):
            sys.exit(f"Error: vars.{name} is {path!r}, and there is no such file or folder.")
    given = {name: Path(path).resolve() for name, path in files.items() if path}
    left = [f"vars.{name}" for name, path in given.items() if path.is_relative_to(SAMPLE)]
    if left and not given["train"].is_relative_to(SAMPLE):
        print(
            f"Warning: still set to the sample corpus: {', '.join(left)}. "
            f'Give your own files, or "" for {", ".join(OPTIONAL)}.',
            file=sys.stderr,
        )


@step
def train(context: typer.Context, dev: str = "", unlabeled: str = "", lexicons: str = "") -> None:
    """Leaves out the options whose variables are empty."""
    if unlabeled and Path(unlabeled).resolve().is_relative_to(SAMPLE):
        # The sample's README says so. The warning is for text that a user can add to.
        warnings.filterwarnings("ignore", ".*too little to learn word clusters")
    lists = [lexicons]
    if lexicons and Path(lexicons).is_dir():
        lists = sorted(str(path) for path in Path(lexicons).glob("[!.]*") if path.is_file())
    options = [("--dev", dev), ("--unlabeled", unlabeled), *(("--lexicon", p) for p in lists)]
    run("train", *context.args, *(f"{name}={value}" for name, value in options if value))


@step
def index(model: Path, inputs: list[Path], collection: Annotated[Path, typer.Option()]) -> None:
    """Starts afresh, since an earlier collection holds an earlier model's counts."""
    from spacy_nonlocal import load
    from spacy_nonlocal.pipeline.indexing import wants_collection

    if (collection / "collection.json").is_file():
        shutil.rmtree(collection)
    if wants_collection(load(model)):
        run("index", model, *inputs, "-o", collection)
    else:
        print("This preset uses no collection.")


@step
def evaluate(
    context: typer.Context,
    collection: Annotated[Path, typer.Option()],
    scores: Annotated[Path, typer.Option()],
) -> None:
    with redirect_stdout(io.StringIO()) as printed:
        run("evaluate", *context.args, *_if_made(collection), "--json")
    scores.write_text(printed.getvalue(), encoding="utf-8")


@step
def tag(context: typer.Context, collection: Annotated[Path, typer.Option()]) -> None:
    run("tag", *context.args, *_if_made(collection))


def _if_made(collection: Path) -> list[str]:
    return [f"--collection={collection}"] if collection.exists() else []


@step
def summarize(output: Path, test: Path, preset: str, baseline: str) -> None:
    scores = json.loads((output / "scores.json").read_text(encoding="utf-8"))
    against = scores["against"]
    names = [preset, baseline]
    if names == ["default", "local"]:
        names = ["With non-local evidence", "Without non-local evidence"]
    print(f"F1 on {test} ({scores['documents']:,} documents, {scores['gold']:,} entities)")
    for name, f1 in zip(names, (against["f1"], against["other_f1"])):
        print(f"  {name:<27}{100 * f1:6.2f}")
    print(f"  {'Difference':<27}{100 * against['difference']:+6.2f} (p = {against['p_value']:.3f})")
    if test.resolve().is_relative_to(SAMPLE):
        print("The sample is small and model-written: its scores show only that the workflow runs.")
    print(f"\nResults in {output.resolve()}")
    for name, purpose in RESULTS.items():
        if (output / name).exists():
            print(f"  {name:<14}{purpose}")


if __name__ == "__main__":
    app()
