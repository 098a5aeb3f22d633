"""Writes the pages in docs/reference from the code. `make docs` runs it."""

import ast
import dataclasses
import inspect
import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

from command_reference import commands_page
from formulas import with_tex
from reference_markdown import markdown, table

import gatherbench as gb
from gatherbench.api.cases import BenchmarkCase
from gatherbench.api.catalogue import MethodInfo
from gatherbench.api.studies import Results
from gatherbench.data.field import FIELD_FILES
from gatherbench.engine import Parameters
from gatherbench.engine.registry import builtin_modules
from gatherbench.evaluation.uncertainty import Assessment

FOLDER = Path(__file__).with_name("reference")
RETURNED = {kind.__name__: kind for kind in (Assessment, BenchmarkCase, MethodInfo, Results)}
"""The classes that public functions return, which the API page describes too."""
CONSTANTS = (
    "analysis.constants",
    "analysis.erratic.constants",
    "methods.kriging.constants",
    "methods.kriging.survey.constants",
    "methods.auto.constants",
    "engine.holdout",
    "evaluation.uncertainty",
)
"""The modules whose constants are listed."""

METHOD_TERMS = """\
The column "Up to" counts time as a dimension, so a 2D method works on one gather or line. The
column "Does" uses these terms:

- **Fills:** the method interpolates missing traces.
- **Denoises:** the method attenuates noise in the live traces, which are the recorded ones.
- **Off-grid:** the method uses the true position of each trace, even if the spacing is uneven.
- **Needs offsets:** the method must know the source-receiver offset of each trace.
- **Decimation only:** the method fills only a regular pattern, such as every second trace.

In the equations, $d$ is the data and $F$ is the Fourier transform over the space axes. A
superscript $H$ marks the adjoint of an operator. A numbered equation has that number in the
method's paper.

Each entry lists the operators and solvers that the method uses. They are PyLops classes, either
from PyLops itself or our own subclasses. A test checks each list by running the method on a 2D
gather, and by running kriging on 4D data too. A reference has a DOI only if we could confirm it.

To set a parameter, give `--set NAME=VALUE` to a command, or a keyword argument to a Python
function. Where the default is "unset", the last column says what the method does in its place."""


def sections(owner: Any) -> dict[str, str]:
    """A NumPy-style docstring by heading. The text before the first is under ""."""
    first, *rest = re.split(r"\n\n(\w[\w ]*)\n-{3,}\n", (inspect.getdoc(owner) or ""))
    return {"": first, **dict(zip(rest[::2], rest[1::2], strict=True))}


def entries(section: str) -> list[tuple[str, str]]:
    """Each unindented line of a section, with the indented lines under it."""
    return re.findall(r"^(\S.*)\n?((?:^ .*\n?)*)", section, re.MULTILINE)


def described_names(owner: Any) -> Iterator[tuple[str, str, str]]:
    """The name, the value and the docstring of each assignment in a module or a class."""
    tree: Any = ast.parse(inspect.getsource(owner))
    statements = tree.body[0].body if inspect.isclass(owner) else tree.body
    for statement, following in pairwise(statements):
        is_assignment = isinstance(statement, ast.Assign | ast.AnnAssign)
        if not is_assignment or not isinstance(following, ast.Expr):
            continue
        target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
        name = ", ".join(node.id for node in ast.walk(target) if isinstance(node, ast.Name))
        value = ast.unparse(statement.value) if statement.value else ""
        yield name, value, ast.literal_eval(following.value)


def call_signature(function: Any) -> inspect.Signature:
    """A function's public parameters with their defaults, and without their types."""
    public = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(function).parameters.items()
        if not name.startswith("_") and name != "self"
    ]
    return inspect.Signature(public)


def example(parts: dict[str, str]) -> str:
    """The Examples section of a docstring, with each paragraph of code as a block."""
    paragraphs = []
    for paragraph in parts["Examples"].split("\n\n"):
        if paragraph.startswith(">>>"):
            paragraph = f"```pycon\n{paragraph}\n```"
        paragraphs.append(paragraph)
    return "\n\n".join(paragraphs)


def api_entry(name: str, owner: Any) -> Iterator[str]:
    """What the docstring of a function, a class, a method or a property says."""
    parts = sections(owner)
    if "Parameters" in parts:
        yield f"```text\n{name}{call_signature(owner)}\n```"
    yield markdown(parts[""])
    if "Parameters" in parts:
        rows = []
        for head, text in entries(parts["Parameters"]):
            parameter, _, kind = head.partition(" : ")
            rows.append((f"`{parameter}`", kind, text))
        yield table(("Parameter", "Type", "Meaning"), rows)
    if dataclasses.is_dataclass(owner):
        rows = [(f"`{field}`", text) for field, _, text in described_names(owner)]
        yield table(("Attribute", "Meaning"), rows)
    for heading in ("Returns", "Raises"):
        for kind, text in entries(parts.get(heading, "")):
            yield f"**{heading}** `{kind}`. {markdown(' '.join(text.split()))}"
    if "Examples" in parts:
        yield example(parts)


def api_page() -> Iterator[str]:
    yield "# API reference"
    yield (
        "This page describes the functions and classes that you get with `import gatherbench`.\n"
        "They are the whole public Python interface, and any other name may change. If you are\n"
        "new to gatherbench, start with the [quickstart](../quickstart.md)."
    )
    public = {name: getattr(gb, name) for name in gb.__all__}
    functions = {name: owner for name, owner in public.items() if not inspect.isclass(owner)}
    classes = {name: owner for name, owner in public.items() if inspect.isclass(owner)}
    for name, owner in (functions | classes | RETURNED).items():
        yield f"## `{name}`"
        yield from api_entry(f"gatherbench.{name}", owner)
    for name, member in vars(Results).items():
        if not name.startswith("_"):
            yield f"### `Results.{name}`"
            yield from api_entry(f"results.{name}", member)


