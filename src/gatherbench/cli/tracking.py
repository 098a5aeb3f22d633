"""The ``check``, ``accept`` and ``history`` commands, which work with the baselines."""

import argparse
import shutil
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gatherbench.cli.experiments import add_out
from gatherbench.cli.help_text import add_command
from gatherbench.cli.text import print_table
from gatherbench.errors import InputError, suggest

if TYPE_CHECKING:
    from gatherbench.evaluation.gate import Finding
    from gatherbench.evaluation.tables import Row
    from gatherbench.study.baselines import TrackedExperiment

_IF_INTENDED = "If that is intended, run it and `gatherbench accept`."
_ADVICE = {
    "stale": "The results are older than their code, data or weights. Run it again.",
    "experiment changed": (
        f"The experiment's settings changed, so these scores do not compare. {_IF_INTENDED}"
    ),
    "no baseline": f"These results have no baseline yet. {_IF_INTENDED}",
    "test changed": (
        f"The code that measures a paper's claims changed. Say why on its page. {_IF_INTENDED}"
    ),
    "effect moved": (
        f"A claim's median effect is outside the interval in the baseline. {_IF_INTENDED}"
    ),
    "slower": (
        "A method has become clearly slower. The table gives the time of a typical run. "
        "If that is intended, `gatherbench accept`."
    ),
}
"""What to do about each kind of finding, in the order in which it is printed."""


def add_commands(commands: Any) -> None:
    def command(handler: Any, **texts: Any) -> argparse.ArgumentParser:
        parser = add_command(commands, handler.__name__, **texts)
        parser.add_argument(
            "names",
            nargs="*",
            metavar="NAME",
            help="the name or the file of an experiment (default: the experiments of the run)",
        )
        add_out(parser)
        parser.set_defaults(handler=handler)
        return parser

    parser = command(
        check,
        summary="compare a run's scores with the baseline, to catch a regression",
        description="Find out whether a change has made a method worse. The command compares the "
        "scores of a finished run with the baseline, which holds the scores that you last "
        "accepted. For a paper, it also compares the verdicts on the paper's claims.\n\n"
        "The exit status is 1 if the run fails the check, so you can use this command in "
        "continuous integration (CI). A score fails if it has fallen by more than the "
        "experiment's `tolerance_db`, which is 0.1 dB by default.",
        examples=["gatherbench check --out run"],
    )
    parser.add_argument(
        "--force",
        action="store_true",
        help="check the results even if their code or data have changed since the run",
    )

    parser = command(
        accept,
        summary="save a run's scores as the new baseline",
        description="Save the scores and verdicts of a finished run as the baseline, with which "
        "`check` compares later runs. Use this command after the first run, and whenever a "
        "change of score is intended. It writes `baseline.csv` beside the experiment's file. "
        "Commit that file with your change.",
        examples=["gatherbench accept --out run --dry-run", "gatherbench accept --out run"],
    )
    parser.add_argument(
        "--force",
        action="store_true",
        help="accept the results even if their code or data have changed since the run",
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="show what would change, and write nothing"
    )

    parser = command(
        history,
        summary="plot how the baseline's scores have changed from commit to commit",
        description="Plot each method's mean score at every git commit that changed the "
        "baseline. Use the plot to see when a method got better or worse. It is written to "
        "`figures/history.png` in the run's folder.",
        examples=["gatherbench history --out run"],
    )
    parser.add_argument(
        "--case",
        metavar="NAME",
        help="plot one case, to `figures/history-NAME.png`. A case is one dataset with one "
        "pattern of missing traces and noise (default: the mean of all cases)",
    )


def _table_row(finding: "Finding") -> tuple[Any, ...]:
    row = finding.row
    kind = finding.kind.upper() if finding.fails else finding.kind
    subject = row.get("claim") or row.get("case")
    # A case that was not run gets one row, and not one for each method and seed.
    is_whole_case = finding.kind == "not run"
    method = "" if is_whole_case else row.get("method")
    seed = "" if is_whole_case else row.get("seed")
    return kind, row["experiment"], subject, method, seed, finding.baseline, finding.now


def _print_findings(
    experiments: list["TrackedExperiment"], run: list["Row"], force: bool
) -> list["Finding"]:
    """Print a table of how a run differs from the baselines, and return those findings."""
    from gatherbench.study import baselines

    findings = [f for tracked in experiments for f in baselines.check(tracked, run, force)]
    # A run may have been copied from another project, so the reader must see whose these are.
    for path in dict.fromkeys(tracked.baseline for tracked in experiments):
        print(f"Baseline: {path}")
    failures_first = sorted(findings, key=lambda finding: not finding.fails)
    lines = [_table_row(finding) for finding in failures_first]
    if lines:
        titles = ("finding", "experiment", "case or claim", "method", "seed", "baseline", "now")
        print_table([titles, *dict.fromkeys(lines)])
    for tracked in experiments:
        for note in baselines.notes_on_check(tracked, run):
            print(note)
        if force and (tracked.stale or tracked.edited):
            print(f"The results of {tracked.name} are stale, and may not be today's.")
    return findings


