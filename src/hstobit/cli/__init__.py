"""The `hstobit` command.

`arguments.py` has its grammar. Each subcommand is the function `run` in the module of its name.
"""

import importlib
import io
import os
import sys
from collections.abc import Sequence

from hstobit.cli.arguments import attach_negative_values, build_parser
from hstobit.cli.init import INSTALL_WORKFLOW

BAD_INPUT = 2
INTERRUPTED = 130  # the shell's status for a process that Ctrl-C ended
WORKFLOW_PACKAGES = ("yaml", "jsonschema", "psutil")  # only hstobit[workflow] installs these


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, by default the process's, and return the exit status.

    Bad input gives a message and the status 2, with no traceback.
    """
    _escape_unprintable_letters()
    words = sys.argv[1:] if argv is None else argv
    arguments = build_parser().parse_args(attach_negative_values(words))
    try:
        # Each command is imported only when asked for, so that --help is quick.
        command = importlib.import_module(f"hstobit.cli.{arguments.command}")
        return command.run(arguments) or 0
    except ModuleNotFoundError as error:
        if error.name not in WORKFLOW_PACKAGES:
            raise
        print(f"hstobit {arguments.command}: error: {INSTALL_WORKFLOW}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader of our output, such as `head`, has seen enough. Python flushes the output once
        # more as it exits, and would fail again unless that goes nowhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, FloatingPointError, OSError, MemoryError) as error:
        print(f"hstobit {arguments.command}: error: {error or 'out of memory'}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(f"hstobit {arguments.command}: interrupted", file=sys.stderr)
        return INTERRUPTED


def _escape_unprintable_letters() -> None:
    """Print an escape where the terminal lacks σ or a user's letters, so that no fit stops."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