def parameter_table(parameters: type[Parameters], left_out: Iterable[str] = ()) -> str:
    """The table of a method's parameters, or a sentence if it has none."""
    rows = []
    for name, field in parameters.model_fields.items():
        if name not in left_out:
            default = "unset" if field.default is None else f"`{field.default}`"
            rows.append((f"`{name}`", default, field.description))
    if not rows:
        return "This method has no parameters of its own."
    return table(("Parameter", "Default", "Meaning"), rows)


def notes_as_list(notes: str) -> str:
    """A method's Notes section as a list, with each label in bold and the class names as code."""
    with_code = re.sub(r"(?<=\s)[A-Z]\w+\b(?!:)", r"`\g<0>`", notes)
    return re.sub(r"(?m)^(\w+):", r"- **\1:**", with_code)


def methods_page() -> Iterator[str]:
    modules = {name: import_module(f"gatherbench.{m}") for name, m in builtin_modules().items()}
    yield "# Method reference"
    yield (
        "This page gives the equations, parameters and references of each built-in method. Use it\n"
        "when you want to change a method's parameters, or to know what the method computes. To\n"
        "pick a method, read [Choosing a method](../choosing.md) or look through the\n"
        "[gallery](../gallery/index.md)."
    )
    rows = []
    for name, module in modules.items():
        method = module.METHOD
        tasks = ", ".join(method.abilities)
        rows.append(
            (f"[`{name}`](#{name})", tasks, f"{method.max_space_axes + 1}D", method.summary)
        )
    yield table(("Method", "Does", "Up to", "Summary"), rows)
    yield METHOD_TERMS
    yield "Every method takes the following parameters, as well as its own."
    yield parameter_table(Parameters)
    for name, module in modules.items():
        parts = sections(module)
        yield f"## `{name}`"
        yield with_tex(markdown(parts[""]))
        yield f"The gallery has [an example of `{name}`, with a picture](../gallery/{name}.md)."
        yield parameter_table(module.METHOD.parameters, Parameters.model_fields)
        if printed := getattr(module.METHOD.parameters, "PRINTED", None):
            values = ", ".join(f"`{key}={value!r}`" for key, value in printed.items())
            yield f"[`as_printed`](../verdicts.md#as-printed) sets {values}."
        yield notes_as_list(parts["Notes"])
        yield example(parts)
        yield markdown(parts["References"])


def constants_page() -> Iterator[str]:
    yield "# Constants"
    yield (
        "This page lists the fixed numbers in the methods `kriging` and `auto`, and in the\n"
        "predicted SNR. It is for readers who want to check or change the code. The constants are\n"
        "not parameters, so no option sets them."
    )
    yield (
        "Each heading names the module that holds the constants. *By trial* means that the value\n"
        "was set during development, on public records and on models. See\n"
        "[how the constants were chosen](../auto.md#how-the-constants-were-chosen)."
    )
    for name in CONSTANTS:
        module = import_module(f"gatherbench.{name}")
        yield f"## `{name}`"
        yield markdown(module.__doc__.splitlines()[0])
        rows = [(f"`{key}`", f"`{value}`", text) for key, value, text in described_names(module)]
        yield table(("Name", "Value", "Meaning, and how it was chosen"), rows)
        for owner in vars(module).values():
            is_settings = inspect.isclass(owner) and owner.__module__.endswith(".constants")
            if is_settings:
                fields = [(f"`{field}`", text) for field, _, text in described_names(owner)]
                yield table((f"Field of `{owner.__name__}`", "Meaning"), fields)


def records_page() -> Iterator[str]:
    yield "# Public records"
    yield (
        "This page lists the public data files, called records, that the benchmark and some of\n"
        "the papers' figures use. Look here for a record's source, its terms of use and how to\n"
        "cite it."
    )
    yield (
        "gatherbench does not include these files. `gatherbench data --fetch` downloads each one\n"
        "from a fixed commit of its repository, and verifies its checksum. You can also put the\n"
        "files in a folder yourself, and name that folder in the environment variable\n"
        "`GATHERBENCH_DATA`. A survey of many files counts as one record, and its files go in a\n"
        "subfolder with the record's name. If a record's name includes a folder, as `wghs/6.dat`\n"
        "does, put the file in that subfolder."
    )
    yield (
        "The owners' terms apply to each record, and the table gives them where they are known.\n"
        "The citation is the publication that describes the survey. If we know of none, the\n"
        "citation is the repository. A citation has a DOI only if we could confirm it."
    )
    rows = []
    for file in FIELD_FILES.values():
        citations = " ".join(file.citations)
        rows.append(
            (f"`{file.name}`", file.description, file.survey, file.credit, file.terms, citations)
        )
    yield table(("Record", "What it is", "Survey", "From", "Terms", "Citation"), rows)


def pages() -> dict[Path, str]:
    """The text of each page, by its path."""
    writers = {
        "commands": commands_page,
        "api": api_page,
        "methods": methods_page,
        "constants": constants_page,
        "records": records_page,
    }
    notice = "<!-- Written from the code by docs/write_reference.py. Edit the code, not this. -->"
    return {
        FOLDER / f"{name}.md": "\n\n".join([notice, *paragraphs()]) + "\n"
        for name, paragraphs in writers.items()
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
