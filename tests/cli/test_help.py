"""Every command's help is complete, and its examples are valid."""

import shlex

import pytest
from command_reference import commands, examples

from gatherbench.cli.main import build_parser

COMMANDS = {name: parser for name, _, parser in commands(build_parser())}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_example_is_accepted_and_is_printed_whole(name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    monkeypatch.setenv("NO_COLOR", "1")
    command = COMMANDS[name]
    assert examples(command)
    for example in examples(command):
        assert example.startswith(f"gatherbench {name}")
        options = build_parser().parse_args(shlex.split(example)[1:])
        assert callable(options.handler)
        assert f"\n  {example}\n" in command.format_help()


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_is_explained(name):
    options = [action for action in COMMANDS[name]._actions if action.option_strings]
    assert [option.dest for option in options if not option.help] == []
