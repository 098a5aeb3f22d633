"""The library's functions on arrays. Each checks its arguments and calls `engine.run`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from gatherbench import engine
from gatherbench.analysis.leakage import measure_removal
from gatherbench.api.caller import warn_caller
from gatherbench.api.inputs import problem_of
from gatherbench.data.gather import Gather
from gatherbench.engine.method import Method
from gatherbench.engine.problem import Problem, Result, Spacing
from gatherbench.engine.registry import DEFAULT_METHOD
from gatherbench.evaluation.uncertainty import Assessment, assess_result
from gatherbench.plugins.lookup import MethodChoice, find_method
from gatherbench.runtime.progress import showing_progress


def _split_options(
    method: Method, parameters: dict[str, Any], **options: Any
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The method's parameters, and the options that were given and are meant for gatherbench.

    A plug-in may have a parameter of its own with the name of an option, such as ``axes``. The
    value then goes to the plug-in.
    """
    parameters = dict(parameters)
    remaining = {}
    for name, value in options.items():
        if value is None:
            continue
        if name in method.parameters.model_fields:
            parameters[name] = value
        else:
            remaining[name] = value
    return parameters, remaining


def _run(
    method: Method, problem: Problem, parameters: dict[str, Any], progress: bool | None
) -> Result:
    """Call the engine, with a progress bar if one is wanted."""
    parameters, options = _split_options(method, parameters, progress=progress)
    with showing_progress(method.name, bool(options.get("progress"))):
        return engine.run(method, problem, parameters)


