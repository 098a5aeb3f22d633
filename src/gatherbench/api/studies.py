"""Running a study, and reading its results."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gatherbench.api.caller import warn_caller
from gatherbench.api.dictionary import study_file
from gatherbench.errors import InputError, RunFailed, suggest
from gatherbench.evaluation.archive import Archive
from gatherbench.evaluation.leaderboard import leaderboard
from gatherbench.evaluation.store import DatasetResults
from gatherbench.evaluation.tables import ZERO_FILL, Row, ranking_score, read_table
from gatherbench.report.answer import Answer, answer_paragraphs, read_answers
from gatherbench.report.latex import results_table
from gatherbench.report.stored_rivals import NO_STORED_RIVAL
from gatherbench.runtime.termination import clean_up_on_sigterm
from gatherbench.study.baselines import read_origins, tracked_experiments
from gatherbench.study.names import WORK, safe_name
from gatherbench.workflow.jobs import ANSWER
from gatherbench.workflow.run import run_experiments

_DICTIONARY_FOLDER = "from-python"
"""The folder of a run that holds the files of a study that was given as a dictionary."""


class Arrays(NamedTuple):
    """The gathers of one method on one case and seed."""

    truth: np.ndarray
    input: np.ndarray
    """What the method was given: the truth with its noise, and zeros on the missing traces."""
    mask: np.ndarray
    """True on the live traces of the input."""
    result: np.ndarray


class Results:
    """The scores and gathers from one run of a study, as `compare` and `load_results` return them.

    Examples
    --------
    These examples read the run that the example of `compare` writes.

    >>> import gatherbench as gb
    >>> results = gb.load_results("run")
    >>> results.folder.name, len(results.scores)
    ('run', 3)
    """

    def __init__(self, out: Path) -> None:
        self.folder = out.resolve()
        path = out / "results" / "scores.csv"
        if not path.exists():
            raise InputError(f"{out} holds no run: {path} does not exist.")
        self._rows = read_table(path, ("experiment", "case", "method", "seed", "status"))
        self._answers = read_answers(out / ANSWER)

    def __repr__(self) -> str:
        return f"<Results of {len(self._rows)} runs in {self.folder}>"

    def _repr_html_(self) -> str:
        """What a notebook shows: each study's answer."""
        parts = [f"<p><code>{escape(repr(self))}</code></p>"]
        for name, answer in self._answers.items():
            if len(self._answers) > 1:
                parts.append(f"<h4>{escape(name)}</h4>")
            parts.append(answer._repr_html_())
        return "".join(parts)

    def answer(self, experiment: str | None = None) -> Answer:
        """Summarise in words how your methods compare with the others.

        The ``compare`` command prints the same summary. If the study has only built-in methods, the
        summary compares the best method with the second best.

        Parameters
        ----------
        experiment : str, optional
            The name of the experiment to summarise. It is needed only if the run has several
            experiments.

        Returns
        -------
        Answer
            The summary, which prints as plain sentences. Its ``paragraphs`` give the rank of each
            of your methods, how far it is ahead of or behind the best other method, and whether
            that difference is significant. Its ``notes`` name the settings that limit the
            comparison. Its ``own_methods`` lists your methods.

        Examples
        --------
        >>> import gatherbench as gb
        >>> print(gb.load_results("run").answer())  # doctest: +ELLIPSIS
        pocs ranks 1 of 3, with ... It leads the next method, linear, by ...
        """
        name = self._experiment(experiment)
        if name in self._answers:
            return self._answers[name]
        # A run of an earlier release does not say which methods are the user's.
        return Answer([], answer_paragraphs(self._ranked(name), own=()), notes=[])

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A pandas table of the scores, with a row for each case, method and seed.

        The table has the columns of ``scores.csv``. It also has the column ``snr``, which is the
        score that ranks the methods.

        Examples
        --------
        >>> import gatherbench as gb
        >>> scores = gb.load_results("run").scores
        >>> scores.sort_values("snr").method.tolist()
        ['zero-fill', 'linear', 'pocs']
        """
        frame = pd.DataFrame(self._rows).drop(columns="format", errors="ignore")
        frame.insert(5, "snr", [ranking_score(row) for row in self._rows])
        empty = [name for name in frame if frame[name].isna().all()]
        return frame.astype(dict.fromkeys(empty, float))

    def leaderboard(self, experiment: str | None = None) -> pd.DataFrame:
        """Rank the methods by their mean SNR, over the cases and seeds that they share.

        Parameters
        ----------
        experiment : str, optional
            The name of the experiment to rank. It is needed only if the run has several
            experiments.

        Returns
        -------
        pandas.DataFrame
            A table with a row for each method, best first. It gives the ``rank``, the mean ``snr``,
            the half-width of its 95 % confidence ``interval``, and the ``significance``. Further
            columns give the means of the other scores, and the numbers of ``cases``, ``runs`` and
            ``surveys``. Here a run is one case at one seed. A method that lacks one of the shared
            runs has no rank and no means. The interval needs at least three surveys. A score that
            no method has is left out.

        Examples
        --------
        >>> import gatherbench as gb
        >>> board = gb.load_results("run").leaderboard()
        >>> bool(board.snr["pocs"] > board.snr["linear"])
        True
        """
        name = self._experiment(experiment)
        own = self._answers[name].own_methods if name in self._answers else []
        records = [
            {
                "method": row.method,
                "rank": row.rank,
                "snr": row.snr.mean if row.snr else None,
                "interval": row.snr.margin if row.snr else None,
                "significance": row.significance,
                **row.means,
                "cases": row.cases,
                "runs": row.runs,
                "surveys": row.surveys,
            }
            for row in leaderboard(self._ranked(name), own=own)
        ]
        board = pd.DataFrame(records).set_index("method").astype({"snr": float, "interval": float})
        empty = [column for column in board if board[column].isna().all()]
        return board.drop(columns=[column for column in empty if column not in ("snr", "interval")])

    def latex(self, metric: str = "snr", by: str = "dataset", experiment: str | None = None) -> str:
        """Make a LaTeX table of the methods' scores, to put in a paper.

        Parameters
        ----------
        metric : str, default "snr"
            The score to show. It can be any numeric column of ``scores``.
        by : str, default "dataset"
            Use ``"dataset"`` to show a score for each dataset, or ``"case"`` for each case.
        experiment : str, optional
            The name of the experiment to show. It is needed only if the run has several
            experiments.

        Returns
        -------
        str
            The table's LaTeX source.

        Examples
        --------
        >>> import gatherbench as gb
        >>> table = gb.load_results("run").latex(by="case")
        >>> "tabular" in table and "pocs" in table
        True
        """
        name = self._experiment(experiment)
        origin = read_origins(self.folder).get(name, {})
        title = origin.get("title") or name
        lower_is_better = origin.get("lower_is_better", ())
        return results_table(self._ranked(name), metric, by, title, lower_is_better)

    def arrays(
        self, case: str, method: str, seed: int = 0, experiment: str | None = None
    ) -> Arrays:
        """Load the truth, the input and one method's result for one case.

        Parameters
        ----------
        case : str
            The name of the case, as in the ``case`` column of ``scores``, such as ``"dip.gap"``.
        method : str
            The method's name in the study.
        seed : int, default 0
            The number of the repeat to load, counted from 0.
        experiment : str, optional
            The name of the experiment. It is needed only if several experiments in the run have
            this case.

        Returns
        -------
        Arrays
            A named tuple of four arrays: ``truth``, ``input``, ``mask`` and ``result``. The input
            is what the method was given, and the mask is true for its live traces.

        Examples
        --------
        >>> import gatherbench as gb
        >>> truth, data, mask, result = gb.load_results("run").arrays("dip.gap", "pocs")
        >>> result.shape, int((~mask).sum())
        ((21, 50), 3)
        """
        row = self._row(case, method, seed, experiment)
        if row["status"] != "ok":
            raise InputError(f"{method} has no result on {case}: {row['reason']}")
        stored = self._stored_dataset(row["experiment"], case)
        trial = next(trial for trial in stored.trials(case) if trial.seed == seed)
        result = trial.data if method == ZERO_FILL else trial.result(method)
        return Arrays(trial.truth, trial.data, trial.mask, result)

    def _row(self, case: str, method: str, seed: int, experiment: str | None) -> Row:
        """The one row of the scores that has these values."""
        rows = [row for row in self._rows if experiment in (None, row["experiment"])]
        for key, value in (("case", case), ("method", method), ("seed", seed)):
            known = {str(row.get(key)) for row in rows}
            rows = [row for row in rows if row.get(key) == value]
            if not rows:
                raise InputError(f"There is no {key} {value!r}. {suggest(value, known)}")
        if len(rows) > 1:
            raise InputError(f"Several experiments have {case}. Name one as experiment.")
        return rows[0]

    def _stored_dataset(self, experiment: str, case: str) -> DatasetResults:
        """The stored arrays of the dataset that a case belongs to."""
        work = self.folder / WORK
        for samples in (work / safe_name(experiment)).glob("*/samples.npz"):
            inputs = Archive(str(samples)).description["inputs"]
            if any(entry["case"] == case for entry in inputs):
                # Oldest first, so that an entry's results overrule those of one that it replaced.
                results = sorted(samples.parent.glob("by-*.npz"), key=os.path.getmtime)
                model = samples.with_name("model.npz")
                return DatasetResults(str(model), str(samples), list(map(str, results)))
        raise InputError(f"The arrays of {case} are gone from {work}.")

    def _experiment(self, name: str | None) -> str:
        """The name of the chosen experiment, or of the only one."""
        names = list(dict.fromkeys(row["experiment"] for row in self._rows))
        if name not in names and (name or len(names) > 1):
            raise InputError(f"Name one of this run's experiments. {suggest(name, names)}")
        return name or names[0]

    def _ranked(self, experiment: str | None) -> list[Row]:
        """An experiment's rows, without those of the cases that its study leaves unranked."""
        name = self._experiment(experiment)
        unranked = read_origins(self.folder).get(name, {}).get("unranked", ())
        rows = [row for row in self._rows if row["experiment"] == name]
        rows = [row for row in rows if row["case"] not in unranked]
        if not rows:
            raise InputError(f"{name} has no ranked case.")
        return rows


