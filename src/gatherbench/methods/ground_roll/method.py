"""Removes ground roll from a shot, even where it is spatially aliased.

Ground roll consists of slow, dispersive surface waves. The method models the ground roll together
with the other events in the shot, and subtracts only the ground roll. It needs the offset of each
trace.

The shot is cut into time windows and patches of neighbouring traces. At each frequency f, the
spectra y of the traces in a patch are modelled as random, with the covariance

    C = Σₚ sₚ aₚ aₚᴴ + σ² I + D K D + B.

The four terms describe these parts of the data:

- The first term is the reflections, as fast plane waves aₚ with powers sₚ.
- The second term is random noise of power σ².
- The third term is the ground roll. K = Σₚ gₚ(f) exp(−2πi f p Δr) is a sum of slow waves that
  travel outward from the source. Here p is the slowness, and Δr is the difference between two
  traces' distances from the source. The powers gₚ(f) describe the dispersion. The diagonal matrix D
  holds the amplitude on each trace, which confines the waves to where they arrive.
- The fourth term, B, is the first breaks. It has the same form as the third.

All the powers are estimated from the data. The method then subtracts the expected ground roll,

    n = D K D C⁻¹ y.

At a single frequency, aliased ground roll can have the same phases as a reflection. The method can
still separate the two, because they differ at neighbouring frequencies, and because a reflection's
amplitude is more even from trace to trace.

Nothing is removed before the arrival time of a wave that travels at ``max_velocity``. Nothing is
removed along a line from the source on which n is only a small part of the data. Random noise is
left in, and ``auto`` can attenuate it afterwards. The method chooses its own windows, and ignores
``window`` and ``overlap``.

Parameters
----------
min_velocity, max_velocity
    The range of phase velocities to remove, in the offsets' unit per second. By default, the
    highest is 0.7 times the velocity of the first arrivals. The lowest is a fifteenth of the
    highest, or less.
first_offset
    The signed offset of the first trace, for data that do not say where the source is.
start_time
    The time of the first sample after the shot, in seconds.
window, overlap
    Not used. The windows follow from the shot's band and trace spacing.

Notes
-----
Operators: SteeredPatches, PackedMatrices, BlockMatrices.
Solvers: BlockGaussJordan.

References
----------
Wiener, N., 1949, Extrapolation, interpolation, and smoothing of stationary time series: MIT Press.

Examples
--------
Two reflections, under an aliased wave of 300 m/s that is five times as strong:

>>> import numpy as np, gatherbench as gb
>>> offset, time = 20.0 * np.arange(-20, 21)[:, None], 0.004 * np.arange(400)
>>> def ricker(hertz, arrival):
...     square = (np.pi * hertz * (time - arrival)) ** 2
...     return (1 - 2 * square) * np.exp(-square)
>>> truth = sum(ricker(30, np.hypot(start, offset / 2000)) for start in (0.3, 0.8))
>>> shot = truth + 5 * ricker(12, 0.1 + abs(offset) / 300)
>>> clean = gb.denoise(shot, "ground-roll", dt=0.004, dx=20, axes="offset", origin=(-400,))
>>> round(gb.snr(truth, shot)), gb.snr(truth, clean) > 10
(-15, True)
"""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, FiniteFloat, model_validator

from gatherbench.data.settings import OneOrMore
from gatherbench.engine import Method, Parameters, Problem, Result
from gatherbench.engine.offsets import shot_numbers
from gatherbench.errors import NotApplicable
from gatherbench.methods.ground_roll import constants
from gatherbench.methods.ground_roll.dispersion import dispersion_curve
from gatherbench.methods.ground_roll.fan import fan_taper, persistence
from gatherbench.methods.ground_roll.patches import Patch, cut_patches, time_windows
from gatherbench.methods.ground_roll.separation import ground_roll_spectra
from gatherbench.methods.ground_roll.shot import Shot, offsets_of
from gatherbench.methods.ground_roll.velocities import (
    VelocityRange,
    estimate_max_velocity,
    slowest_velocity,
)

Velocity = Annotated[FiniteFloat, Field(gt=0)]


