"""The ordinary f-k dip filter, which removes energy outside a range of dips.

The dips to keep form a fan in the f-k plane. The weight W is 1 inside the fan, and tapers to 0
outside it. With F for the f-k transform, the filtered gather is

    Fᴴ W F d.

Missing traces are filled before the filter is applied. The method finds the spectrum D that
minimises ‖d − T Fᴴ W D‖² + μ² ‖D‖², where T selects the live traces and μ is a fixed damping. The
missing traces are then taken from Fᴴ W D.

Notes
-----
Operators: BlockMatrices, Diagonal, SpatialFourier, WavenumberFilter.
Solvers: DualCGLS, SmallDualCGLS.

References
----------
Embree, P., J. P. Burg, and M. M. Backus, 1963, Wide-band velocity filtering — the pie-slice
process: Geophysics, 28(6), 948–974.

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "fk-dip-filter", dt=0.004, dip_range=(0, 2))
>>> gb.snr(truth[~live], filled[~live]) > 15
True
"""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat

from gatherbench.analysis.dips import dip_range
from gatherbench.data.settings import Interval
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.operators.fourier import SpatialFourier
from gatherbench.operators.sampling import weighting
from gatherbench.solvers.masked_fourier import fit_on_support

_TIME_PADDING = 1.5
"""The filter smears events in time, and they must not wrap round."""
_FILL_ITERATIONS = 20
_FILL_DAMPING = 0.1
"""A wide fan has more coefficients than there are live traces, so the fill must be damped."""


class DipFilterParameters(Parameters):
    dip_range: Interval | None = None
    """The lowest and the highest dip to keep, in samples per trace. By default, the range spans the
    dominant events in the data."""
    taper: PositiveFloat = 2.0
    """The width over which the filter falls to zero outside ``dip_range``, in wavenumber bins of
    the unpadded transform."""
    padding: Annotated[float, Field(ge=1)] = 2.0
    """The length of the space axis after padding with zeros, divided by the number of traces."""


def build_fan(
    limits: tuple[float, float], frequencies: np.ndarray, wavenumbers: np.ndarray, taper: float
) -> np.ndarray:
    """The weights W[f, k], which are 1 between the two dips and wrap round where those alias.

    Outside the fan they fall to 0 over ``taper`` cycles per trace.
    """
    from_centre = wavenumbers + np.mean(limits) * frequencies[:, None]
    wrapped_distance = np.abs(from_centre - np.round(from_centre))
    half_width = np.ptp(limits) / 2 * frequencies[:, None]
    along_taper = np.clip((wrapped_distance - half_width) / taper, 0, 1)
    return np.cos(np.pi / 2 * along_taper) ** 2


def run(problem: Problem, parameters: DipFilterParameters) -> np.ndarray:
    limits = parameters.dip_range or dip_range(problem.data, problem.mask)[0]
    slices = to_frequency(problem.data, problem.dt, padding=_TIME_PADDING)
    fourier = SpatialFourier(slices.values, parameters.padding)
    taper = parameters.taper / problem.mask.size
    fan = build_fan(limits, slices.cycles_per_sample, fourier.wavenumbers[0], taper)
    values = slices.values
    if not problem.mask.all():
        filled = fit_on_support(values, problem.mask, fourier, fan, _FILL_ITERATIONS, _FILL_DAMPING)
        values = np.where(problem.mask, values, filled)
    keep_fan = weighting(fan, fan.astype(values.dtype))
    return slices.to_time(fourier.H @ keep_fan @ fourier @ values)


METHOD = Method(
    name="fk-dip-filter",
    summary="Keeps the events within a range of dips, with an ordinary f-k fan filter.",
    run=run,
    parameters=DipFilterParameters,
)
