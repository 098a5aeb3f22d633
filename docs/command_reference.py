"""The page of commands, made from their help texts. write_reference.py writes it.

The page is built from the parsers' own fields. What argparse prints would vary with the version of
Python and the width of the terminal.
"""

import argparse
import re
import textwrap
from collections.abc import Iterator

from reference_markdown import table

from gatherbench.cli.main import build_parser

Rows = tuple[tuple[str, str], ...]

_CODE_OR_FLAG = re.compile(r"`[^`]+`|(?P<flag>--[a-z][a-z-]+)")


def commands(parser: argparse.ArgumentParser) -> Iterator[tuple[str, str, argparse.ArgumentParser]]:
    """The full name, the summary and the parser of each command under a parser."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for choice in action._choices_actions:
                command = action.choices[choice.dest]
                yield choice.dest, choice.help, command
                for name, summary, inner in commands(command):
                    yield f"{choice.dest} {name}", summary, inner


def examples(command: argparse.ArgumentParser) -> list[str]:
    """The command lines that a command's help ends with."""
    _title, *lines = command.epilog.splitlines()
    return [line.strip() for line in lines]


def _with_code(text: str) -> str:
    """A help text with its flags marked as code."""
    return _CODE_OR_FLAG.sub(lambda found: f"`{found[0]}`" if found["flag"] else found[0], text)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{_with_code(text[1:])}."


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in text.split("\n\n"):
        yield textwrap.fill(_with_code(paragraph), 100, break_on_hyphens=False)


def _link(name: str) -> str:
    return f"[`{name}`](#{name.replace(' ', '-')})"


def _spellings(action: argparse.Action) -> list[str]:
    """Each way to write an argument, such as ``--cores N``."""
    if not action.option_strings:
        return [{"*": "[{} ...]", "+": "{} ..."}.get(action.nargs, "{}").format(action.metavar)]
    if action.nargs == 0:
        return list(action.option_strings)
    if action.choices:
        return [f"{action.option_strings[0]} {choice}" for choice in action.choices]
    return [f"{flag} {action.metavar or action.dest.upper()}" for flag in action.option_strings]


def _own(actions: list[argparse.Action]) -> list[argparse.Action]:
    """The arguments other than ``--help`` and the list of subcommands."""
    left_out = argparse._HelpAction | argparse._SubParsersAction
    return [action for action in actions if not isinstance(action, left_out)]


def _rows(actions: list[argparse.Action]) -> Rows:
    return tuple(
        (", ".join(f"`{each}`" for each in _spellings(action)), _sentence(action.help))
        for action in _own(actions)
    )


def _usage(name: str, command: argparse.ArgumentParser) -> str:
    """The command with its positional arguments and the options that it requires."""
    actions = _own(command._actions)
    optional = [action for action in actions if action.option_strings and not action.required]
    words = [_spellings(action)[0] for action in actions if action not in optional]
    if optional:
        words.append("[options]")
    return " ".join(["gatherbench", name, *words])


def commands_page() -> Iterator[str]:
    parser = build_parser()
    yield "# Command reference"
    yield (
        "This page describes every command and option. It has the same text as\n"
        "`gatherbench COMMAND --help`. If you are new to gatherbench, start with the\n"
        "[quickstart](../quickstart.md)."
    )
    yield table(
        ("Command", "Use it to"),
        [(_link(name), _sentence(summary)) for name, summary, _ in commands(parser)],
    )
    yield from _paragraphs(f"`gatherbench --version` prints the version. {parser.epilog}")

    first_with: dict[Rows, str] = {}  # Commands share groups of options, which are shown once.
    for name, _, command in commands(parser):
        yield f"## `{name}`"
        yield f"`{_usage(name, command)}`"
        yield from _paragraphs(command.description)
        yield "\n".join(["```console", *examples(command), "```"])
        positionals, options, *groups = command._action_groups
        if rows := _rows(positionals._group_actions + options._group_actions):
            yield table(("Argument", "Meaning"), rows)
        for group in groups:
            rows = _rows(group._group_actions)
            title = f"**{group.title.capitalize()}.**"
            if rows in first_with:
                yield f"{title} These options are the same as for {_link(first_with[rows])}."
            elif rows:
                first_with[rows] = name
                yield from _paragraphs(f"{title} {group.description}")
                yield table(("Option", "Meaning"), rows)