def reconstruct(
    data: ArrayLike | Gather,
    mask: ArrayLike | None = None,
    method: MethodChoice = DEFAULT_METHOD,
    *,
    dt: float | None = None,
    dx: Spacing = 1.0,
    keep_live: bool = True,
    positions: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    origin: Spacing | None = None,
    sources: ArrayLike | None = None,
    receivers: ArrayLike | None = None,
    progress: bool | None = None,
    **parameters: Any,
) -> Any:
    """Interpolate the missing traces of a gather.

    Where the live traces are muted, the filled traces are muted too. The function warns if ``dt``
    looks like milliseconds, or if the first axis looks like time. It raises an error if the mask
    looks inverted.

    A labelled array is one with named dimensions or coordinates, such as an xarray DataArray. If
    ``data`` and another argument are both labelled, they are matched by those labels. If ``mask``
    is itself a masked array, its masked entries count as missing traces.

    Parameters
    ----------
    data : array_like, masked array, Gather or xarray.DataArray
        The traces, with one to four space axes and time as the last axis. A trace counts as missing
        if it is masked in a masked array, dead in a `Gather`, or all NaN in a DataArray. In a
        DataArray, the time axis is found by its name, and the coordinates give ``dt`` and ``dx``.
        The samples of a missing trace are ignored.
    mask : array_like of bool, optional
        True for each live (recorded) trace and false for each missing one, with the shape
        ``data.shape[:-1]``. By default, the traces that are all zeros are missing.
    method : str or callable, default "auto"
        The method to use. Give a name that ``gatherbench methods`` lists, or a plug-in, which is
        your own function or the file that holds it.
    dt : float
        The sample interval in seconds. It is required unless ``data`` carries its own.
    dx : float or sequence of float, default 1.0
        The trace spacing. Give one value, or one for each space axis.
    keep_live : bool, default True
        If true, the live traces are returned unchanged. If false, they are replaced by the method's
        estimate too, which interpolates and denoises in one step.
    positions : array_like, optional
        The true position of each trace, measured from the first grid node in the unit of ``dx``.
        The shape is that of ``mask``, plus a last axis with one coordinate for each space axis.
        With one space axis, the shape of ``mask`` is enough. Only the methods listed as off-grid
        use the positions. By default, each trace lies on its grid node. For a missing trace, give
        the position at which you want it.
    axes : str or sequence of str, optional
        The names of the space axes, which tell a method which axes are offsets. Examples are
        ``"offset"``, ``"midpoint-offset"`` and ``("inline", "crossline", "offset")``. The option
        ``--axes`` takes the same names.
    origin : sequence of float, optional
        The coordinates of the first grid node, in the unit of ``dx``. They tell a method where zero
        offset is.
    sources, receivers : array_like, optional
        The source and receiver positions, as x and y or as x alone. If ``data`` is (shot, receiver,
        time), give ``sources`` a row for each shot and ``receivers`` a row for each receiver. If
        the spread moves, give ``receivers`` the shape (shot, receiver, 2). If ``data`` is a list of
        traces, give both arrays a row for each trace. Use the same unit for both. `auto` and
        `kriging` then fill the traces at their true positions, with raw amplitudes. A plug-in
        receives the positions if it has arguments with these names. Other methods ignore them.
    progress : bool, optional
        If true, show a progress bar. By default, none is shown.
    **parameters
        The parameters of the method, which `methods` describes. Every method also takes ``window``
        and ``overlap``. The window size is a number of traces, or (traces, samples). The overlap is
        a fraction of that size, or a number of traces or samples.

    Returns
    -------
    numpy.ndarray, or the kind of container given
        The filled gather. It has the shape of ``data``, and keeps any headers or coordinates. The
        samples are float32 if the input is single precision or integers of up to 16 bits. Otherwise
        they are float64.

    Raises
    ------
    InputError
        If an argument is wrong. The message says what is wrong and how to correct it.
    NotApplicable
        If the method cannot process these data. The message lists the methods that can.

    See Also
    --------
    assess : The same result, with the errors to expect of it.
    denoise : Attenuate noise, and fill nothing.

    Examples
    --------
    A dipping event, with every third trace missing:

    >>> import numpy as np, gatherbench as gb
    >>> truth = np.sinc((np.arange(100) - 30 - 1.5 * np.arange(31)[:, None]) / 4)
    >>> live = np.arange(31) % 3 != 1
    >>> filled = gb.reconstruct(truth * live[:, None], live, dt=0.004)
    >>> gb.snr(truth[~live], filled[~live]) > 25
    True

    A survey of nine shots, of which the fifth is missing:

    >>> sources, receivers = 20.0 * np.arange(9), 10.0 * np.arange(17)
    >>> arrivals = np.hypot(20, (receivers - sources[:, None]) / 5)
    >>> truth = np.sinc((np.arange(64) - arrivals[..., None]) / 3)
    >>> live = np.ones((9, 17), bool)
    >>> live[4] = False
    >>> data = truth * live[..., None]
    >>> filled = gb.reconstruct(data, live, dt=0.004, sources=sources, receivers=receivers)
    >>> gb.snr(truth[4], filled[4]) > 20
    True
    """
    method = find_method(method)
    parameters, geometry = _split_options(
        method, parameters, axes=axes, origin=origin, sources=sources, receivers=receivers
    )
    problem, wrap, _ = problem_of(
        data, mask, dt, dx, keep_live=keep_live, positions=positions, **geometry
    )
    return wrap(_run(method, problem, parameters, progress).data)


