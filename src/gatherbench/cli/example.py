"""The ``example`` command, which writes a small modelled line to try the other commands on."""

import argparse
import os
import shlex
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gatherbench.cli.help_text import add_command
from gatherbench.errors import InputError

if TYPE_CHECKING:
    from gatherbench.synthetic.example_line import ExampleLine


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "example",
        summary="write a small modelled line to try the other commands on",
        description="Write a small modelled 2D line of shots to try the other commands on. The "
        "line has dead traces, a missing shot and noise. It is the same every time, and nothing "
        "is downloaded.",
        examples=[
            "gatherbench example line.sgy",
            "gatherbench example shots/ --ground-roll --truth truth.sgy",
        ],
        allow_abbrev=False,
    )
    # This stays a string, because a Path would drop the slash that marks a folder.
    parser.add_argument(
        "output",
        metavar="OUT",
        help="the file to write, such as line.sgy. A name that ends in a slash, such as shots/, "
        "gives a folder with a file for each shot and with the positions in two CSV tables",
    )
    parser.add_argument("--ground-roll", action="store_true", help="add ground roll to the shots")
    parser.add_argument(
        "--truth",
        type=Path,
        metavar="FILE",
        help="also write the undamaged line, which has every trace and no noise",
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace output files that already exist"
    )
    parser.set_defaults(handler=_example)


def _example(options: argparse.Namespace) -> int:
    """Write the example line, describe it, and suggest a command for it."""
    from gatherbench.io import example_files
    from gatherbench.io.target import check_destination
    from gatherbench.synthetic.example_line import example_line

    output = Path(options.output)
    is_folder = options.output.endswith(("/", os.sep))
    line = example_line(options.ground_roll)
    if is_folder:
        writers = example_files.folder_files(output, line)
        _check_folder(output, writers, options.overwrite)
    elif output.suffix:
        check_destination(output, None, options.overwrite)
        writers = {output: example_files.line_file(output, line)}
    else:
        raise InputError(
            f"Cannot tell whether {output} is a file or a folder. Give a file's name with its "
            "ending, such as line.sgy, or a folder's name with a slash, such as shots/."
        )
    if options.truth:
        if options.truth.resolve().is_relative_to(output.resolve()):
            raise InputError(f"--truth must name a file of its own, apart from {options.output}.")
        check_destination(options.truth, None, options.overwrite)
        writers[options.truth] = example_files.line_file(options.truth, line, damaged=False)
    if is_folder:
        output.mkdir(exist_ok=True)
    example_files.write_together(writers)

    _describe(options.output, line, options.ground_roll)
    arguments = [f"./{options.output}" if options.output.startswith("-") else options.output]
    if is_folder:
        sources = output / example_files.SOURCES_TABLE
        receivers = output / example_files.RECEIVERS_TABLE
        print(f"The headers have no positions. Those are in {sources} and {receivers}.")
        arguments += [f"--sources={sources}", f"--receivers={receivers}"]
    else:
        arguments += _reading_options(output, line)
    if options.truth:
        print(f"Wrote {options.truth}: the same line with every trace and no noise.")
    print(f"Try: gatherbench info {shlex.join(arguments)} --plot geometry.png")
    return 0


def _reading_options(file: Path, line: "ExampleLine") -> list[str]:
    """The options that tell a reader what the file's format cannot store."""
    ending = file.suffix.lower()
    interval = f"--dt={line.dt:g}"
    if ending in (".bin", ".raw"):
        return [interval, f"--shape={','.join(map(str, line.truth.shape))}"]
    if ending == ".npy":
        return [interval]
    return []


def _check_folder(folder: Path, files: Collection[Path], overwrite: bool) -> None:
    """Refuse a folder that cannot be made, or in which the example would join a user's shots."""
    from gatherbench.io.target import check_destination

    if not folder.exists():
        check_destination(folder, None, overwrite)
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a new folder.")
    others = sorted(set(folder.iterdir()) - set(files))
    if others:
        raise InputError(
            f"The folder {folder} holds other files, such as {others[0].name}. Name a new folder."
        )
    for file in files:
        check_destination(file, None, overwrite)


def _describe(name: str, line: "ExampleLine", ground_roll: bool) -> None:
    """Print the size of the line, and what is wrong with it."""
    shots, channels, samples = line.truth.shape
    recorded = line.damaged[line.recorded_shots]
    dead = (~recorded.any(axis=-1)).sum()
    (missing,) = set(range(shots)) - set(line.recorded_shots)
    print(
        f"Wrote {name}: a modelled 2D line of {len(recorded)} shots, each with {channels} traces "
        f"of {samples} samples at {1000 * line.dt:g} ms."
    )
    print(f"Shot {missing + 1} of {shots} is missing, and {dead} traces are dead.")
    noise = "random noise, noise bursts and power-line hum"
    if ground_roll:
        noise = f"ground roll, {noise}"
    print(f"The line has {noise}.")
