"""The command line. Commands import the heavy modules when they run, so that help is instant."""

import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

import spacy_nonlocal
from spacy_nonlocal.errors import NonlocalError
from spacy_nonlocal.utils.progress import showing_progress
from spacy_nonlocal.utils.terminal import escaping_output

# Each is a module here that holds a function of the same name.
COMMANDS = (
    "convert",
    "train",
    "index",
    "tag",
    "review",
    "names",
    "evaluate",
    "explain",
    "search",
    "clusters",
    "lexicon",
)
_NO_MEMORY = "Memory ran out. Split the longest documents, give fewer, or use a larger machine."


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"spacy-nonlocal {spacy_nonlocal.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version)
    ] = False,
) -> None:
    """The options that come before a command."""


def make_app() -> typer.Typer:
    app = typer.Typer(
        help="Find names with evidence from their document and from the whole collection.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for name in COMMANDS:
        app.command()(getattr(import_module(f"{__name__}.{name}"), name))
    return app


def main(arguments: list[str] | None = None) -> None:
    with warnings.catch_warnings(), showing_progress(), escaping_output():
        warnings.showwarning = _show_warning
        try:
            make_app()(args=arguments, prog_name="spacy-nonlocal")
        except (NonlocalError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(1)
        except MemoryError:
            print(f"Error: {_NO_MEMORY}", file=sys.stderr)
            sys.exit(1)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)