def compare(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = ".",
    *,
    cores: int | None = None,
    force: bool = False,
    all_figures: bool = False,
) -> Results:
    """Compare methods by running a study, and return their scores.

    A study lists the datasets, sampling patterns, noise and methods to compare. Each combination of
    a dataset, a pattern and a noise setting is called a case. The function runs every method on
    every case. If you run the study again in the same folder, only the steps affected by a change
    are repeated.

    If a method fails, the function warns and keeps the results of the other methods. A benchmark
    comes with stored scores of other methods to compare with. The function also warns if one of
    your settings means that those scores cannot be used for some cases.

    Parameters
    ----------
    study : str, path-like or dict
        The path of a study file, the name of an experiment that comes with gatherbench, or a
        dictionary with the keys of a study file. In a dictionary, a method, metric, pattern or
        model may be a Python function, such as one defined in a notebook. A dataset may be
        ``{"data": array, "dt": 0.004}``. Paths in a dictionary are relative to the current folder.
    out : str or path-like, default "."
        The folder in which to write the results.
    cores : int, optional
        The number of jobs to run at once. The default is the number of processor cores.
    force : bool, default False
        If true, repeat every step even if nothing has changed. This includes any training.
    all_figures : bool, default False
        If true, draw a figure for every case. By default, a study of more than 12 cases gets only a
        few figures.

    Returns
    -------
    Results
        The results of the run. Use ``answer()`` for a summary in words, which is also what a
        notebook displays. ``scores``, ``leaderboard()`` and ``latex(metric)`` give tables, and
        ``arrays(case, method, seed)`` gives the gathers.

    Raises
    ------
    InputError
        If the study has a mistake. The message gives the line of the file, or the keys of the
        dictionary, where the mistake is.
    RuntimeError
        If a step of the run fails, other than a method itself.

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
    >>> results.arrays("dip.gap", "pocs").result.shape
    (21, 50)
    """
    with clean_up_on_sigterm(), _name_or_file(study, Path(out)) as name:
        finished = run_experiments([name], Path(out), cores, force=force, all_figures=all_figures)
    if not finished:
        raise RunFailed(f"A step failed. Its log is in {Path(out) / 'results' / 'logs'}.")
    results = Results(Path(out))
    failed = [row for row in results._rows if row["status"] == "failed"]
    for message in dict.fromkeys(f"{row['method']} failed: {row['reason']}" for row in failed):
        warn_caller(message)
    for answer in results._answers.values():
        for note in answer.notes:
            if note.startswith(NO_STORED_RIVAL):
                warn_caller(note)
    return results


