"""Sparse inversion with curvelets, which interpolates and denoises curved events.

A curvelet is a small piece of a wavefront, with one position, scale and direction. Seismic events
can be built from few curvelets, whereas noise and gaps need many. The method looks for the curvelet
coefficients α that minimise

    ½ ‖d − T Cᴴ α‖² + τ ‖α‖₁

where C is the curvelet transform and T selects the live traces. The first term is the misfit, and
the second is a one-norm penalty that keeps most coefficients at zero. The threshold τ falls as the
iterations go on, and by default ends near the noise level. The output is Cᴴ α.

Notes
-----
Operators: Diagonal, FastUDCT, Pad.
Solvers: CooledFista.

References
----------
Herrmann, F. J., and G. Hennenfent, 2008, Non-parametric seismic data recovery with curvelet
frames: Geophysical Journal International, 173(1), 233–248. doi:10.1111/j.1365-246X.2007.03698.x

Nguyen, T. T., and H. Chauris, 2010, Uniform discrete curvelet transform: IEEE Transactions on
Signal Processing, 58, 3618–3634. doi:10.1109/TSP.2010.2047666

Beck, A., and M. Teboulle, 2009, A fast iterative shrinkage-thresholding algorithm for linear
inverse problems: SIAM Journal on Imaging Sciences, 2(1), 183–202. doi:10.1137/080716542

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "curvelet", dt=0.004, backend="udct")
>>> gb.snr(truth[~live], filled[~live]) > 10
True
"""

from gatherbench.engine import Method
from gatherbench.methods.sparse._frames import CurveletParameters, fit_in_curvelets

METHOD = Method(
    name="curvelet",
    summary="Fits the live traces with as few curvelets as possible.",
    run=fit_in_curvelets,
    parameters=CurveletParameters,
)
