"""The `loadbook` command. Nothing heavy is imported until a command needs it."""

import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from ..runtime.environment import lost_servers, set_defaults
from .arguments import parse


def main(argv: Sequence[str] | None = None) -> int:
    exit_code = _command(parse(sys.argv[1:] if argv is None else argv))
    if lost_servers:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(exit_code)
    return exit_code


def _command(arguments: Namespace) -> int:
    set_defaults(own_process=True)
    gc.set_threshold(200_000, 50, 100)  # Our imports make a million objects, and collecting among them takes seconds.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A console in a legacy code page cannot show every name.
            stream.reconfigure(errors="backslashreplace")
    from ..common.progress import watching
    from .terminal import ProgressLine

    line = ProgressLine()
    try:
        with watching(line.show):
            module, function = arguments.handler.split(".")
            exit_code = getattr(import_module(f".{module}", __package__), function)(arguments)
        sys.stdout.flush()
        return exit_code or 0
    except BrokenPipeError:  # As in `loadbook query ... | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        line.clear()
        print("Interrupted. The last release is in place.", file=sys.stderr)
        return 130
    except Exception as cause:
        line.clear()
        return _report(cause, arguments.directory, getattr(arguments, "json", False))


def _report(cause: Exception, directory: str, as_json: bool) -> int:
    from pathlib import Path

    from ..common.errors import explained
    from .terminal import print_json

    error = explained(cause, Path(directory))
    print(error, file=sys.stderr)
    if as_json:
        print_json({"error": str(error), "exit_code": error.exit_code})
    return error.exit_code
