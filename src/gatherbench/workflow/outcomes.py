"""How an environment's job or a training ended. A failure is passed on, and stops nothing else."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gatherbench.io.text import write_text
from gatherbench.workflow.isolation import Attempt
from gatherbench.workflow.loaded import failed_file


def write_outcome(output: str, outcome: Attempt, **more: Any) -> None:
    about = {"status": outcome.status, "reason": outcome.reason, "seconds": outcome.seconds}
    write_text(Path(output), json.dumps(about | more, indent=1))
    if outcome.status == "failed":
        failed_file(output).touch()


def read_outcome(output: str | Path) -> dict[str, Any]:
    return json.loads(Path(output).read_text(encoding="utf-8"))


def first_failure(outputs: Iterable[str]) -> Attempt | None:
    """The first of these jobs that did not succeed, if any."""
    outcomes = (about for about in map(read_outcome, outputs) if about["status"] != "ok")
    return next((Attempt(about["status"], about["reason"]) for about in outcomes), None)
