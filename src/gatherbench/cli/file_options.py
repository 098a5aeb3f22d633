"""The options that the commands on a user's file share."""

import argparse
import ast
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gatherbench.errors import InputError

if TYPE_CHECKING:
    from gatherbench.survey.request import Request

_WORDS = {"true": True, "false": False, "none": None, "null": None}


def _positive(kind: type) -> Callable[[str], Any]:
    """Make an argparse type for positive, finite numbers of this kind."""

    def parse(text: str) -> Any:
        with suppress(ValueError):
            value = kind(text)
            if 0 < value < math.inf:
                return value
        noun = "whole number" if kind is int else "number"
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive {noun}")

    return parse


count = _positive(int)
_length = _positive(float)


def _count_or_zero(text: str) -> int:
    if not text.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not 0 or a positive whole number")
    return int(text)


def _each(parse: Callable[[str], Any], allow_auto: bool = True) -> Callable[[str], tuple]:
    """Make an argparse type for values between commas. ``auto`` leaves one to the headers."""

    def parse_part(part: str) -> Any:
        return None if allow_auto and part.strip() == "auto" else parse(part)

    return lambda text: tuple(map(parse_part, text.split(",")))


def _names(text: str) -> tuple[str, ...]:
    if text.lower() == "none":
        return ()
    return tuple(name.strip() for name in text.split(","))


