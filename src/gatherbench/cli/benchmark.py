"""The ``benchmark`` command: its tracks, the check of its cases, and submissions."""

import argparse
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gatherbench.cli.experiments import add_out
from gatherbench.cli.help_text import add_command
from gatherbench.errors import InputError

if TYPE_CHECKING:
    from gatherbench.benchmark.submission_file import Submission
    from gatherbench.benchmark.submissions import Entry, Rerun
    from gatherbench.study.benchmark import Track


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "benchmark",
        summary="list the benchmark's tracks, verify its cases, or submit scores",
        description="Work with the benchmark, which ranks methods on fixed test cases. The cases "
        "are grouped into tracks, and each track has its own leaderboard. With no action, the "
        "command prints the benchmark's version and lists the tracks.",
        examples=["gatherbench benchmark"],
    )
    parser.set_defaults(handler=list_tracks)
    actions = parser.add_subparsers(title="actions", metavar="ACTION")

    def add_action(handler: Any, **texts: Any) -> argparse.ArgumentParser:
        action = add_command(actions, handler.__name__, **texts)
        action.set_defaults(handler=handler)
        return action

    action = add_action(
        verify,
        summary="check that this machine builds the same cases as the benchmark",
        description="Check that your scores will be comparable with the leaderboard. The command "
        "rebuilds the cases on this machine, and compares them with the stored checksums. It "
        "skips cases whose field records are absent. The exit status is 1 if any case differs.",
        examples=["gatherbench benchmark verify field"],
    )
    action.add_argument(
        "tracks", nargs="*", metavar="TRACK", help="a track to verify (default: every track)"
    )
    action.add_argument(
        "--environments",
        action="store_true",
        help="also rebuild the models that need a software environment of their own",
    )

    action = add_action(
        submit,
        summary="write your method's scores to a file that you can submit",
        description="Write the scores of your run to a JSON file, which you can send to the "
        "maintainers for the leaderboard. The command itself sends nothing. The run must come "
        "from a study that says `extends: TRACK`.",
        examples=[
            'gatherbench benchmark submit --out run --author "A. Author" --url https://example.org'
        ],
    )
    add_out(action)
    action.add_argument(
        "--author", required=True, metavar="NAMES", help="the people whom the leaderboard credits"
    )
    action.add_argument("--url", required=True, help="the web address of the method's code")
    action.add_argument(
        "--file",
        type=Path,
        default=Path("submission.json"),
        help="the .json file to write (default: `submission.json`)",
    )
    action.add_argument(
        "--method",
        dest="labels",
        action="append",
        default=[],
        metavar="LABEL",
        help="submit only the method with this label. Repeat the option for several (default: "
        "all of your own methods)",
    )
    action.add_argument(
        "--study", default="", metavar="NAME", help="the study to submit, if the run has several"
    )

    action = add_action(
        add,
        summary="check a submitted file, and add it to its track's leaderboard",
        description="Check a submitted file, store its scores with the track, and print each "
        "method's rank. Maintainers run this command in a clone of gatherbench. With --dry-run, "
        "anyone can check a file before sending it.",
        examples=[
            "gatherbench benchmark add submission.json --dry-run",
            "gatherbench benchmark add submission.json --rerun rerun",
        ],
    )
    action.add_argument(
        "file", type=Path, metavar="FILE", help="the file that `benchmark submit` wrote"
    )
    action.add_argument(
        "--dry-run",
        action="store_true",
        help="check the file and print the rank, but store nothing",
    )
    action.add_argument(
        "--rerun",
        type=Path,
        metavar="DIR",
        help="the folder of your own run of the submitted method. If its scores agree with the "
        "file, the method is no longer marked as self-reported",
    )
    action.add_argument(
        "--tolerance",
        type=float,
        metavar="DB",
        help="the largest difference that --rerun allows, in dB (default: the track's tolerance)",
    )
    action.add_argument(
        "--study", default="", metavar="NAME", help="the study to use, if the rerun has several"
    )

    action = add_action(
        freeze,
        summary="fix the cases of a new track or version (for maintainers)",
        description="Fix the cases of a track by writing their checksums to the track's "
        "`manifest.csv`. Maintainers run this command once for a new track or a new version of "
        "the benchmark. It refuses a version that already has checksums.",
        examples=["gatherbench benchmark freeze field"],
    )
    action.add_argument("track", metavar="TRACK", help="the track whose cases to fix")


def list_tracks(options: argparse.Namespace) -> int:
    """Print the benchmark's name and version, and what each track holds and scores."""
    from gatherbench.study.benchmark import benchmark

    current = benchmark()
    print(current)
    for track in current.tracks:
        print(f"\n{track.name}: {track.title}\n  Cases: {track.cases}\n  Score: {track.score}")
    print("\nTo run your method on a track, write a study that says `extends: TRACK`.")
    return 0


