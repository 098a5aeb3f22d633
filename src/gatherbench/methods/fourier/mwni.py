"""Minimum weighted norm interpolation (MWNI), which fills irregularly missing traces up to 5D.

Many spectra fit the live traces equally well. The method prefers a spectrum whose energy lies at
the wavenumbers that are already strong. At each frequency, it finds the spectrum X that minimises

    ‖d − T Fᴴ X‖² + μ² Σ |X(k)|² / P(k),

where T selects the live traces and μ is the damping. The weight P is the smoothed power spectrum of
the previous estimate. The method makes several passes, and updates P for each.

Regular decimation makes replicas of each event in the spectrum, and P gives a replica the same
weight as the event. The basic method therefore cannot fill regularly decimated data. With
``dealias``, each pass multiplies P by weights from lower frequencies along the same dip:

    A(f, k) = Σ P(f/α, k/α) / α,    for α from 1.1 to 4,

with P scaled to a sum of 1 at each frequency. A true event has power along its dip at the lower
frequencies, and a replica does not. The first pass uses only the wavenumbers that the live traces
sample without aliasing. Each later pass uses the previous estimate, which extends the de-aliasing
to higher frequencies. The data must have some low frequencies that are not aliased.

Notes
-----
Operators: BlockMatrices, SpatialFourier, WavenumberFilter.
Solvers: DualCGLS, SmallDualCGLS.

References
----------
Liu, B., and M. D. Sacchi, 2004, Minimum weighted norm interpolation of seismic records:
Geophysics, 69(6), 1560–1568. doi:10.1190/1.1836829

See also Schonewille, M., A. Klaedtke, A. Vigner, J. Brittan,
and T. Martin, 2009, Seismic data regularization with the anti-alias anti-leakage Fourier
transform: First Break, 27(9), 85–92.

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "mwni", dt=0.004, passes=5)
>>> gb.snr(truth[~live], filled[~live]) > 30
True

With every second trace missing:

>>> live = np.arange(33) % 2 == 0
>>> filled = gb.reconstruct(truth * live[:, None], live, "mwni", dt=0.004, dealias=True)
>>> gb.snr(truth[~live], filled[~live]) > 25
True
"""

from functools import partial

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt

from gatherbench.analysis.noise import white_noise_level
from gatherbench.data.settings import Interval
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.methods.defaults import default_padding, whole_or_local
from gatherbench.methods.fourier._dealias import weights_from_lower_frequencies
from gatherbench.operators.fourier import SpatialFourier
from gatherbench.solvers.masked_fourier import minimum_weighted_norm, within_dips


class MwniParameters(Parameters):
    passes: PositiveInt = 4
    """The number of passes. Each pass updates the weights P and fits the data again."""
    iterations: PositiveInt = 8
    """The number of conjugate-gradient iterations in each pass."""
    damping: NonNegativeFloat = 0.05
    """The damping μ, relative to the largest weight. When denoising, the method adds more damping
    according to the estimated noise level."""
    dip_range: Interval | None = None
    """The lowest and the highest dip to allow, in samples per trace. The range applies to every
    space axis. By default, all wavenumbers are allowed."""
    dealias: bool = False
    """Weight each frequency by the dips that are present at lower frequencies. Use this for regular
    decimation. It is not meant for denoising a complete gather, where it can remove more signal."""


def run(problem: Problem, parameters: MwniParameters) -> np.ndarray:
    slices = to_frequency(problem.data, problem.dt)
    fourier = SpatialFourier(slices.values, default_padding(problem))
    allowed = np.ones((), bool)
    if parameters.dip_range:
        limits = np.tile(parameters.dip_range, (problem.space_axes, 1))
        allowed = within_dips(limits, slices.cycles_per_sample, fourier)
    noise = 0.0 if problem.keep_live else white_noise_level(problem.data, problem.mask)
    prior = None
    if parameters.dealias:
        prior = partial(
            weights_from_lower_frequencies, first_bin=slices.bins.start, mask=problem.mask
        )
    fit = minimum_weighted_norm(
        slices.values,
        problem.mask,
        fourier,
        allowed,
        passes=parameters.passes,
        iterations=parameters.iterations,
        damping=parameters.damping,
        noise=noise,
        prior=prior,
    )
    return slices.to_time(fit)


METHOD = Method(
    name="mwni",
    summary="Fits a spectrum by least squares, favouring strong wavenumbers (Liu, Sacchi).",
    run=run,
    parameters=MwniParameters,
    max_space_axes=4,
    candidates=whole_or_local,
)
