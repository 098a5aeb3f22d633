"""A run cut into shards for a cluster. Each job runs this module: ``PLAN SHARD THREADS``."""

import os
import pickle
import sys
from collections.abc import Sequence
from pathlib import Path

from gatherbench import __version__
from gatherbench.errors import InputError, RunFailed
from gatherbench.io.atomic import atomic_path
from gatherbench.survey.checkpoint import FORMAT_VERSION, Checkpoint
from gatherbench.survey.executors.cores import process_chunks

_STAMP = f"gatherbench {__version__} shards v{FORMAT_VERSION}\n".encode()


def write_shards(path: Path, checkpoint: Checkpoint, chunks: Sequence[int], count: int) -> None:
    """Deal the chunks into ``count`` shards, in a file that only this launch's jobs read."""
    shards = [chunks[first::count] for first in range(count)]
    launch = checkpoint, shards, Path.cwd(), checkpoint.plan.input_stamps()
    with atomic_path(path) as temporary:
        temporary.write_bytes(_STAMP + pickle.dumps(launch))


def run_shard(path: Path, shard: int, threads: int) -> None:
    """Process the chunks of one shard."""
    with path.open("rb") as file:
        if file.readline() != _STAMP:
            raise InputError(
                "This node has another version of gatherbench than the one that planned."
            )
        checkpoint, shards, started_in, planned = pickle.load(file)
    os.chdir(started_in)  # The input and a plug-in may be named by relative paths.
    for name, stamp in checkpoint.plan.input_stamps().items():
        if stamp != planned[name]:
            raise InputError(f"{name} has changed since the run began. Run the command again.")
    # A job that is tried again keeps what it had finished.
    process_chunks(checkpoint, checkpoint.pending(shards[shard]), lambda: None, threads)


if __name__ == "__main__":
    try:
        run_shard(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
    except (InputError, RunFailed, OSError) as error:
        sys.exit(f"gatherbench: {error}")
