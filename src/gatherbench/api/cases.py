"""A benchmark's cases as arrays, for users who run their methods in a loop of their own."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gatherbench.api.dictionary import study_file
from gatherbench.api.pairs import estimate_samples
from gatherbench.data.record import Record
from gatherbench.errors import InputError
from gatherbench.evaluation.scoring import judged_snr, judged_traces
from gatherbench.evaluation.store import Trial
from gatherbench.evaluation.tables import REFERENCE_METHOD
from gatherbench.study.bundled import locate_experiment
from gatherbench.study.loading import Study
from gatherbench.workflow.dataset_jobs import DatasetPlanner
from gatherbench.workflow.job_list import JobList
from gatherbench.workflow.steps.model import record_by_seed
from gatherbench.workflow.steps.sample import keeps_live, observe


@dataclass(frozen=True, eq=False)
class BenchmarkCase:
    """One test problem from a benchmark: the input for a method, and the truth to score it against.

    A case is one dataset with one sampling pattern and one noise setting. A case with random parts
    is repeated with several seeds, and this object holds one repeat.

    Call ``snr(result)`` to score a result as the benchmark does. The attribute ``geometry`` holds
    ``dt``, ``dx`` and the other geometry arguments, as a dictionary to pass to `reconstruct`.

    Examples
    --------
    >>> import gatherbench as gb
    >>> case = next(gb.benchmark_cases("quick"))
    >>> case.input.shape == case.truth.shape, case.snr(case.input)
    (True, 0.0)
    """

    name: str
    """The name of the case in the table of scores, such as ``"oz33.missing70"``."""
    seed: int
    """The number of this repeat of the case, counted from 0."""
    truth: np.ndarray = field(repr=False)
    """The true gather, with one to four space axes and then time. A method must not see it."""
    input: np.ndarray = field(repr=False)
    """The gather to give to a method. It is the truth with the case's noise added, and with zeros
    on the missing traces."""
    mask: np.ndarray = field(repr=False)
    """True for each live trace of the input."""
    scored: np.ndarray = field(repr=False)
    """True for each trace that counts in the score. These are the missing traces whose truth is
    known. If there are none, every trace whose truth is known counts."""
    dt: float
    """The sample interval in seconds."""
    dx: tuple[float, ...]
    """The trace spacing on each space axis."""
    positions: np.ndarray | None = field(repr=False)
    """The true position of each trace, in the unit of ``dx``. It is None if the traces lie on the
    regular grid."""
    axes: tuple[str, ...] | None
    """The names of the space axes, or None if they are unknown."""
    origin: tuple[float, ...] | None
    """The coordinates of the first grid node, or None if they are unknown."""
    sources: np.ndarray | None = field(repr=False)
    """The x and y of each shot, if the data are a survey of shape (shot, receiver, time). Otherwise
    it is None."""
    receivers: np.ndarray | None = field(repr=False)
    """The x and y of each receiver, if the data are a survey. If the spread moves, the array has an
    extra first axis for the shots."""
    keep_live: bool
    """True if a method should leave the live traces unchanged, and false if it should denoise
    them."""
    separate_gathers: bool
    """True if the first axis counts separate gathers, which a method should process one at a
    time."""
    dataset: str
    """The name of the case's dataset."""
    survey: str
    """The survey that the dataset comes from. Each survey has the same weight in a leaderboard's
    mean."""
    ranked: bool
    """True if the case counts in the leaderboard."""
    _record: Record = field(repr=False)

    @property
    def geometry(self) -> dict[str, Any]:
        """``dt``, ``dx``, ``positions``, ``axes`` and ``origin``, as `reconstruct` takes them.

        A survey has ``sources`` and ``receivers`` too.
        """
        names = ["dt", "dx", "positions", "axes", "origin"]
        if self.sources is not None:
            names += ["sources", "receivers"]
        return {name: getattr(self, name) for name in names}

    def snr(self, result: ArrayLike) -> float:
        """Score a result as the benchmark ranks it: its SNR in dB on the ``scored`` traces.

        The result has the input's shape, and its masked samples count as zeros. A score is 100 dB
        at most. If the dataset has ``score: per-trace``, each of those traces counts alike.
        """
        estimate = estimate_samples("the result", result, self.truth, "the truth").filled(0)
        if estimate.shape != self.truth.shape:
            raise InputError(
                f"The result has shape {estimate.shape}, and must have the input's, "
                f"{self.truth.shape}."
            )
        return judged_snr(self._record, self.truth[self.scored], estimate[self.scored])


