"""The comparison figure, from arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from gatherbench.api.caller import warn_caller
from gatherbench.api.inputs import problem_of
from gatherbench.api.layout import Layout
from gatherbench.api.pairs import estimate_samples, labelled_axes, reference_samples
from gatherbench.data.gather import Gather
from gatherbench.data.labelled import is_labelled
from gatherbench.data.record import Record
from gatherbench.engine.problem import Spacing, make_problem
from gatherbench.errors import InputError
from gatherbench.evaluation.store import Trial
from gatherbench.plotting.comparison import comparison_figure


def plot(
    truth: ArrayLike,
    results: Mapping[str, ArrayLike],
    mask: ArrayLike | None = None,
    *,
    dt: float | None = None,
    dx: Spacing = 1.0,
    data: ArrayLike | None = None,
) -> Figure:
    """Draw the true gather, the input and one or more results side by side.

    Under each result are its difference from the truth, at the same clip level, and its f-k
    spectrum. A study draws the same figure for its cases.

    Parameters
    ----------
    truth : array_like
        The true gather, with one to four space axes and then time. For a volume, the figure shows
        one line near the middle. Masked samples, and NaN in an xarray or pandas object, are drawn
        as zeros and are not scored.
    results : mapping of str to array_like
        The results to draw, with their titles as the keys. Each must have the shape of ``truth``,
        or labels that match it as in `snr`. Masked samples in a result are drawn and scored as
        zeros, with a warning.
    mask : array_like of bool, optional
        True for each live trace that the methods were given. The SNR in the figure is measured on
        the missing traces, or on all traces if none is missing.
    dt : float
        The sample interval in seconds. It is required unless ``truth`` carries its own.
    dx : float or sequence of float, default 1.0
        The trace spacing in metres. With the default of 1, distances are shown in traces.
    data : array_like, optional
        The input that the methods were given. Pass it if the input had noise. Its masked traces
        count as missing. By default, the input is drawn as the live traces of ``truth``.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is 7.2 inches wide. Call its ``savefig`` to write a PDF or PNG file.

    Raises
    ------
    InputError
        If the shapes or the labels differ, or an array holds NaN or infinity.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> truth = np.sinc((np.arange(100) - 30 - 1.5 * np.arange(31)[:, None]) / 4)
    >>> live = gb.sampling(31, random=0.3)
    >>> filled = gb.reconstruct(truth * live[:, None], live, "pocs", dt=0.004)
    >>> gb.plot(truth, {"pocs": filled}, live, dt=0.004).savefig("pocs.pdf")
    """
    if not isinstance(results, Mapping):
        raise InputError('results must map titles to arrays, as in {"pocs": filled}.')
    if dt is None and isinstance(truth, Gather):
        dt = truth.dt
    samples = reference_samples(truth)
    layout = Layout(labelled_axes(truth))
    every_trace = np.ones([axis.size for axis in layout.space], bool)
    whole = problem_of(_with_zeros(truth, samples), every_trace, dt, dx).problem
    unknown = layout.samples(np.ma.getmaskarray(samples))
    known = np.asarray(~unknown.all(axis=-1))

    def in_order(name: str, array: Any) -> np.ndarray:
        """An array as a masked one, with its samples in the order of the drawn truth."""
        ordered = estimate_samples(name, array, truth, "the truth")
        if ordered.shape != samples.shape:
            raise InputError(f"{name} has shape {ordered.shape}, and the truth {samples.shape}.")
        return layout.samples(ordered)

    def checked(name: str, array: np.ndarray, used: np.ndarray) -> np.ndarray:
        """The array with zeros outside the ``used`` traces. An error in it gives its name."""
        zeroed = np.where(unknown, False, np.ma.filled(array, 0))
        try:
            return np.where(used[..., None], make_problem(zeroed, used, dt=whole.dt).data, 0)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    live = known
    if mask is not None:
        live = live & make_problem(whole.data, layout.mask(mask), dt=whole.dt).mask
    given = whole.data
    if data is not None:
        given = in_order("data", data)
        live = live & ~np.ma.getmaskarray(given).all(axis=-1)
    shown = {}
    for name, array in results.items():
        result = in_order(name, array)
        if np.any(np.ma.getmaskarray(result) & ~unknown):
            warn_caller(f"{name} has masked or NaN samples. They are drawn and scored as zeros.")
        shown[str(name)] = checked(name, result, known)
    record = Record(whole.data, whole.dt, whole.dx, known=known, source="")
    return comparison_figure(Trial("", 0, record, checked("data", given, live), live, {}), shown)


def _with_zeros(truth: Any, samples: np.ma.MaskedArray) -> Any:
    """The truth with its labels, and with zeros on its unknown samples."""
    if not is_labelled(truth):
        return samples.filled(0)
    if isinstance(truth, list | tuple):
        return [_with_zeros(item, reference_samples(item)) for item in truth]
    return truth.fillna(0)