def _draw_falls(
    experiments: list["TrackedExperiment"], findings: list["Finding"], out: Path
) -> None:
    """Draw the largest falls before and after, and print each picture's path or why it has none."""
    from gatherbench.study.accepted_results import (
        NoPicture,
        draw_fall,
        largest_falls,
        pictures_folder,
    )

    by_name = {tracked.name: tracked for tracked in experiments}
    for name in by_name:
        shutil.rmtree(pictures_folder(out, name), ignore_errors=True)
    for fall in largest_falls(findings):
        row = fall.row
        subject = f"{row['method']} on {row['case']}, seed {row['seed']}"
        tolerance_db = by_name[row["experiment"]].tolerance(row["method"])
        try:
            print(f"Before and after, {subject}: {draw_fall(fall, out, tolerance_db)}")
        except (NoPicture, OSError) as reason:
            print(f"No picture of {subject}: {reason}")


def _keep_unchanged_results(
    experiments: list["TrackedExperiment"], findings: list["Finding"], out: Path
) -> None:
    """Keep the results that match their baseline, which may have been accepted somewhere else."""
    from gatherbench.study.accepted_results import keep_results

    differing = {f.row["experiment"] for f in findings if f.kind not in ("not run", "slower")}
    for tracked in experiments:
        if tracked.name not in differing:
            with suppress(OSError):  # A run in a read-only folder can still be checked.
                keep_results(out, tracked.name)


def check(options: argparse.Namespace) -> int:
    """Print how a run differs from the baselines. The exit status is 1 if it fails them."""
    from gatherbench.study import baselines

    run = baselines.read_run(options.out)
    experiments = baselines.tracked_experiments(options.names, options.out)
    findings = _print_findings(experiments, run, options.force)
    _draw_falls(experiments, findings, options.out)
    _keep_unchanged_results(experiments, findings, options.out)
    for kind, advice in _ADVICE.items():
        if any(finding.kind == kind for finding in findings):
            print(advice)
    failures = Counter(finding.kind for finding in findings if finding.fails)
    if failures:
        summary = ", ".join(f"{kind}: {count}" for kind, count in failures.items())
        print(f"Check failed ({summary}).")
        return 1
    rows = [row for tracked in experiments for row in tracked.own(run)]
    checked = sum(row.get("status", "ok") == "ok" for row in rows)
    print(f"Check passed: {checked} scores and verdicts.")
    return 0


def accept(options: argparse.Namespace) -> int:
    """Write a run's scores and verdicts as the baselines."""
    from gatherbench.study import baselines

    run = baselines.read_run(options.out)
    experiments = baselines.tracked_experiments(options.names, options.out)
    files = baselines.new_baselines(experiments, run, options.force)
    if options.dry_run:
        _print_findings(experiments, run, options.force)
        print(f"Would write {', '.join(map(str, files))}")
        return 0
    baselines.accept(experiments, files, options.out)
    for tracked in experiments:
        print(f"Wrote {tracked.baseline}")
    return 0


def history(options: argparse.Namespace) -> int:
    """Plot each method's score at every commit of the baselines: its mean, or that on one case."""
    from gatherbench.plotting.curves import score_history
    from gatherbench.plotting.panels import save
    from gatherbench.study.baselines import tracked_experiments
    from gatherbench.study.history import UNCOMMITTED, read_history
    from gatherbench.study.names import safe_name

    case = options.case
    experiments = tracked_experiments(options.names, options.out)
    histories = {tracked.name: read_history(tracked.file, tracked.name) for tracked in experiments}
    notes = list(dict.fromkeys(note for each in histories.values() for note in each.notes))
    committed = {name: each for name, each in histories.items() if each.commits}
    if not committed:
        raise InputError("\n".join(notes))
    cases = {case for each in committed.values() for case in each.cases}
    if case is not None and case not in cases:
        raise InputError(f"No baseline has had a case {case!r}. {suggest(case, cases)}")

    panels = {}
    for name, each in committed.items():
        if points := each.means(case):
            title = f"{name}: {case}" if case else name
            panels[title] = points
            commits = [commit for commit, _ in points if commit != UNCOMMITTED]
            summary = f"{title}: {len(commits)} commit(s)"
            if commits:
                summary += f", the last {commits[-1]}"
            if len(commits) < len(points):
                summary += ", and uncommitted changes"
            print(summary)
    for note in notes:
        print(note)
    stem = f"history-{safe_name(case)}" if case else "history"
    path = options.out / "figures" / f"{stem}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    save(score_history(panels), path, path.with_suffix(".pdf"))
    print(f"Wrote {path}")
    return 0
