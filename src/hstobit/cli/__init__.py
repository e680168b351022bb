"""The `hstobit` command. Bad input exits with status 2 and a message."""

import importlib
import io
import os
import sys
from collections.abc import Sequence

from hstobit.cli.arguments import build_parser, with_values_attached
from hstobit.cli.init import INSTALL_WORKFLOW


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (
        sys.stdout,
        sys.stderr,
    ):  # a terminal that lacks σ or a user's own letters must not stop a fit
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(
        with_values_attached(sys.argv[1:] if argv is None else argv)
    )
    try:
        # Each command is imported only when asked for, so that --help is quick.
        return importlib.import_module(f"hstobit.cli.{arguments.command}").run(arguments) or 0
    except ModuleNotFoundError as error:
        if error.name not in ("yaml", "jsonschema", "psutil"):
            raise
        print(f"hstobit {arguments.command}: error: {INSTALL_WORKFLOW}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader of our output, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, FloatingPointError, OSError, MemoryError) as error:
        print(f"hstobit {arguments.command}: error: {error or 'out of memory'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"hstobit {arguments.command}: interrupted", file=sys.stderr)
        return 130
