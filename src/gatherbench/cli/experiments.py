"""The ``reproduce`` and ``compare`` commands, which run experiments."""

import argparse
import os
import shutil
import sys
import textwrap
from functools import partial
from pathlib import Path
from typing import Any

from gatherbench.cli.help_text import add_command
from gatherbench.cli.text import print_table
from gatherbench.errors import InputError

_WIDEST_LINE = 100
"""Longer lines of prose are hard to read, however wide the terminal."""


def add_commands(commands: Any) -> None:
    reproduce = add_command(
        commands,
        "reproduce",
        summary="reproduce the papers' figures, or run another bundled experiment",
        description="Run the experiments that come with gatherbench. A paper's experiment redraws "
        "its figures and tests its claims. A study, such as `quick` or `full`, compares methods. "
        "When the run ends, open `results/report.html` in the run's folder.\n\n"
        "If you run the command again with the same folder, it repeats only the work that is "
        "unfinished or out of date.",
        examples=[
            "gatherbench reproduce --out run",
            "gatherbench reproduce iddd --figure fig07 --out run",
        ],
    )
    reproduce.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="an experiment to run. The papers are `iddd`, `ufki`, `spectrum-guided`, "
        "`masked-curvelet` and `fourier-regularization`. The studies are `quick`, `full` and the "
        "tracks that `gatherbench benchmark` lists (default: the five papers and `quick`)",
    )
    reproduce.set_defaults(export=None)
    reproduce.add_argument(
        "--copy",
        type=Path,
        metavar="DIR",
        help="run nothing, but copy each paper's settings to `DIR/NAME`. You can then edit the "
        "copy, and run it with `gatherbench compare`",
    )
    compare = add_command(
        commands,
        "compare",
        summary="compare methods in a study of your own",
        description="Compare methods on data and sampling patterns that you choose. You describe "
        "the comparison in a YAML file, which is called a study. The command runs and scores "
        "each method, and prints how the methods rank. It writes tables, figures and "
        "`results/report.html` to the run's folder.\n\n"
        "If you run the command again with the same folder, it repeats only the work that is "
        "unfinished or out of date.",
        examples=["gatherbench compare study.yaml --out run"],
    )
    compare.add_argument(
        "names",
        nargs="+",
        metavar="STUDY.yaml",
        help="the file of a study, or of a paper's experiment that you have copied",
    )
    compare.add_argument(
        "--export",
        type=Path,
        metavar="DIR",
        help="run no method, but write the methods' inputs to this folder as .npz and .mat "
        "files, so that another program can process them",
    )
    compare.set_defaults(copy=None)
    for parser in (reproduce, compare):
        add_out(parser)
        _add_run_options(parser)
        parser.set_defaults(handler=run, strict=parser is compare)


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that choose which jobs run, and where."""
    add = parser.add_argument_group(
        "what to run", "A run is made of jobs, such as running one method on one dataset."
    ).add_argument
    add(
        "--figure",
        dest="figures",
        action="append",
        default=[],
        metavar="FIGURE",
        help="draw only this figure of a paper, such as `fig07`, and skip the tests of the "
        "paper's claims. Repeat the option for more figures, or give `all`",
    )
    add(
        "--all-figures",
        action="store_true",
        help="draw every case, even in a study of more than 12 cases. A case is one dataset with "
        "one pattern of missing traces and noise",
    )
    add(
        "--with",
        dest="opted_in",
        action="append",
        default=[],
        metavar="LABEL",
        help="also run this method, which the study marks as `opt_in` and otherwise skips. "
        "Repeat the option for several methods",
    )
    add(
        "--force",
        action="store_true",
        help="repeat every job, including any training, even if its results are up to date",
    )
    add("--dry-run", action="store_true", help="list the jobs that are due and why, but run none")

    add = parser.add_argument_group(
        "cores and clusters", "By default, the jobs run on this machine."
    ).add_argument
    add(
        "--cores",
        type=int,
        metavar="N",
        help="the number of jobs to run at once (default: one for each processor core)",
    )
    add(
        "--profile",
        type=Path,
        metavar="DIR",
        help="run the jobs on a cluster, with the Snakemake profile in this folder",
    )


def add_out(parser: argparse.ArgumentParser) -> None:
    """Add ``--out``, which every command on a run takes."""
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="the run's folder, which holds its results and figures (default: the current folder)",
    )


def run(options: argparse.Namespace) -> int:
    """Run the experiments, or with ``--dry-run`` list the jobs that are due."""
    from gatherbench.workflow.plan import OPTED_IN
    from gatherbench.workflow.run import run_experiments

    if options.copy:
        return _copy(options)
    out = options.out
    targets = _figure_targets(options)
    os.environ[OPTED_IN] = ",".join(options.opted_in)
    if options.dry_run:
        from gatherbench.workflow.dry_run import due_jobs

        if due := due_jobs(options.names, out, options.force, options.all_figures, targets):
            print_table([("step", "output", "why"), *due])
        kept = "" if options.force else " They keep the runs and the weights that are unchanged."
        print(f"{len(due)} job(s) would run.{kept}" if due else "Nothing would run.")
        return 0
    if not run_experiments(
        options.names,
        out,
        options.cores,
        options.profile,
        options.export,
        options.force,
        options.all_figures,
        on_answer=partial(_print_first_answer, out) if options.strict else None,
        targets=targets,
    ):
        print(f"gatherbench: a step failed. Its log is in {out / 'results/logs'}.", file=sys.stderr)
        return 1
    if options.export:
        print(f"The inputs are in {options.export}.")
        return 0
    if targets:
        for target in targets:
            print(f"Figure: {out / target}")
        return 0
    return _report_run(out, options.strict)


def _copy(options: argparse.Namespace) -> int:
    """Copy the papers' experiments to the folder of ``--copy``."""
    from gatherbench.study.copies import copy_papers

    if options.figures or options.dry_run:
        raise InputError("--copy runs nothing, so it cannot go with --figure or --dry-run.")
    for path in copy_papers(options.names, options.copy):
        print(f"Wrote {path}. Edit it, and run it with `gatherbench compare`.")
    return 0