def benchmark_cases(
    study: str | os.PathLike[str] | Mapping[str, Any] = "field",
) -> Iterator[BenchmarkCase]:
    """Get the test problems of a benchmark or a study as arrays, to use in your own loop.

    A study lists the datasets, sampling patterns and noise on which methods are compared. Each
    combination is called a case. The arrays are exactly those that `compare` would use. Each case
    is built only when the loop reaches it. The function runs no method, and writes no results.

    Parameters
    ----------
    study : str, path-like or dict, default "field"
        The name of an experiment that comes with gatherbench, the path of a study file, or a
        dictionary like the one that `compare` takes. The dictionary does not need ``methods``.

    Returns
    -------
    iterator of BenchmarkCase
        One item for each case and seed, in the order of the datasets. Each item has a ``name``,
        ``truth``, ``input``, ``mask`` and ``geometry``. Its ``snr(result)`` scores a result as the
        benchmark does.

    Raises
    ------
    InputError
        If the study has a mistake, or needs public data files that have not been downloaded.

    Examples
    --------
    >>> import gatherbench as gb
    >>> case = next(gb.benchmark_cases("quick"))
    >>> filled = gb.reconstruct(case.input, case.mask, "pocs", **case.geometry)
    >>> case.snr(filled) > 3
    True
    """
    # This is no generator itself, so that a mistake is reported at the call.
    with ExitStack() as cleanup:
        if isinstance(study, Mapping):
            folder = Path(cleanup.enter_context(TemporaryDirectory()))
            with study_file({"methods": REFERENCE_METHOD, **study}, folder) as path:
                loaded = Study(path)
        else:
            loaded = Study(locate_experiment(os.fspath(study)))
        jobs = JobList(loaded)
        names = dict.fromkeys(case.dataset for case in loaded.cases.values())
        datasets = [DatasetPlanner(jobs, name, is_trained_on=False) for name in names]
        _require_data(loaded, datasets)
        return _all_cases(jobs, datasets, cleanup.pop_all())


def _require_data(study: Study, datasets: list[DatasetPlanner]) -> None:
    by_name = {dataset.name: dataset for dataset in datasets}
    absent: list[str] = []
    for case in study.cases.values():
        absent += by_name[case.dataset].absent_files(case)
    if absent:
        raise InputError(
            f"{study.name} needs public records that are not here: "
            f"{', '.join(dict.fromkeys(absent))}. Run `gatherbench data --fetch` to download them, "
            "or name the folder that has them in GATHERBENCH_DATA."
        )


def _all_cases(
    jobs: JobList, datasets: list[DatasetPlanner], cleanup: ExitStack
) -> Iterator[BenchmarkCase]:
    with cleanup:
        for dataset in datasets:
            yield from _cases_of(dataset, jobs)


def _cases_of(dataset: DatasetPlanner, jobs: JobList) -> Iterator[BenchmarkCase]:
    """One dataset's cases, made by the code of the workflow's model and sample steps."""
    assert dataset.model_job
    study = jobs.study
    record_of = record_by_seed(dataset.model_job)
    for case in dataset.cases:
        settings = dataset.case_settings(case)
        for seed in range(case.seeds):
            # A copy, so that a user who writes into one case's arrays changes no other case.
            record = deepcopy(record_of(seed))
            data, mask = observe(record, settings, jobs.home, study.seed_name, case.name, seed)
            yield BenchmarkCase(
                name=case.name,
                seed=seed,
                truth=record.truth,
                input=data,
                mask=mask,
                scored=judged_traces(Trial(case.name, seed, record, data, mask, runs={})),
                dt=record.dt,
                dx=tuple(record.dx),
                positions=record.positions,
                axes=record.axes,
                origin=record.origin,
                sources=record.sources,
                receivers=record.receivers,
                keep_live=keeps_live(settings, record, mask),
                separate_gathers=record.separate_gathers,
                dataset=case.dataset,
                survey=study.surveys[case.dataset],
                ranked=case.ranked,
                _record=record,
            )
