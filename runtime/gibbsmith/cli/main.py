"""The ``gibbsmith`` program: its commands, and how mistakes and warnings reach the user."""

import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any

import typer

from gibbsmith._version import __version__
from gibbsmith.cli.backend import prefer_numpy
from gibbsmith.cli.overwriting import guarded
from gibbsmith.errors import GibbsmithError

# Each is the function ``command`` in the module of that name.
COMMANDS = (
    "reproduce",
    "props",
    "inspect",
    "fit",
    "fit-eos",
    "flash",
    "isopleres",
    "critical-point",
    "liquidus",
    "fit-liquidus",
    "verify",
    "generate",
    "regenerate",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gibbsmith {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """From a thermodynamic potential to fast, verified numbers."""


def _build_app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    # Loading only the command that was asked for keeps the start short.
    for name in [name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS:
        module = f"gibbsmith.cli.{name.replace('-', '_')}"
        app.command(name)(guarded(import_module(module).command))
    return app


def _show_warning(message: Warning | str, *where: Any, **details: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _give_up_stdout(code: int) -> int:
    """Otherwise Python tries once more to write it on the way out, and complains."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return code


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit code."""
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            try:
                _build_app(arguments)(arguments, prog_name="gibbsmith")
            finally:
                sys.stdout.flush()
        except GibbsmithError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
        except BrokenPipeError:  # the reader has had enough, as head does
            return _give_up_stdout(1)
        except OSError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2 if error.filename else _give_up_stdout(2)
        except KeyboardInterrupt:
            return 130
        except SystemExit as stop:
            return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    return 0


def main() -> None:
    """The console script."""
    for stream in (sys.stdout, sys.stderr):
        # A console that lacks a Greek letter should not lose the whole result.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if sys.argv[1:2] != ["reproduce"]:
        prefer_numpy()
    # The matrices here are small, and on a busy machine BLAS's threads slow a fit severalfold.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.exit(run(sys.argv[1:]))