def _figure_targets(options: argparse.Namespace) -> list[str]:
    """The files of the figures that ``--figure`` names. There are none without that option."""
    if not options.figures:
        return []
    if options.export:
        raise InputError("--export draws nothing, so it cannot go with --figure.")
    from gatherbench.workflow.figure_targets import figure_targets

    return figure_targets(options.names, options.figures)


def _answer_text(out: Path, with_notes: bool) -> str:
    """The answers of the run's studies, each under its name if there are several."""
    from gatherbench.report.answer import read_answers
    from gatherbench.workflow.jobs import ANSWER

    answers = read_answers(out / ANSWER)
    paragraphs = []
    for name, answer in answers.items():
        if len(answers) > 1:
            paragraphs.append(f"{name}:")
        paragraphs += answer.paragraphs
        if with_notes:
            paragraphs += answer.notes
    return "\n\n".join(map(_wrapped, paragraphs))


def _wrapped(paragraph: str) -> str:
    """A paragraph in lines that fit the terminal. In a file it stays one line, for searching."""
    if not sys.stdout.isatty():
        return paragraph
    width = min(shutil.get_terminal_size().columns, _WIDEST_LINE)
    return textwrap.fill(paragraph, width, break_on_hyphens=False)


def _print_first_answer(out: Path) -> None:
    """Print the answer above the progress bar, so that the user need not wait for the figures."""
    from tqdm import tqdm

    if text := _answer_text(out, with_notes=False):
        tqdm.write(f"\n{text}\n\nThe tables are written. Drawing the figures.")
        sys.stdout.flush()


def _report_run(out: Path, strict: bool) -> int:
    """Print what did not run, where the results are and, when ``strict``, the answer.

    Return the exit status. It is 1 if a method failed or, when ``strict``, if a method's
    environment could not be built.
    """
    from gatherbench.workflow.run import unfinished_runs

    without_data = set()
    not_run = {}  # The reason, by method.
    failed = {}  # One case, by method and reason.
    for row in unfinished_runs(out):
        if "data absent" in row["reason"]:
            without_data.add(row["case"])
        elif row["status"] == "not run":
            not_run[row["method"]] = row["reason"]
        else:
            failed[row["method"], row["reason"]] = row["case"]
    if without_data:
        cases = len(without_data)
        print(f"Not run: {cases} field case(s). `gatherbench data --fetch` gets their data.")
    for method, reason in not_run.items():
        print(f"Not run: {method}. {reason}", file=sys.stderr)
    for (method, reason), case in failed.items():
        print(f"FAILED {method} on {case}: {reason}", file=sys.stderr)
    print(f"Figures: {out / 'figures'}\nTables:  {out / 'results' / 'tables'}")
    print(f"Report:  {out / 'results' / 'report.html'}")
    if strict and (answer := _answer_text(out, with_notes=True)):
        print(f"\n{answer}")
    unbuilt = any("could not be built" in reason for reason in not_run.values())
    return 1 if failed or (unbuilt and strict) else 0