def verify(options: argparse.Namespace) -> int:
    """Compare the tracks' cases with their manifests. The exit status is 1 if any differs."""
    from gatherbench.benchmark import manifest
    from gatherbench.study.benchmark import benchmark

    current = benchmark()
    status = 0
    for track in [current.track(name) for name in options.tracks] or current.tracks:
        found = manifest.verify(track, options.environments)
        print(f"{track}: {found.checked} rebuilt, {len(found.problems)} not as in the manifest.")
        for reason, datasets in found.skipped.items():
            print(f"  Skipped {', '.join(datasets)}: {reason}.")
        for problem in found.problems:
            print(f"  {problem}")
        if found.problems:
            status = 1
    if status:
        print(
            f"The cases of {current} must not change. Undo the change, or give the benchmark a new "
            "version in experiments/benchmark.toml and run `gatherbench benchmark freeze`."
        )
    return status


def freeze(options: argparse.Namespace) -> int:
    """Write the manifest of a track that has none for the present version."""
    from gatherbench.benchmark import manifest
    from gatherbench.study.benchmark import benchmark

    track = benchmark().track(options.track)
    _require_checkout(track)
    count = manifest.freeze(track)
    print(f"Wrote {track.manifest_file}: {count} row(s) of {track}.")
    return 0


def submit(options: argparse.Namespace) -> int:
    """Write the submission of a run, once it passes the checks that ``add`` will make."""
    from gatherbench.benchmark.from_run import submission_from_run
    from gatherbench.io.text import write_text

    if options.file.suffix != ".json":
        raise InputError(f"A submission is a .json file, and --file is {options.file}.")
    submission = submission_from_run(
        options.out, options.author, options.url, options.labels, options.study
    )
    entries = _checked_entries(submission)
    write_text(options.file, submission.text())
    labels = ", ".join(entry.method.label for entry in entries)
    print(f"Wrote {options.file}: {labels} on {entries[0].track}.")
    print(f"`gatherbench benchmark add {options.file} --dry-run` shows its rank.")
    return 0


def add(options: argparse.Namespace) -> int:
    """Check a submitted file, store it, and print its rank."""
    from gatherbench.benchmark import submissions
    from gatherbench.benchmark.submission_file import read_submission

    if options.tolerance is not None and not (options.rerun and 0 <= options.tolerance < inf):
        raise InputError("--tolerance goes with --rerun, and is 0 dB or more.")
    submission = read_submission(options.file)
    entries = _checked_entries(submission)
    track = entries[0].track
    if not options.dry_run:
        _require_checkout(track, " To check the file alone, add --dry-run.")
    reruns = _agreeing_reruns(submission, entries, options) if options.rerun else []

    print(f"{options.file} is a valid submission to {track}, by {submission.author}.")
    for entry in entries:
        if not options.dry_run:
            submissions.store(entry)
        print(f"{'Would write' if options.dry_run else 'Wrote'} {entry.file}")
    for rerun in reruns:
        if not options.dry_run:
            submissions.mark_as_rerun(rerun)
        label = rerun.entry.method.label
        print(f"The rerun of {label} agrees to {rerun.largest_difference_db:.2f} dB.")
    for entry in entries:
        print(submissions.standing(entry))
    if not options.dry_run:
        print("`make docs` puts it in the leaderboard.")
    return 0


def _checked_entries(submission: "Submission") -> list["Entry"]:
    """The entries of a submission that passes every check."""
    from gatherbench.benchmark.submission_checks import check_submission
    from gatherbench.benchmark.submissions import entries_of, refuse_taken_label

    check_submission(submission)
    entries = entries_of(submission)
    for entry in entries:
        refuse_taken_label(entry)
    return entries


def _agreeing_reruns(
    submission: "Submission", entries: list["Entry"], options: argparse.Namespace
) -> list["Rerun"]:
    """Compare each entry with our own run, which must be as sound as a submitted one."""
    from gatherbench.benchmark.from_run import submission_from_run
    from gatherbench.benchmark.submissions import compare_with_rerun

    labels = [entry.method.label for entry in entries]
    ours = submission_from_run(
        options.rerun, submission.author, submission.code_url, labels, options.study
    )
    return [compare_with_rerun(entry, ours, options.tolerance) for entry in entries]


def _require_checkout(track: "Track", advice: str = "") -> None:
    """Refuse to write into an installed package, where the next upgrade would lose the file."""
    project = track.file.parents[2]
    if not (project / "pyproject.toml").exists():
        raise InputError(
            "This command writes into gatherbench's repository, and this copy is an installed "
            f"package. Clone the repository, and install it with `pip install -e .`.{advice}"
        )
