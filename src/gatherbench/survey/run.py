"""A whole run: plan, make the pieces that are not there yet, and join them into the output."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from gatherbench.io.atomic import atomic_path
from gatherbench.io.files import form_of
from gatherbench.io.target import Target, cannot_write
from gatherbench.plotting.before_after import Preview
from gatherbench.survey.joining import Joiner
from gatherbench.survey.pieces import Work
from gatherbench.survey.plan import Plan
from gatherbench.survey.tally import Tally

WORTH_KEEPING_SECONDS = 30
"""A run that stops sooner than this cleans up, since starting again costs little."""
PieceMaker = Callable[[Work, Sequence[int], Callable[[], None]], None]
"""Makes these tasks' pieces, and may call back whenever more of them exist."""


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    preview: Preview | None


def prepare(plan: Plan, output: Path) -> Work:
    source = plan.source
    target = Target.of(output, source.samples, source.dt, source.dtype, *form_of(source))
    _ = plan.assessed  # Settled here, once, and not again in every worker.
    return Work.beside(output, plan, target)


def run(work: Work, output: Path, make_pieces: PieceMaker) -> Outcome:
    """On any failure the output is untouched, and ``work.folder`` stays if it is worth resuming."""
    started, pending = time.monotonic(), work.pending()
    resumed = len(pending) < len(work.plan.tasks)
    try:
        work.open()
        # Joined inside the work folder, so that even a kill leaves nothing else beside the output.
        with atomic_path(work.folder / "joined") as joined:
            joiner = Joiner(work, joined)
            make_pieces(work, pending, joiner.catch_up)
            joiner.finish()
        outcome = Outcome(joiner.tally, work.preview())
        (work.folder / "joined").replace(output)
    except BaseException as error:
        worthwhile = resumed or time.monotonic() - started > WORTH_KEEPING_SECONDS
        if not worthwhile or len(work.pending()) == len(work.plan.tasks):
            work.discard()
        if isinstance(error, OSError):
            raise cannot_write(output, error) from error
        raise
    work.discard()
    return outcome
