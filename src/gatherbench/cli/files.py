"""``info``, ``interpolate``, ``denoise`` and ``assess``: the commands on a user's own file."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gatherbench.cli import file_options
from gatherbench.cli.help_text import add_command
from gatherbench.errors import InputError

if TYPE_CHECKING:
    from gatherbench.io.source import Source
    from gatherbench.survey.plan import SurveyPlan

_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
_DEFAULT_SHARDS = 32


def add_commands(commands: Any) -> None:
    def command(name: str, arguments: str, **texts: Any) -> argparse.ArgumentParser:
        usage = f"%(prog)s {arguments} [options]"
        parser = add_command(commands, name, usage=usage, allow_abbrev=False, **texts)
        file_options.add_input(parser)
        return parser

    parser = command(
        "info",
        "IN",
        summary="describe a file and its geometry",
        description="Describe a seismic file: its format, its dead traces, its gathers and their "
        "grid. Run this command first, to check that the geometry is read as you expect. It "
        "takes the same geometry options as `interpolate`, and suggests a command to run next.",
        examples=[
            "gatherbench info line.sgy --plot geometry.png",
            "gatherbench info shots/ --sources sources.csv --receivers receivers.csv",
        ],
    )
    file_options.add_picture(parser, "the geometry, with the dead and missing traces marked")
    file_options.add_geometry(parser)
    file_options.add_reading(parser)
    parser.set_defaults(handler=_info)

    parser = command(
        "interpolate",
        "IN OUT",
        summary="fill dead and missing traces, or add new traces between the recorded ones",
        description="Fill the dead and missing traces of a file, and write the result to a new "
        "file. The default method also fills missing shots, if the traces have coordinates. With "
        "--factor, the command adds new traces between the recorded ones. It prints the "
        "predicted signal-to-noise ratio (SNR) of the filled traces.\n\n"
        "The samples of the live traces are not changed. To denoise those traces too, add "
        "`--set keep_live=false`.",
        examples=[
            "gatherbench interpolate line.sgy filled.sgy --plot filled.png",
            "gatherbench interpolate line.sgy dense.sgy --factor 2",
        ],
    )
    _add_processing(parser, fill=True)

    parser = command(
        "denoise",
        "IN OUT",
        summary="attenuate the noise in a file",
        description="Attenuate the noise in a file, and write the result to a new file. No "
        "traces are added or filled. The default method treats random noise, spikes, power-line "
        "hum, swell and noise bursts. For ground roll, use `--method ground-roll`.\n\n"
        "The command prints the share of the energy that it removed. Use --removed or --plot to "
        "check that no signal went with the noise.",
        examples=[
            "gatherbench denoise line.sgy clean.sgy --plot clean.png",
            "gatherbench denoise line.sgy clean.sgy --method ground-roll --removed noise.sgy",
        ],
    )
    _add_processing(parser, fill=False)

    parser = command(
        "assess",
        "IN",
        summary="predict how accurately a file's missing traces can be filled",
        description="Predict how accurately the missing traces of a file can be filled, before "
        "you run `interpolate` on all of it. The command tries up to three gathers, and prints "
        "their predicted signal-to-noise ratio (SNR) and expected errors. It writes no traces. "
        "If nothing is missing, it assesses `--factor 2`.",
        examples=["gatherbench assess line.sgy --plot trust.png"],
    )
    file_options.add_method(parser)
    file_options.add_picture(parser, "one filled gather with its error bars")
    file_options.add_geometry(parser)
    file_options.add_reading(parser)
    parser.set_defaults(handler=_assess)


def _add_processing(parser: argparse.ArgumentParser, fill: bool) -> None:
    """Add the options of ``interpolate``, or with ``fill`` false those of ``denoise``."""
    parser.add_argument(
        "output",
        type=Path,
        metavar="OUT",
        help="the file to write. The ending of its name sets the format: .sgy, .segy or .seg for "
        "SEG-Y, .su, .npy, .npz, .mat, and .bin or .raw for raw binary",
    )
    file_options.add_method(parser)
    drawn = "one gather before and after"
    if fill:
        drawn += ", or a filled shot of a line between its neighbours"
    file_options.add_picture(parser, drawn)
    if not fill:
        parser.add_argument(
            "--removed",
            type=Path,
            metavar="FILE",
            help="also write what was removed, which is the input minus the output",
        )
    file_options.add_geometry(parser, fills=fill)
    file_options.add_reading(parser)
    add = parser.add_argument_group(
        "cores and clusters",
        "If a run is stopped, give the same command again. It resumes from the work that was kept.",
    ).add_argument
    add(
        "--cores",
        type=file_options.count,
        metavar="N",
        help="the number of processor cores to use (default: all). With --profile, this is the "
        "number for each job (default: 1)",
    )
    add(
        "--profile",
        type=Path,
        metavar="DIR",
        help="run on a cluster, with the Snakemake profile in this folder (default: run on this "
        "machine)",
    )
    add(
        "--shards",
        type=file_options.count,
        metavar="N",
        help="the number of cluster jobs to split the work into. This needs --profile (default: "
        f"{_DEFAULT_SHARDS})",
    )
    parser.set_defaults(handler=partial(_process, fill=fill))


def _info(options: argparse.Namespace) -> int:
    """Describe a file, and suggest a command for it."""
    _check_files(options)

    from gatherbench.cli import file_messages as say
    from gatherbench.survey.describe import coverage, scan
    from gatherbench.survey.planning import plan_for

    source, options = _open_with_guesses(options)
    contents = scan(source)
    print(*say.contents_lines(source, contents), sep="\n")
    if source.stated_dt is None:
        print(f"Note:      {say.as_sentence(source.why_no_dt)}. Give it in seconds with --dt.")

    plan = plan_for(file_options.request_from(options), source)
    print(f"Geometry:  {say.geometry_line(plan)}")
    if plan.shots:
        print(f"           {say.survey_line(plan.shots)}")
    gather = plan.bin_gather(plan.typical)
    for line in say.grid_lines(gather):
        print(line)
    notes = [
        *say.geometry_notes(plan),
        say.strays_line([trace + 1 for trace in gather.strays]),
        say.outline_line(gather.outside),
        say.absent_gathers_line(plan),
    ]
    for note in notes:
        if note:
            print(f"Note:      {note}")

    covered = coverage(gather)
    complete = covered.occupied == covered.bins and not contents.dead and not plan.lacks_traces
    if covered.bins > 1:
        print(f"Try:       {say.suggestion(options, source, complete)}")
    if options.plot:
        from gatherbench.plotting.geometry import geometry_figure
        from gatherbench.survey.picture import geometry_picture

        title = f"{options.input.name or options.input}: {say.geometry_line(plan)}"
        _draw(options.plot, geometry_figure(geometry_picture(plan, title)))
    return 0


def _open_with_guesses(options: argparse.Namespace) -> tuple["Source", argparse.Namespace]:
    """Open the input, guessing any option that it needs. Return it, and the options used."""
    from gatherbench.cli.file_messages import guess_line
    from gatherbench.io.options import NeedsOption
    from gatherbench.io.survey_input import open_source

    while True:  # A raw file may need its shape guessed, and then its time axis.
        request = file_options.request_from(options)
        try:
            return open_source(request.input, request.reading), options
        except NeedsOption as error:
            if any(getattr(options, name) is not None for name in error.guess):
                raise
            print(f"Note:      {guess_line(error)}")
            options = argparse.Namespace(**vars(options) | error.guess)


def _outputs(options: argparse.Namespace) -> list[Path]:
    """List the files of traces that a command writes."""
    given = vars(options)
    return [given[name] for name in ("output", "removed") if given.get(name)]


def _check_files(options: argparse.Namespace) -> None:
    """Refuse an output or a picture that cannot be written, before any work is done."""
    from gatherbench.io.target import check_destination

    outputs = _outputs(options)
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise InputError("--removed names the output. Give it a file of its own.")
    if options.plot:
        if options.plot.suffix.lower() not in _PICTURES:
            raise InputError(f"--plot {options.plot} must end in {', '.join(_PICTURES)}.")
        if options.plot.resolve() in [output.resolve() for output in outputs]:
            raise InputError("--plot names the output. Give it a file of its own.")
    for path in filter(None, (*outputs, options.plot)):
        if str(path) == "-":
            raise InputError("The output cannot go to standard output or a pipe. Name a file.")
        check_destination(path, options.input, options.overwrite)


def _planned(options: argparse.Namespace, fill: bool = True) -> "SurveyPlan":
    """Plan the run, and print what was found in the file."""
    from gatherbench.cli import file_messages as say
    from gatherbench.io.survey_input import check_apart_from_input
    from gatherbench.survey.planning import make_plan

    plan = make_plan(file_options.request_from(options, fill))
    for output in _outputs(options):
        check_apart_from_input(output, plan.source, plan.request.reading)
    print(f"{options.input}: {say.traces_line(plan.source)}; {say.geometry_line(plan)}.")
    for note in (*plan.source.all_notes, *say.geometry_notes(plan)):
        print(f"Note: {note}", file=sys.stderr)
    if plan.shots:
        print(say.survey_line(plan.shots))
    sys.stdout.flush()
    return _with_neighbours(plan)


def _with_neighbours(plan: "SurveyPlan") -> "SurveyPlan":
    """Decide whether neighbouring gathers help to fill each one, and print the decision."""
    from gatherbench.cli import run_messages
    from gatherbench.survey.neighbours import with_neighbours

    plan, test = with_neighbours(plan)
    run_messages.say_neighbours(plan, test)
    return plan


def _process(options: argparse.Namespace, fill: bool) -> int:
    """Interpolate or denoise a file, on local cores or as cluster jobs."""
    _check_files(options)
    if options.shards and not options.profile:
        raise InputError("--shards counts cluster jobs, and needs --profile.")

    from gatherbench.cli import file_messages as say
    from gatherbench.cli import run_messages
    from gatherbench.plugins.lookup import find_method
    from gatherbench.survey.removed import removed_target
    from gatherbench.survey.run import prepare, run

    plan = _planned(options, fill)
    checkpoint = prepare(plan, options.output)
    for note in say.format_notes(plan.source, checkpoint.target, options.output):
        print(f"Note: {note}", file=sys.stderr)
    removed = getattr(options, "removed", None)
    if removed:
        removed_target(plan, removed)  # A format that is not written is refused before the work.
    done = len(plan.chunks) - len(checkpoint.pending())
    if done:
        print(f"Resuming: {done} of {len(plan.chunks)} chunks are already done.", flush=True)
    process_chunks = _executor(options)
    try:
        review = partial(run_messages.say_doubts, plan)
        summary, preview = run(checkpoint, options.output, process_chunks, review, removed)
    finally:
        if checkpoint.folder.exists():
            kept = checkpoint.folder.parent
            print(f"The same command resumes from the finished chunks in {kept}.", file=sys.stderr)
    run_messages.say_summary(
        plan, options.output, summary, find_method(plan.request.method).off_grid
    )
    if removed:
        print(f"Wrote what was removed to {removed}.")
    if options.plot and preview:
        from gatherbench.plotting.before_after import before_after_figure

        _draw(options.plot, before_after_figure(preview, fill, options.input.name))
    elif options.plot:
        say.warn("nothing was drawn, for the gathers picked to be drawn have no live trace.")
    return 0


def _executor(options: argparse.Namespace) -> Callable[..., Any]:
    """Choose how a survey's chunks are processed: on local cores, or as Snakemake jobs."""
    if not options.profile:
        from gatherbench.survey.executors import cores

        return partial(cores.process_chunks, cores=options.cores)

    from gatherbench.workflow.survey import process_chunks_as_jobs

    return partial(
        process_chunks_as_jobs,
        profile=options.profile,
        shards=options.shards or _DEFAULT_SHARDS,
        threads=options.cores or 1,
    )


