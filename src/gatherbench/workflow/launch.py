"""Starting Snakemake on one of the package's workflows."""

import json
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gatherbench.errors import InputError
from gatherbench.io.text import write_text


def run_snakemake(
    snakefile: str,
    folder: Path,
    config: Mapping[str, Any],
    *,
    targets: Sequence[str] = (),
    cores: int | None = None,
    profile: Path | None = None,
) -> bool:
    """Run a ``.smk`` file of this package in a folder, and say whether every job succeeded."""
    if profile and not any(profile.glob("*.yaml")):
        raise InputError(f"{profile} is not a Snakemake profile: it has no config.yaml.")
    # In a file, so that nothing in it is ever read as a command or as YAML.
    settings = folder.resolve() / ".snakemake" / "config.json"
    write_text(settings, json.dumps(config))
    command = [sys.executable, "-P", "-m", "snakemake", *targets]
    command += ["--snakefile", str(Path(__file__).with_name(snakefile))]
    command += ["--configfile", str(settings), "--quiet", "rules", "host", "reason"]
    command += ["--nolock", "--rerun-incomplete", "--keep-going", "--show-failed-logs"]
    command += ["--scheduler", "greedy", "--rerun-triggers", "mtime", "input"]
    if profile:
        command += ["--profile", str(profile.resolve())]
    if cores or not profile:
        command += ["--cores", str(cores or "all")]
    return subprocess.run(command, cwd=folder, check=False).returncode == 0


@contextmanager
def sole_user(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder. Unlike Snakemake's lock, this ends with a killed run."""
    (folder / ".snakemake").mkdir(parents=True, exist_ok=True)
    with (folder / ".snakemake" / "gatherbench.lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"Another run is writing to {folder}. Choose another --out."
                ) from None
        yield