def denoise(
    data: ArrayLike | Gather,
    method: MethodChoice = DEFAULT_METHOD,
    *,
    dt: float | None = None,
    dx: Spacing = 1.0,
    mask: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    origin: Spacing | None = None,
    sources: ArrayLike | None = None,
    receivers: ArrayLike | None = None,
    progress: bool | None = None,
    **parameters: Any,
) -> Any:
    """Attenuate the noise in a gather, without filling its missing traces.

    Missing traces are returned as zeros, and muted samples stay zero. A trace with too few live
    neighbours is returned unchanged.

    The function warns if the removed energy looks like signal. That check ignores the traces on
    which hum or other erratic noise was found. It is skipped for `ground-roll`, which is meant to
    remove coherent energy.

    Parameters
    ----------
    data : array_like, masked array, Gather or xarray.DataArray
        The traces, with one to four space axes and time as the last axis. A trace counts as missing
        if it is masked in a masked array, dead in a `Gather`, or all NaN in a DataArray. In a
        DataArray, the time axis is found by its name, and the coordinates give ``dt`` and ``dx``.
    method : str or callable, default "auto"
        The method to use. Give a name that ``gatherbench methods`` lists, or a plug-in, which is
        your own function or the file that holds it. The method must be one that denoises.
    dt : float
        The sample interval in seconds. It is required unless ``data`` carries its own.
    dx : float or sequence of float, default 1.0
        The trace spacing. Give one value, or one for each space axis.
    mask : array_like of bool, optional
        True for each live (recorded) trace and false for each missing one, with the shape
        ``data.shape[:-1]``. By default, the traces that are all zeros are missing.
    positions : array_like, optional
        The true position of each trace, measured from the first grid node in the unit of ``dx``.
        The shape is that of ``mask``, plus a last axis with one coordinate for each space axis.
        With one space axis, the shape of ``mask`` is enough. Only the methods listed as off-grid
        use the positions. By default, each trace lies on its grid node.
    axes : str or sequence of str, optional
        The names of the space axes, which tell a method which axes are offsets. Examples are
        ``"offset"``, ``"midpoint-offset"`` and ``("inline", "crossline", "offset")``.
    origin : sequence of float, optional
        The coordinates of the first grid node, in the unit of ``dx``. They tell a method where zero
        offset is.
    sources, receivers : array_like, optional
        The source and receiver positions, as x and y or as x alone. If ``data`` is (shot, receiver,
        time), give ``sources`` a row for each shot and ``receivers`` a row for each receiver. For
        one shot as (trace, time), give ``sources`` one row and ``receivers`` a row for each trace.
        `ground-roll` computes its offsets from these positions, and then ignores the offsets in the
        headers. A plug-in receives the positions if it has arguments with these names. Other
        methods work on the regular grid.
    progress : bool, optional
        If true, show a progress bar. By default, none is shown.
    **parameters
        The parameters of the method, which `methods` describes. Every method also takes ``window``
        and ``overlap``. The window size is a number of traces, or (traces, samples). The overlap is
        a fraction of that size, or a number of traces or samples.

    Returns
    -------
    numpy.ndarray, or the kind of container given
        The denoised gather. It has the shape of ``data``, and keeps any headers or coordinates. The
        samples are float32 if the input is single precision or integers of up to 16 bits. Otherwise
        they are float64.

    Raises
    ------
    InputError
        If an argument is wrong. The message says what is wrong and how to correct it.
    NotApplicable
        If the method does not denoise, or cannot process these data.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> truth = np.sinc((np.arange(100) - 30 - 1.5 * np.arange(31)[:, None]) / 4)
    >>> noisy = truth + 0.2 * np.random.default_rng(0).normal(size=truth.shape)
    >>> round(gb.snr(truth, noisy))
    0
    >>> gb.snr(truth, gb.denoise(noisy, dt=0.004)) > 10
    True
    """
    method = find_method(method)
    parameters, geometry = _split_options(
        method, parameters, axes=axes, origin=origin, sources=sources, receivers=receivers
    )
    problem, wrap, _ = problem_of(
        data,
        mask,
        dt,
        dx,
        needs_offsets=method.needs_offsets,
        keep_live=False,
        positions=positions,
        fill=False,
        **geometry,
    )
    result = _run(method, problem, parameters, progress)
    if method.removes_coherent_noise:
        return wrap(result.data)
    removal = measure_removal(problem.data, result.data, problem.mask, result.bad_traces())
    if removal.looks_like_signal:
        warn_caller(
            f"{method.name} removed {removal.share:.1%} of the energy, and that looks like signal: "
            "it follows the events, or is alike from trace to trace. Look at the difference."
        )
    return wrap(result.data)


