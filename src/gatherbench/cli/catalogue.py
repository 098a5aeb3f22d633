"""The ``methods`` and ``data`` commands, which list what is available."""

import argparse
import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from gatherbench.cli.file_options import add_parameters, parse_parameters
from gatherbench.cli.help_text import add_command
from gatherbench.cli.text import print_table
from gatherbench.errors import InputError, RunFailed

if TYPE_CHECKING:
    from gatherbench.engine.method import Method

_DESCRIPTION_WIDTH = 72
"""With its indent, a parameter's description then fits a terminal of 80 columns."""


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "methods",
        summary="list the methods and their parameters, or test a method",
        description="List the interpolation and denoising methods. Name a method to see what its "
        "parameters mean, and their defaults. With --test, check that a method of your own "
        "follows the rules that every method must follow.",
        examples=["gatherbench methods pocs", "gatherbench methods my_method.py --test"],
    )
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="a method to describe or test: its name, its Python file, or the command that runs "
        "it (default: every method)",
    )
    parser.add_argument(
        "--test",
        action="store_true",
        help="run the conformance tests, which try the method on small models, odd shapes and "
        "bad input. The exit status is 1 if a test fails",
    )
    add_parameters(parser.add_argument, "set a parameter of the method for --test")
    parser.set_defaults(handler=methods)

    parser = add_command(
        commands,
        "data",
        summary="list or download the public field records",
        description="List the public field records that the benchmark and some figures use, and "
        "show which of them are on this machine. Name a record to see its citation and its terms "
        "of use.\n\n"
        "Records are looked for in the folder that the environment variable `GATHERBENCH_DATA` "
        "names, and then in gatherbench's cache folder.",
        examples=["gatherbench data --fetch", "gatherbench data mobil.npy"],
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="a record to list or download (default: all)"
    )
    parser.add_argument(
        "--fetch",
        action="store_true",
        help="download the missing records to the cache folder, and verify their checksums",
    )
    parser.set_defaults(handler=data)


def methods(options: argparse.Namespace) -> int:
    """List the methods, describe the named ones, or run the conformance suite on them."""
    from gatherbench.plugins.lookup import find_method, method_names

    found = [find_method(name) for name in options.names or method_names()]
    if options.test:
        return _test(found, parse_parameters(options))
    for method in found:
        print(f"{method.name}  ({', '.join(method.abilities)}; up to {method.max_space_axes + 1}D)")
        print(f"    {method.summary}")
        if options.names:
            _explain_parameters(method)
        else:
            print(f"    Parameters: {', '.join(method.parameters.model_fields)}")
    if not options.names:
        print("\n`gatherbench methods NAME` explains a method's parameters.")
    return 0


def _explain_parameters(method: "Method") -> None:
    for name, field in method.parameters.model_fields.items():
        if field.is_required():
            default = "required"
        elif field.default is None:
            default = "unset"
        else:
            default = f"default {field.default}"
        print(f"    {name} ({default})")
        meaning = " ".join((field.description or "").split())
        for line in textwrap.wrap(meaning, _DESCRIPTION_WIDTH):
            print(f"        {line}")


def _test(found: list["Method"], values: dict[str, Any]) -> int:
    """Print each check's outcome. The exit status is 1 if any failed."""
    from gatherbench.evaluation.conformance import run_conformance, with_parameters

    rows = []
    for method in found:
        with TemporaryDirectory() as folder:
            parameters = _with_weights(method, values, Path(folder))
            for check, fault in run_conformance(with_parameters(method, parameters)):
                rows.append((method.name, check, f"FAILED: {fault}" if fault else "passed"))
    print_table(rows)
    return 0 if all(outcome == "passed" for _, _, outcome in rows) else 1


def _with_weights(method: "Method", values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Return the parameters to test with. A method that needs weights is trained into a folder."""
    from gatherbench.evaluation.conformance import training_examples
    from gatherbench.plugins.training import train

    fields = method.parameters.model_fields
    if not method.hooks.train or "weights" in values or not fields["weights"].is_required():
        return values
    print(f"Training {method.name} on a few small models. Or --set weights=FOLDER.")
    training_fields = method.hooks.training_parameters.model_fields
    for_training = {name: value for name, value in values.items() if name in training_fields}
    try:
        train(method, training_examples(), folder, 0, for_training)
    except Exception as error:
        raise RunFailed(f"Its training failed: {type(error).__name__}: {error}") from None
    only_for_training = for_training.keys() - fields.keys()
    parameters = {name: value for name, value in values.items() if name not in only_for_training}
    return parameters | {"weights": str(folder)}


def data(options: argparse.Namespace) -> int:
    """List the public records, with citations for the named ones, and download them if asked.

    A record that fails does not stop the others. The exit status is then 2.
    """
    from gatherbench.data.field import FIELD_FILES, cache_folder, fetch, field_file, locate

    entries = [field_file(name) for name in options.names or FIELD_FILES]
    find = fetch if options.fetch else locate
    rows = [("record", "status", "what it is", "from")]
    failures = []
    for entry in entries:
        try:
            status = "present" if find(entry) else "absent"
        except InputError as error:
            status = "failed"
            failures.append(str(error))
        rows.append((entry.name, status, entry.description, entry.credit))
    print_table(rows)
    if options.names:
        for citation in dict.fromkeys(text for entry in entries for text in entry.citations):
            print(f"\nCite: {citation}")
        for terms in dict.fromkeys(entry.terms for entry in entries):
            print(f"Terms: {terms}")
    print(f"\nLooked in GATHERBENCH_DATA, then in {cache_folder()}, where --fetch downloads them.")
    if failures:
        raise InputError("\n".join(dict.fromkeys(failures)))
    return 0
