"""Damped multichannel singular spectrum analysis (MSSA), which suits a few linear events.

At each frequency, the traces are arranged in a Hankel matrix, in which each anti-diagonal repeats
one trace's value. If the data hold r linear events, this matrix has rank r. Noise and missing
traces raise the rank, so reducing the rank recovers the events.

The method keeps the r largest singular values σᵢ. It damps each of them according to the largest
singular value that was dropped:

    σᵢ ← σᵢ (1 − (σᵣ₊₁ / σᵢ)ᴷ).

Averaging each anti-diagonal then turns the matrix back into traces. If traces are missing, the
method puts the live traces back and repeats these steps.

Notes
-----
Operators: Hankel.
Solvers: DampedRankReduction.

References
----------
Oropeza, V., and M. Sacchi, 2011, Simultaneous seismic data denoising and reconstruction via
multichannel singular spectrum analysis: Geophysics, 76(3), V25–V32. doi:10.1190/1.3552706

Chen, Y., D. Zhang, Z. Jin, X. Chen, S. Zu, W. Huang, and S. Gan, 2016, Simultaneous denoising and
reconstruction of 5-D seismic data via damped rank-reduction method: Geophysical Journal
International, 206(3), 1695–1717. doi:10.1093/gji/ggw230

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "rank-reduction", dt=0.004, rank=1)
>>> gb.snr(truth[~live], filled[~live]) > 25
True
"""

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from gatherbench.data.settings import Band
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Candidate, Method, Parameters, Problem
from gatherbench.methods.defaults import local_window, whole_or_local
from gatherbench.operators.hankel import Hankel
from gatherbench.solvers.rank_reduction import DampedRankReduction

_FREQUENCIES_FOR_RANK = 12
"""The rank is read from this many of the strongest frequencies, where noise matters least."""
_WEAKEST_EVENT = 0.02
"""A singular value below this share of the largest counts as no event, even without noise."""
_HIDDEN_EVENTS = 2
"""Missing traces raise the noise floor and hide weak events, so the rank allows for this many."""
_HIGHEST_ESTIMATED_RANK = 8
"""A higher rank keeps much of the noise, and of the pattern of the missing traces."""
_LONGEST_LAG_ON_A_LINE = 32
"""This bounds the shorter side of a line's Hankel matrix, and so the cost of its reduction."""
_LONGEST_LAG_IN_A_VOLUME = 10
"""The lags of a volume's two axes multiply, so each is shorter than a line's."""


class RankReductionParameters(Parameters):
    rank: PositiveInt | None = None
    """The number r of singular values to keep. By default, the method counts the singular values
    that stand out from the rest, and adds 2 if traces are missing. The default is at most 8."""
    damping: PositiveFloat = 3.0
    """The exponent K in the equation. A larger value damps the singular values less."""
    iterations: PositiveInt = 15
    """The number of rank reductions if traces are missing. A complete gather needs only one."""
    band: Band | None = None
    """The lowest and the highest frequency to process, in Hz. By default, the method uses the band
    that holds the data's energy."""


def estimate_rank(hankel: Hankel, slices: np.ndarray, mask: np.ndarray) -> int:
    """The number of singular values that stand clear of the rest, at the strongest frequencies."""
    rows = slices.reshape(len(slices), -1)
    strongest = np.argsort(np.sum(np.abs(rows) ** 2, axis=1))[-_FREQUENCIES_FOR_RANK:]
    matrices = rows[strongest][:, hankel.index].reshape(-1, *hankel.dimsd[1:])
    values = np.linalg.svdvals(matrices).mean(axis=0)
    threshold = max(_WEAKEST_EVENT * values[0], 2 * np.median(values))
    rank = int(np.sum(values > threshold))
    if not mask.all():
        rank += _HIDDEN_EVENTS
    return max(1, min(rank, len(values) // 2, _HIGHEST_ESTIMATED_RANK))


def rising_ranks(rank: int, iterations: int) -> np.ndarray:
    """The rank of each iteration, which reaches the full rank halfway through.

    Raising it by steps fits the strong events before their leakage can pass for events.
    """
    share = np.minimum(1, np.arange(1, iterations + 1) * 2 / iterations)
    return np.ceil(rank * share).astype(int)


def run(problem: Problem, parameters: RankReductionParameters) -> np.ndarray:
    slices = to_frequency(problem.data, problem.dt, parameters.band)
    longest_lag = _LONGEST_LAG_ON_A_LINE if problem.space_axes == 1 else _LONGEST_LAG_IN_A_VOLUME
    hankel = Hankel(slices.values, longest_lag=longest_lag)
    rank = parameters.rank or estimate_rank(hankel, slices.values, problem.mask)
    iterations = 1 if problem.mask.all() else parameters.iterations
    ranks = rising_ranks(rank, iterations)
    reduced = DampedRankReduction(hankel).solve(
        slices.values, iterations, mask=problem.mask, ranks=ranks, power=parameters.damping
    )
    return slices.to_time(reduced.reshape(slices.values.shape))


def candidates(problem: Problem, parameters: RankReductionParameters) -> list[Candidate]:
    """The sizes to choose from: the whole gather or a large window, and small ones."""
    if problem.space_axes == 1:
        return whole_or_local(problem, parameters)
    # A block Hankel matrix grows with the square of the traces, so 3D is always windowed.
    return [{"window": (32, 32, 0)}, local_window(problem, live_traces=14, periods=12)]


METHOD = Method(
    name="rank-reduction",
    summary="Keeps the strongest linear events by damped rank reduction (MSSA).",
    run=run,
    parameters=RankReductionParameters,
    max_space_axes=2,
    candidates=candidates,
)