class GroundRollParameters(Parameters):
    min_velocity: Velocity | None = None
    """The lowest phase velocity to remove, in the offsets' unit per second. Slower waves are kept.
    The default is a fifteenth of ``max_velocity``, or less."""
    max_velocity: Velocity | None = None
    """The highest phase velocity to remove, in the offsets' unit per second. Faster waves are kept.
    The default is 0.7 times the velocity of the first arrivals. If they are unclear, it is half the
    velocity of the reflections."""
    first_offset: Annotated[
        Annotated[tuple[FiniteFloat, ...], Field(min_length=1, max_length=2)] | None, OneOrMore
    ] = None
    """The signed offset of the first trace, in the unit of ``dx``. The other traces follow at
    intervals of ``dx``. A second value is the crossline offset. By default, the offsets come from
    the headers or from the geometry that you give."""
    start_time: FiniteFloat | None = None
    """The time of the first sample after the shot, in seconds. The default is the delay in the
    trace headers, or 0 if there is none."""

    @model_validator(mode="after")
    def _bounds_are_in_order(self) -> Self:
        if self.min_velocity and self.max_velocity and self.min_velocity >= self.max_velocity:
            raise ValueError("min_velocity must be below max_velocity")
        return self


def velocity_range(
    shot: Shot, patches: list[Patch], parameters: GroundRollParameters
) -> VelocityRange:
    """The user's bounds, with any that is unset estimated from the shot."""
    highest = parameters.max_velocity or estimate_max_velocity(shot, patches)
    slowest = slowest_velocity(shot, patches, highest)
    lowest = parameters.min_velocity or slowest
    if lowest >= highest:
        raise NotApplicable(
            f"min_velocity is {lowest:g}, but the first arrivals suggest that no ground roll is "
            f"faster than {highest:.4g}. Give a lower min_velocity, or max_velocity too."
        )
    return VelocityRange(lowest, highest, min(lowest, slowest))


def find_ground_roll(
    shot: Shot, parameters: GroundRollParameters
) -> tuple[np.ndarray, dict[str, Any]]:
    """The ground roll on a shot's traces, and the velocities to report."""
    patches = cut_patches(shot.offsets)
    velocities = velocity_range(shot, patches, parameters)
    span = np.median([np.ptp(patch.distances) for patch in patches])
    windows = time_windows(shot, constants.WINDOW_MOVEOUTS * span / velocities.highest)
    spectra = windows.transform @ shot.traces
    estimate = ground_roll_spectra(spectra, windows, patches, shot.distances, velocities)
    estimate *= persistence(spectra, estimate, windows, shot.distances, velocities)
    ground_roll = (windows.transform.H @ estimate).real
    ground_roll *= fan_taper(shot, velocities, windows.duration)

    notes: dict[str, Any] = {
        "min_velocity": _rounded(velocities.lowest),
        "max_velocity": _rounded(velocities.highest),
    }
    if np.sum(ground_roll**2) <= constants.LEAST_REPORTED_SHARE * np.sum(shot.traces**2):
        return ground_roll, notes | {"removed_velocities": "none found"}
    curve = dispersion_curve(windows.transform @ ground_roll, windows, patches, velocities)
    removed = {f"{hertz:.3g} Hz": _rounded(velocity) for hertz, velocity in curve.items()}
    return ground_roll, notes | {"removed_velocities": removed or "unclear"}


def _rounded(velocity: float) -> float:
    """The velocity to three digits. A whole number is an int, so that it is printed in full."""
    value = float(f"{velocity:.3g}")
    return int(value) if value.is_integer() else value


def run(problem: Problem, parameters: GroundRollParameters) -> Result:
    """The data with the ground roll subtracted from each shot that has enough traces."""
    offsets = offsets_of(problem, parameters.first_offset)
    shots = shot_numbers(problem)
    start_time = problem.start_time if parameters.start_time is None else parameters.start_time
    result = problem.data.copy()
    left_alone = 0
    notes: dict[str, Any] = {}
    for number in np.unique(shots[problem.mask]):
        live = problem.mask & (shots == number)
        shot = Shot(problem.data[live].astype(np.float32), offsets[live], problem.dt, start_time)
        if len(shot.traces) < constants.FEWEST_TRACES or not np.ptp(shot.distances):
            left_alone += len(shot.traces)
            continue
        ground_roll, notes = find_ground_roll(shot, parameters)
        result[live] -= ground_roll
    if left_alone:
        notes["left_alone"] = left_alone
    return Result(result, notes)


METHOD = Method(
    name="ground-roll",
    summary="Removes ground roll from a shot, even if it is dispersive and aliased.",
    run=run,
    parameters=GroundRollParameters,
    max_space_axes=4,
    interpolates=False,
    needs_neighbours=False,
    off_grid=True,
    needs_offsets=True,
    removes_coherent_noise=True,
    cuts_own_windows=True,
)
