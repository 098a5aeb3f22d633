"""Running a study, and reading its results."""

import os
import warnings
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gatherbench.errors import InputError, RunFailed, suggest
from gatherbench.evaluation.leaderboard import leaderboard
from gatherbench.evaluation.store import Archive, DatasetResults
from gatherbench.evaluation.tables import ZERO_FILL, Row, ranking_score, read_table
from gatherbench.report.latex import results_table
from gatherbench.study.baselines import read_origins, tracked_experiments
from gatherbench.study.names import WORK, safe_name
from gatherbench.workflow.run import run_experiments


class Arrays(NamedTuple):
    """The gathers of one run."""

    truth: np.ndarray
    input: np.ndarray
    mask: np.ndarray
    result: np.ndarray


class Results:
    """A run's scores and arrays: what `compare` and `load_results` give."""

    def __init__(self, out: Path) -> None:
        self.folder = out.resolve()
        if not (path := out / "results" / "scores.csv").exists():
            raise InputError(f"{out} holds no run: {path} does not exist.")
        self._rows = read_table(path, ("experiment", "case", "method", "seed", "status"))

    def __repr__(self) -> str:
        return f"<Results of {len(self._rows)} runs in {self.folder}>"

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row for each case, method and seed: those of ``scores.csv``, and ``snr`` as ranked."""
        frame = pd.DataFrame(self._rows).drop(columns="format", errors="ignore")
        frame.insert(5, "snr", [ranking_score(row) for row in self._rows])
        empty = [name for name in frame if frame[name].isna().all()]
        return frame.astype(dict.fromkeys(empty, float))

    def leaderboard(self, experiment: str | None = None) -> pd.DataFrame:
        """The methods by their mean SNR, with its 95 % interval and the significance."""
        records = [
            {"method": row.method, "rank": row.rank, "snr": row.snr and row.snr.mean}
            | {"interval": row.snr and row.snr.margin, "significance": row.significance}
            | row.means
            for row in leaderboard(self._ranked(experiment))
        ]
        return pd.DataFrame(records).set_index("method").dropna(axis="columns", how="all")

    def latex(self, metric: str = "snr", by: str = "dataset", experiment: str | None = None) -> str:
        """A table of the methods by ``"dataset"`` or ``"case"``, for any numeric score."""
        name = self._experiment(experiment)
        origin = read_origins(self.folder).get(name, {})
        options = origin.get("title") or name, origin.get("lower_is_better", ())
        return results_table(self._ranked(name), metric, by, *options)

    def arrays(
        self, case: str, method: str, seed: int = 0, experiment: str | None = None
    ) -> Arrays:
        """The ``truth``, ``input``, ``mask`` and ``result`` of one run."""
        rows = [row for row in self._rows if experiment in (None, row["experiment"])]
        for key, value in (("case", case), ("method", method), ("seed", seed)):
            known: list[Any] = [row.get(key) for row in rows]
            if value not in known:
                raise InputError(
                    f"There is no {key} {value!r}. {suggest(value, set(map(str, known)))}"
                )
            rows = [row for row, own in zip(rows, known, strict=True) if own == value]
        if len(rows) > 1:
            raise InputError(f"Several experiments have {case}. Name one as experiment.")
        if rows[0]["status"] != "ok":
            raise InputError(f"{method} has no result on {case}: {rows[0]['reason']}")
        for samples in (self.folder / WORK / safe_name(rows[0]["experiment"])).glob(
            "*/samples.npz"
        ):
            if any(entry["case"] == case for entry in Archive(str(samples)).description["inputs"]):
                # Oldest first, so that an entry's results overrule those of one that it replaced.
                paths = sorted(samples.parent.glob("by-*.npz"), key=os.path.getmtime)
                held = DatasetResults(
                    str(samples.with_name("model.npz")), str(samples), list(map(str, paths))
                )
                trial = next(trial for trial in held.trials(case) if trial.seed == seed)
                result = trial.data if method == ZERO_FILL else trial.result(method)
                return Arrays(trial.truth, trial.data, trial.mask, result)
        raise InputError(f"The arrays of {case} are gone from {self.folder / WORK}.")

    def _experiment(self, name: str | None) -> str:
        names = list(dict.fromkeys(row["experiment"] for row in self._rows))
        if name not in names and (name or len(names) > 1):
            raise InputError(f"Name one of this run's experiments. {suggest(name, names)}")
        return name or names[0]

    def _ranked(self, experiment: str | None) -> list[Row]:
        name = self._experiment(experiment)
        left_out = read_origins(self.folder).get(name, {}).get("unranked", ())
        rows = [r for r in self._rows if r["experiment"] == name and r["case"] not in left_out]
        if not rows:
            raise InputError(f"{name} has no ranked case.")
        return rows


def compare(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str] = ".",
    *,
    cores: int | None = None,
    force: bool = False,
) -> Results:
    """Run a study, as ``gatherbench compare`` does. Only what has changed is redone.

    It warns of each method that failed, and keeps the others' results.

    Parameters
    ----------
    study : str or path-like
        The study's file, or the name of a bundled experiment.
    out : str or path-like, default "."
        The folder of the run.
    cores : int, optional
        How many jobs run at once. Left out, as many as there are cores.
    force : bool, default False
        Redo everything, training too.

    Returns
    -------
    Results
        With ``scores``, ``leaderboard()``, ``arrays(case, method, seed)`` and ``latex(metric)``.

    Raises
    ------
    InputError
        If the study has a mistake. The message gives its line.
    RuntimeError
        If a step other than a method failed.

    Examples
    --------
    >>> import pathlib, gatherbench as gb
    >>> _ = pathlib.Path("study.yaml").write_text('''
    ... datasets:
    ...   dip:
    ...     model: {traces: 21, samples: 50, dt: 4 ms, events: [{kind: linear, time: 0.06, dip: 1}]}
    ... sampling: {gap: {gap: 3}}
    ... methods: [pocs]''')
    >>> results = gb.compare("study.yaml", out="run")
    >>> results.leaderboard().index.tolist()
    ['pocs', 'linear', 'zero-fill']
    >>> gb.load_results("run").arrays("dip.gap", "pocs").result.shape
    (21, 50)
    """
    if not run_experiments([os.fspath(study)], Path(out), cores, force=force):
        raise RunFailed(f"A step failed. Its log is in {Path(out) / 'results' / 'logs'}.")
    results = Results(Path(out))
    for method, reason in {
        (r["method"], r["reason"]): 0 for r in results._rows if r["status"] == "failed"
    }:
        warnings.warn(f"{method} failed: {reason}", stacklevel=2)
    return results


def load_results(out: str | os.PathLike[str] = ".") -> Results:
    """Read the results of an earlier run. It warns if they are older than their sources.

    Parameters
    ----------
    out : str or path-like, default "."
        The folder of the run.

    Returns
    -------
    Results
        As from `compare`.

    Raises
    ------
    InputError
        If the folder holds no run.

    Examples
    --------
    >>> import gatherbench as gb
    >>> try:
    ...     scores = gb.load_results("run").scores
    ... except gb.InputError as error:
    ...     print(str(error).split(":")[0])
    run holds no run
    """
    results = Results(Path(out))
    # A run is still worth reading when its study has gone.
    with suppress(InputError):
        for tracked in tracked_experiments([], Path(out)) if read_origins(Path(out)) else ():
            if changed := (tracked.stale or []) + ["its study"] * tracked.edited:
                message = f"The results of {tracked.name} are older than {', '.join(changed)}."
                warnings.warn(message, stacklevel=2)
    return results