@contextmanager
def _name_or_file(study: Any, out: Path) -> Iterator[str]:
    """A study as the workflow takes it. A dictionary is written to a file in the run's folder."""
    if isinstance(study, str | os.PathLike):
        yield os.fspath(study)
        return
    if not isinstance(study, Mapping):
        raise InputError(
            f"study must be a file, a name or a dictionary, not a {type(study).__name__}. To "
            'compare a function, pass {"extends": "field", "methods": [function]}.'
        )
    if out.exists() and not out.is_dir():
        raise InputError(f"The run needs a folder, and {out} is a file.")
    is_new = not out.exists()
    try:
        with study_file(study, out / _DICTIONARY_FOLDER) as path:
            yield str(path)
    except InputError:
        # As with a file, a mistake in the study leaves no folder behind.
        if is_new and not (out / "results").exists():
            shutil.rmtree(out, ignore_errors=True)
        raise


def load_results(out: str | os.PathLike[str] = ".") -> Results:
    """Load the results of a study that was run earlier.

    The function warns if the study, or the code or files that it uses, have changed since the run.

    Parameters
    ----------
    out : str or path-like, default "."
        The folder that holds the run. It is the ``out`` that was given to `compare`.

    Returns
    -------
    Results
        The results of the run. Use ``answer()`` for a summary in words, which is also what a
        notebook displays. ``scores``, ``leaderboard()`` and ``latex(metric)`` give tables, and
        ``arrays(case, method, seed)`` gives the gathers.

    Raises
    ------
    InputError
        If the folder holds no run.

    Examples
    --------
    This reads the run that the example of `compare` writes.

    >>> import gatherbench as gb
    >>> gb.load_results("run").scores.case.unique().tolist()
    ['dip.gap']
    """
    results = Results(Path(out))
    # A run is still worth reading when its study has gone.
    with suppress(InputError):
        _warn_if_stale(Path(out))
    return results


def _warn_if_stale(out: Path) -> None:
    """Warn of each experiment whose study or sources have changed since the run."""
    if not read_origins(out):
        return
    for tracked in tracked_experiments([], out):
        changed = list(tracked.stale or [])
        if tracked.edited:
            changed.append("its study")
        if changed:
            warn_caller(f"The results of {tracked.name} are older than {', '.join(changed)}.")
