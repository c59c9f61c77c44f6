"""The command line. Commands import the heavy modules when they run, so that help is instant."""

import os
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

import spacy_nonlocal
from spacy_nonlocal.errors import NonlocalError
from spacy_nonlocal.utils import files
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
            _run(arguments)
        except (NonlocalError, OSError) as error:
            full = isinstance(error, OSError) and files.lacks_room(error) and error
            print(f"Error: {files.no_room_message(full) if full else error}", file=sys.stderr)
            sys.exit(1)
        except MemoryError:
            print(f"Error: {_NO_MEMORY}", file=sys.stderr)
            sys.exit(1)


def _run(arguments: list[str] | None) -> None:
    try:
        make_app()(args=arguments, prog_name="spacy-nonlocal")
    finally:
        _flush_output()


def _flush_output() -> None:
    """Else Python would try as it ends, and report a full disk in its own words."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        if files.lacks_room(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error.__context__, SystemExit):  # and not an error already
                raise


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)
