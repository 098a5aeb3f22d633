"""The ``gatherbench`` command.

Each group of commands has a module with ``add_commands``. Those modules import the rest of the
package inside their handlers, so that ``--help`` answers at once.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from gatherbench import __version__
from gatherbench.cli import benchmark, catalogue, example, experiments, files, tracking
from gatherbench.cli.help_text import HelpFormatter
from gatherbench.errors import InputError, RunFailed

_GROUPS = (example, files, catalogue, experiments, tracking, benchmark)

# A shell's exit statuses for a program that SIGINT or SIGPIPE ended.
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def build_parser() -> argparse.ArgumentParser:
    """Build the parser of all the commands."""
    parser = argparse.ArgumentParser(
        prog="gatherbench",
        description="gatherbench fills missing traces and removes noise in seismic data. It also "
        "compares methods, and reproduces the papers that describe them.\n\n"
        "To try it, run `gatherbench example line.sgy` and then `gatherbench info line.sgy`. "
        "`gatherbench COMMAND --help` explains one command.",
        epilog="The exit status is 0 on success, 1 if a check or a method failed, and 2 if the "
        "input or an option was wrong.",
        formatter_class=HelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"gatherbench {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for group in _GROUPS:
        group.add_commands(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Names and units may lie outside the terminal's character set.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = build_parser()
    options, extra = parser.parse_known_args(arguments)
    if extra:
        message = f"unrecognized arguments: {' '.join(extra)}"
        if "input" in options and Path(extra[0]).exists():
            message += ". For several files, name their folder or put the pattern in quotes."
        parser.error(message)
    from gatherbench.runtime.termination import interrupt_on_sigterm

    try:
        # A scheduler's time limit then ends a run as cleanly as Ctrl-C does.
        with interrupt_on_sigterm():
            return options.handler(options)
    except BrokenPipeError:
        # The reader, such as head, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (InputError, OSError, RunFailed) as error:
        print(f"gatherbench: {error}", file=sys.stderr)
        return 1 if isinstance(error, RunFailed) else 2
    except KeyboardInterrupt:
        print("gatherbench: interrupted. No partial output was left.", file=sys.stderr)
        return _INTERRUPTED