def assess(
    data: ArrayLike | Gather,
    mask: ArrayLike | None = None,
    method: MethodChoice = DEFAULT_METHOD,
    *,
    dt: float | None = None,
    dx: Spacing = 1.0,
    positions: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    origin: Spacing | None = None,
    sources: ArrayLike | None = None,
    receivers: ArrayLike | None = None,
    **parameters: Any,
) -> Assessment:
    """Interpolate the missing traces of a gather, and predict the error of the filled traces.

    Use this function to judge a result when you do not have the true traces. The predicted error is
    the difference from what would have been recorded. It therefore includes the noise that the
    missing traces would have had.

    Parameters
    ----------
    data : array_like, masked array, Gather or xarray.DataArray
        The traces, with one to four space axes and time as the last axis. A trace counts as missing
        if it is masked in a masked array, dead in a `Gather`, or all NaN in a DataArray. In a
        DataArray, the time axis is found by its name, and the coordinates give ``dt`` and ``dx``.
    mask : array_like of bool, optional
        True for each live (recorded) trace and false for each missing one, with the shape
        ``data.shape[:-1]``. By default, the traces that are all zeros are missing.
    method : str or callable, default "auto"
        The method to use. Give a name that ``gatherbench methods`` lists, or a plug-in, which is
        your own function or the file that holds it.
    dt : float
        The sample interval in seconds. It is required unless ``data`` carries its own.
    dx : float or sequence of float, default 1.0
        The trace spacing. Give one value, or one for each space axis.
    positions : array_like, optional
        The true position of each trace, measured from the first grid node in the unit of ``dx``.
        The shape is that of ``mask``, plus a last axis with one coordinate for each space axis.
        With one space axis, the shape of ``mask`` is enough. Only the methods listed as off-grid
        use the positions. By default, each trace lies on its grid node.
    axes : str or sequence of str, optional
        The names of the space axes, which tell a method which axes are offsets. Examples are
        ``"offset"``, ``"midpoint-offset"`` and ``("inline", "crossline", "offset")``.
    origin : sequence of float, optional
        The coordinates of the first grid node, in the unit of ``dx``. They tell a method where zero
        offset is.
    sources, receivers : array_like, optional
        The source and receiver positions, as x and y or as x alone. If ``data`` is (shot, receiver,
        time), give ``sources`` a row for each shot and ``receivers`` a row for each receiver. If
        ``data`` is a list of traces, give both arrays a row for each trace. With a method that uses
        these positions, ``notes["snr_db_by_hole"]`` gives the predicted SNR for each kind of gap,
        such as missing shots or dead traces. Every trace then has the same weight in the SNR,
        whatever its amplitude.
    **parameters
        The parameters of the method, which `methods` describes. Every method also takes ``window``
        and ``overlap``. The window size is a number of traces, or (traces, samples). The overlap is
        a fraction of that size, or a number of traces or samples.

    Returns
    -------
    Assessment
        The filled gather and its predicted errors, in the attributes ``filled``, ``snr_db``,
        ``error_bar``, ``trace_error``, ``interference`` and ``notes``. The arrays are plain NumPy
        arrays with time last, whatever the type of ``data``.

    Raises
    ------
    InputError
        If an argument is wrong. The message says what is wrong and how to correct it.
    NotApplicable
        If the method cannot process these data.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> data = np.sinc((np.arange(100) - 30 - 1.5 * np.arange(31)[:, None]) / 4)
    >>> data += 0.03 * np.random.default_rng(0).normal(size=data.shape)
    >>> live = np.arange(31) % 3 != 1
    >>> found = gb.assess(data, live, dt=0.004)
    >>> abs(found.snr_db - gb.snr(data[~live], found.filled[~live])) < 2
    True
    """
    method = find_method(method)
    parameters, geometry = _split_options(
        method, parameters, axes=axes, origin=origin, sources=sources, receivers=receivers
    )
    problem, _, layout = problem_of(data, mask, dt, dx, positions=positions, **geometry)
    found = assess_result(method, problem, parameters, engine.run(method, problem, parameters))
    return replace(
        found,
        filled=layout.unsorted(found.filled),
        error_bar=layout.unsorted(found.error_bar),
        trace_error=layout.unsorted(found.trace_error),
    )
