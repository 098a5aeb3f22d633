"""Install a plug-in's requirements in a Python environment of its own."""

from pathlib import Path

from gatherbench.engine.outside.environments import environment_python
from gatherbench.workflow.isolation import attempt
from gatherbench.workflow.jobs import EnvironmentJob
from gatherbench.workflow.outcomes import write_outcome


def run(job: EnvironmentJob) -> None:
    outcome = attempt(lambda: str(environment_python(Path(job.requirements))))
    write_outcome(job.outputs[0], outcome, python=outcome.value)
