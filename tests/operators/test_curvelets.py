from importlib.util import find_spec

import numpy as np
import pytest
from pylops.signalprocessing import UDCT

import gatherbench as gb
from gatherbench.operators.curvelets import FastUDCT, curvelet_frame

ABSENT = find_spec("curvelops") is None
NO_CURVELOPS = pytest.mark.skipif(ABSENT, reason="curvelops needs a CurveLab licence and build")


@pytest.mark.parametrize("backend", ["udct", pytest.param("curvelops", marks=NO_CURVELOPS)])
@pytest.mark.parametrize(
    ("shape", "scales"), [((92, 1752), 4), ((37, 101), 3), ((61, 67), 5), ((1, 7), 2), ((5, 3), 4)]
)
def test_the_frame_is_tight_and_adjoint_at_awkward_shapes(backend, shape, scales):
    random = np.random.default_rng(0)
    data = random.standard_normal(shape)
    frame = curvelet_frame(data, backend, scales)
    coefficients = frame.matvec(data.ravel())
    assert gb.snr(data.ravel(), frame.rmatvec(coefficients)) > 120
    other = random.standard_normal((coefficients.size, 2)) @ [1, 1j]
    assert np.vdot(other, coefficients).real == pytest.approx(
        frame.rmatvec(other).real @ data.ravel()
    )


@pytest.mark.parametrize(("scales", "wedges"), [(4, 3), (3, 6)])
def test_the_fast_transform_gives_the_stock_coefficients(scales, wedges):
    data = np.random.default_rng(0).standard_normal((48, 80)).astype(np.float32)
    found = FastUDCT(data.shape, scales, wedges, data.dtype) @ data
    assert found.dtype == np.complex64
    assert gb.snr(UDCT(data.shape, scales, wedges) @ data, found) > 110


@pytest.mark.skipif(not ABSENT, reason="curvelops is installed")
def test_asking_for_absent_curvelops_says_how_to_get_it():
    with pytest.raises(gb.InputError, match=r"CurveLab.*install-curvelops"):
        gb.denoise(np.ones((8, 8)), "curvelet", dt=0.004, backend="curvelops")