def _draw(path: Path, figure: Any) -> None:
    from gatherbench.plotting.panels import save

    save(figure, path)
    print(f"Drew {path}.")


def _assess(options: argparse.Namespace) -> int:
    """Predict the errors of filling a few of a file's gathers."""
    _check_files(options)

    from gatherbench.cli import run_messages
    from gatherbench.cli.file_messages import warn
    from gatherbench.survey.assess import assess_sample

    plan = _planned(options)
    found, holes = assess_sample(plan)
    if not found and not holes.predictions and not options.factor:
        print("Nothing is missing in the gathers looked at, so this is for --factor 2.")
        finer = replace(plan.request.gridding, factor=(2,))
        finer_plan = replace(plan, request=replace(plan.request, gridding=finer))
        found, holes = assess_sample(_with_neighbours(finer_plan))
    if not found and not holes.predictions:
        raise InputError(f"{options.input} has too few live traces in a gather to assess.")
    run_messages.say_holes(holes)
    for each in found:
        run_messages.say_assessment(plan, each)
    if options.plot and not found:
        warn("nothing was drawn, for the only holes are whole shots.")
    elif options.plot:
        from gatherbench.plotting.trust import assessment_figure

        _draw(options.plot, assessment_figure(found[0].problem, found[0].assessment))
    return 0
