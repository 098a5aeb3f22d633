"""A process that imports the libraries once, and forks for each job of a local run.

Starting Python, SciPy and PyLops takes over a second, which is longer than most jobs. Where no
such process is listening, as on a cluster, a job simply runs in its own.
"""

import gc
import os
import socket
import socketserver
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

_ADDRESS = "GATHERBENCH_PRELOADED"
_STEPS = ("model", "sample", "reconstruct", "score", "claims", "figure", "comparison", "panels")
_MODULES = (
    *("scipy.signal", "scipy.stats", "pylops", "pywt", "skimage.metrics._structural_similarity"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
    *(f"gatherbench.workflow.steps.{step}" for step in _STEPS),
)
"""No method is among them, so that a plug-in's use of one shows as an import."""
_ONE_THREAD = ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")
_DONE = b"done"


def run_job(path: str) -> None:
    """Run the job in this file, in this process."""
    # Imports are most of a short job. Collecting garbage among them, or at exit, finds none.
    gc.disable()
    job = import_module("gatherbench.workflow.jobs").read_job(Path(path))
    step = import_module(f"gatherbench.workflow.steps.{job.step}")
    for module in job.modules:
        import_module(f"gatherbench.{module}")
    gc.freeze()
    gc.enable()
    step.run(job)
    gc.freeze()


def submit_job(path: str) -> bool:
    """Run a job in a fork of the listening process, or else here. Say whether it finished."""
    if _ADDRESS not in os.environ:
        run_job(path)
        return True
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(os.environ[_ADDRESS])
        socket.send_fds(connection, [os.fsencode(path)], [1, 2])
        return connection.recv(len(_DONE)) == _DONE


@contextmanager
def preloaded(folder: Path, wanted: bool) -> Iterator[dict[str, str]]:
    """The environment in which jobs in this folder find the process. Only Linux forks safely."""
    environment = {name: value for name, value in os.environ.items() if name != _ADDRESS}
    if not wanted or sys.platform != "linux":
        yield environment
        return
    # Only its owner can enter a temporary folder, so nobody else can send a job.
    with TemporaryDirectory() as private, socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(f"{private}/jobs")
        except OSError:  # A socket's path must be short.
            yield environment
            return
        listener.listen()
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
        # As Snakemake sets them for a job.
        settings = {f"{library}_NUM_THREADS": "1" for library in _ONE_THREAD}
        # Otherwise glibc returns each freed array to the system, and faults the next one in.
        settings |= {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
        options = {"env": environment | settings, "cwd": folder, "pass_fds": [listener.fileno()]}
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, **options) as process:  # type: ignore[call-overload]
            listener.close()
            try:
                yield environment | {_ADDRESS: f"{private}/jobs"}
            finally:
                process.terminate()


class _Job(socketserver.BaseRequestHandler):
    def handle(self) -> None:
        path, streams, *_ = socket.recv_fds(self.request, 4096, 2)
        for number, stream in enumerate(streams, start=1):
            os.dup2(stream, number)
        try:
            run_job(os.fsdecode(path))
        finally:
            sys.stdout.flush()
        self.request.sendall(_DONE)


def _serve(listener: int) -> None:
    """Fork for each job that arrives, until the process that started this one has gone."""
    parent = os.getppid()
    gc.disable()
    for name in _MODULES:
        # A job that needs it will say what is wrong.
        with suppress(ImportError):
            import_module(name)
    with suppress(ImportError):
        # Numba takes a third of a second to start, on the first call of any kernel.
        import_module("gatherbench.operators.patches").delay_phases(
            import_module("numpy").ones(1), 1
        )
    server = type("Server", (socketserver.ForkingMixIn, socketserver.UnixStreamServer), {})
    jobs = server("", _Job, bind_and_activate=False)
    jobs.socket, jobs.timeout, jobs.max_children = socket.socket(fileno=listener), 1, 10**4
    while os.getppid() == parent:
        jobs.handle_request()
        jobs.service_actions()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _serve(int(sys.argv[1]))