def _shape(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(size) for size in text.strip("()[]").replace("x", ",").split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a shape such as 10,100,300") from None


def _finite(text: str) -> float:
    with suppress(ValueError):
        value = float(text)
        if math.isfinite(value):
            return value
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def _span(text: str) -> tuple[float, float, float]:
    """Parse FIRST:LAST:STEP. The step's sign is ignored, since the ends give the direction."""
    if text.count(":") != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not FIRST:LAST:STEP")
    first, last, step = text.split(":")
    return _finite(first), _finite(last), _length(step.removeprefix("-"))


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.strip(), value.strip()


def parse_value(text: str) -> Any:
    """Parse a number, a word, true, false or none; or several between commas, maybe bracketed."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        inner = text.strip("()[] ")
        if "," in text or inner != text.strip():
            return tuple(parse_value(part.strip()) for part in inner.split(",") if part.strip())
        return _WORDS.get(inner.lower(), inner)


def parse_parameters(options: argparse.Namespace) -> dict[str, Any]:
    """Collect the values of ``--set`` by parameter name."""
    pairs = getattr(options, "set", None) or ()
    return {name.replace("-", "_"): parse_value(text) for name, text in pairs}


def add_parameters(add: Callable[..., Any], purpose: str) -> None:
    """Add ``--set`` with the ``add_argument`` of a parser. ``purpose`` opens its help."""
    add(
        "--set",
        type=_pair,
        action="append",
        metavar="NAME=VALUE",
        help=f"{purpose}, such as `band=20,75` for `pocs`. Repeat the option to set several. "
        "`gatherbench methods NAME` lists a method's parameters and their defaults",
    )


def add_input(parser: argparse.ArgumentParser) -> None:
    """Add the input, and the tables that give its positions."""
    parser.add_argument(
        "input",
        type=Path,
        metavar="IN",
        help="the file to read: SEG-Y, SU, SEG-2, DT1, Madagascar, HDF5, NumPy, MATLAB or raw "
        "binary. A folder of files, or a pattern in quotes such as `'shots/*.dat'`, is read as "
        "one survey",
    )
    add = parser.add_argument_group(
        "station tables",
        "If the positions in the headers are missing or wrong, give them in CSV tables. The "
        "tables override the headers.",
    ).add_argument
    add(
        "--sources",
        type=Path,
        metavar="TABLE",
        help="the source positions. The table needs a column `file` or `shot`, and a column `x`. "
        "It may also have `y` and `z`. A listed shot that has no record counts as a missing shot",
    )
    add(
        "--receivers",
        type=Path,
        metavar="TABLE",
        help="the receiver positions. The table needs the columns `channel`, counted from 1, and "
        "`x`. It may also have `y` and `z`. Add a column `file` or `shot` if the spread moves. A "
        "channel that is not listed is auxiliary, so it is copied but not used",
    )


def add_method(parser: argparse.ArgumentParser) -> None:
    """Add the options that pick the method and its parameters."""
    add = parser.add_argument
    add(
        "--method",
        help="the method to use: a name that `gatherbench methods` lists, or the Python file of "
        "your own method (default: `auto`)",
    )
    add_parameters(add, "set a parameter of the method")


def add_picture(parser: argparse.ArgumentParser, subject: str) -> None:
    """Add ``--plot``, which draws the subject, and ``--overwrite``."""
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help=f"draw {subject}. The file's name must end in .png, .pdf, .svg or .jpg",
    )
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="replace output files that already exist. The input is never replaced",
    )


def add_geometry(parser: argparse.ArgumentParser, fills: bool = True) -> None:
    """Add the options that become `Gridding`. ``fills`` adds those that make new traces."""
    add = parser.add_argument_group(
        "geometry",
        "The traces are split into gathers, and each gather is placed on a regular grid. A node "
        "is a position on that grid. By default, the gathers and the grid are found from the "
        "headers. An option that applies to the grid's axes takes one value for all of them, or "
        "a value for each, separated by commas.",
    ).add_argument
    add(
        "--gather-by",
        type=_names,
        metavar="FIELDS",
        help="the header fields that identify a gather, such as `shot`, `cdp` or a byte number. "
        "You can also give `source`, `receiver`, `cable` or `component`. `none` treats the whole "
        "input as one gather",
    )
    add(
        "--axes",
        type=_names,
        metavar="NAMES",
        help="the one to four space axes of the grid, such as `offset`, `inline,crossline` or, "
        "for 5D, `midpoint-offset-azimuth`",
    )
    add(
        "--spacing",
        type=_each(_length),
        metavar="D",
        help="the interval between nodes, in the unit of the axis: that of the headers for a "
        "distance, and degrees for azimuth. `auto` leaves one axis to the headers",
    )
    add(
        "--grid",
        type=_each(_span),
        metavar="FIRST:LAST:STEP",
        help="the first node, the last node and the interval, in the unit of the axis. If the "
        "first node is negative, use an equals sign, as in `--grid=-500:500:25`",
    )
    if fills:
        add(
            "--factor",
            type=_each(count, allow_auto=False),
            metavar="N",
            help="make the grid N times finer, so that n traces become N(n-1)+1 (default: 1). An "
            "extra first value applies to the shots. On a 2D line, `2,1` adds a shot between "
            "each pair of shots, and `2,2` adds receivers too",
        )
        add(
            "--regularize",
            action="store_true",
            help="write exactly one trace at each node. Recorded traces that lie between nodes "
            "are used, but are not written",
        )
        add(
            "--extrapolate",
            action="store_true",
            help="also fill the nodes that lie outside the outline of the survey",
        )
        add(
            "--neighbours",
            "--neighbors",
            type=_count_or_zero,
            metavar="N",
            help="use at least N gathers on each side to fill a gather. With 0, each gather is "
            "filled alone. By default, shots that have coordinates use all nearby shots, and "
            "other gathers use neighbours if a test on held-out traces shows a gain",
        )
    add(
        "--rotation",
        type=_finite,
        metavar="DEGREES",
        help="the direction of the grid's x axis, in degrees anticlockwise from east (default: "
        "along the receiver lines)",
    )
    add(
        "--dx",
        type=_each(_length),
        metavar="D",
        help="the distance between the input's traces, for a file that has no coordinates. A "
        "method's velocities are then in the unit of D per second",
    )
    add(
        "--block",
        type=_each(count),
        metavar="NODES",
        help="the most nodes along an axis to process at once. Smaller blocks need less memory "
        "(default: a grid is cut into blocks only if it has over 2^23 samples)",
    )


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the options that become `ReadOptions`."""
    add = parser.add_argument_group(
        "reading the input",
        "By default, these values come from the file. You need an option only if the file lacks "
        "the value or has it wrong. If the file cannot be read without an option, the error "
        "message names it.",
    ).add_argument
    add(
        "--dt",
        type=_finite,
        metavar="SECONDS",
        help="the sample interval in seconds, such as 0.004 for 4 ms",
    )
    add(
        "--shape",
        type=_shape,
        metavar="N,N",
        help="the shape of a raw binary file, with the fastest axis last (C order). For 60 "
        "traces of 500 samples, give `60,500`",
    )
    add(
        "--time-axis",
        type=int,
        metavar="AXIS",
        help="the axis of an array that is time, counted from 0 (default: the axis that the file "
        "names, or the last axis if that is clearly time)",
    )
    add("--variable", metavar="NAME", help="the array to read from a .npz, .mat or HDF5 file")
    add(
        "--samples",
        type=count,
        metavar="N",
        help="the number of samples in each trace of a SEG-Y or SU file",
    )
    add(
        "--traces",
        type=count,
        metavar="N",
        help="read only the first N traces of a SEG-Y or SU file (default: all)",
    )
    add(
        "--sample-format",
        metavar="NAME",
        help="how the samples are stored, such as `ibm`, `float32` or `int16`",
    )
    add("--byte-order", choices=("big", "little"), help="the byte order of the samples")
    add(
        "--coordinate-scalar",
        type=int,
        metavar="N",
        help="the coordinate scalar to use in place of trace header bytes 71-72. For example, "
        "-100 divides the coordinates by 100",
    )
    add(
        "--header",
        type=_pair,
        action="append",
        metavar="FIELD=BYTE",
        help="read a trace header field from a non-standard byte, as in `inline=9`. Add a type "
        "if needed, as in `offset=233:f4`. Repeat the option for several fields",
    )


def request_from(options: argparse.Namespace, fill: bool = True) -> "Request":
    """Turn the parsed options into a request. ``fill`` is false for denoising."""
    from gatherbench.io.options import ReadOptions
    from gatherbench.survey.request import Gridding, Request

    given = {name: value for name, value in vars(options).items() if value is not None}
    if "header" in given:
        given["header"] = dict(given["header"])

    def given_fields(kind: Any) -> dict[str, Any]:
        return {field.name: given[field.name] for field in fields(kind) if field.name in given}

    values = parse_parameters(options)
    for name in ("dt", "dx"):
        if name in values:
            raise InputError(f"{name} is no method's parameter. Give --{name}.")
    keep_live = values.pop("keep_live", True)
    if keep_live not in (True, False):
        raise InputError(f"keep_live is true or false, not {keep_live!r}.")
    method = given.get("method", Request.method)
    read_options = ReadOptions(**given_fields(ReadOptions))
    gridding = Gridding(**given_fields(Gridding))
    return Request(options.input, fill, method, values, bool(keep_live), read_options, gridding)
