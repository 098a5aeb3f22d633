"""Sparse curvelet inversion of one frequency band, which can leave out ground roll.

The method fits the live traces only at the frequencies in ``band``. If you set the band to start
above the ground roll, the ground roll is never fitted.

The operator Φ selects the live traces and the frequencies in the band (equations 1 and 2 of the
paper), and y is the data that it selects. Ψ is the inverse curvelet transform. The output is Ψ α,
with the curvelet coefficients

    α = argmin ½ ‖y − Φ Ψ α‖² + τ Σ φ(α[n])          (equations 3, 4)
    φ(u) = (1 − (|u|ᵖ + 1)^(−q)) / q                 (equation 5)

The penalty φ keeps most coefficients at zero, and τ sets its strength. With the default p and q,
the penalty is non-convex, and shrinks large coefficients less than the one-norm of ``curvelet``
does.

Notes
-----
Operators: BandSampling, FastUDCT, Pad.
Solvers: CooledFista.

References
----------
Gholami, A., A non-linear spatial sampling and reconstruction for seismic exploration: Institute
of Geophysics, University of Tehran.

See also Gholami, A., 2014, Non-convex compressed sensing with frequency mask for seismic data
reconstruction and denoising: Geophysical Prospecting, no. 6, 1389–1405.
doi:10.1111/1365-2478.12146

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "masked-curvelet", dt=0.004, backend="udct", band=(0, 40))
>>> gb.snr(truth[~live], filled[~live]) > 10
True
"""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from gatherbench.data.settings import Band
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Method, Problem, Result
from gatherbench.methods.as_printed import PaperParameters
from gatherbench.methods.sparse._frames import CurveletParameters, fit_in_curvelets
from gatherbench.operators.sampling import BandSampling
from gatherbench.solvers.penalty import penalty_shrink

_PADDED_PERIODS = 2
"""Periods of the band's lowest frequency that are added at each end of a trace. A fade that long
spreads little energy into the band."""
_DENOISING_THRESHOLD = 2.0
"""The last threshold when denoising, in multiples of the noise. It is above the one-norm's,
because this penalty shrinks the coefficients that it keeps less."""


class MaskedCurveletParameters(CurveletParameters, PaperParameters):
    PRINTED: ClassVar = {"pad_ends": False}

    band: Band | None = None
    """The lowest and the highest frequency to fit, in Hz. By default, the method uses the band that
    holds the data's energy, which includes any ground roll."""
    p: Annotated[float, Field(gt=0, le=2)] = 1.0
    """The exponent p in equation 5. Near zero, the penalty grows as this power of the
    coefficient."""
    q: Annotated[float, Field(ge=-1)] = 1.0
    """The exponent q in equation 5. A larger value makes the penalty level off sooner. With p = 1
    and q = −1, the penalty is the one-norm."""
    penalty_unit: Annotated[float, Field(ge=1, le=1000)] = 25.0
    """The size of coefficient at which the penalty starts to level off, as a multiple of the
    threshold. A larger value brings the penalty closer to the one-norm."""
    domain: Literal["f-x", "t-x"] = "f-x"
    """Where the data are fitted. ``f-x`` fits only the frequencies in ``band``. ``t-x`` ignores
    ``band`` and fits every sample of the live traces, which is the method that the paper compares
    with."""
    pad_ends: bool = True
    """Extend each trace smoothly beyond both ends of the record. Otherwise, ground roll that is cut
    off by an end leaks into the band. This applies only if ``band`` starts above 0 Hz."""


def continued(data: np.ndarray, samples: int) -> np.ndarray:
    """The traces with this many samples more at each end, which fade to zero.

    They mirror the record through its end point, so that the value and the slope are continuous.
    """
    longer = np.pad(data, [(0, 0), (samples, samples)], "reflect", reflect_type="odd")
    from_start = np.arange(longer.shape[1]) + 0.5
    from_nearer_end = np.minimum(from_start, from_start[::-1])
    fade = np.sin(np.pi / 2 * np.minimum(from_nearer_end / samples, 1)) ** 2
    return longer * fade.astype(data.dtype)


def end_padding(problem: Problem, parameters: MaskedCurveletParameters) -> int:
    """The number of samples to add at each end. Only a band with a low cut needs any."""
    if parameters.domain == "t-x" or not parameters.pad_ends:
        return 0
    if parameters.band is None or parameters.band[0] == 0:
        return 0
    wanted = round(_PADDED_PERIODS / (parameters.band[0] * problem.dt))
    return min(wanted, problem.data.shape[-1] - 1)


def run(problem: Problem, parameters: MaskedCurveletParameters) -> Result:
    samples = problem.data.shape[-1]
    padding = end_padding(problem, parameters)
    if padding:
        problem = replace(problem, data=continued(problem.data, padding))

    sampling = None
    if parameters.domain == "f-x":
        slices = to_frequency(problem.data, problem.dt, parameters.band)
        sampling = BandSampling(problem.mask, slices.bins, slices.fft_length, problem.data)
    fit = fit_in_curvelets(
        problem,
        parameters,
        sampling=sampling,
        shrink=penalty_shrink(parameters.p, parameters.q, parameters.penalty_unit),
        denoising_threshold=_DENOISING_THRESHOLD,
    )
    return replace(fit, data=fit.data[:, padding : padding + samples])


METHOD = Method(
    name="masked-curvelet",
    summary="Fits curvelets to one frequency band, which can leave out ground roll (Gholami).",
    run=run,
    parameters=MaskedCurveletParameters,
)
