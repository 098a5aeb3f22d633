"""Regular decimation: recognising it, and testing a method on it without the truth."""

from dataclasses import replace

import numpy as np
from scipy import fft

from gatherbench.methods.core.spec import Problem
from gatherbench.operators.ringing import PADDING


def find_lattice(mask: np.ndarray) -> slice | None:
    """The live traces ``first::step`` of a regularly decimated line. Other traces may be live."""
    live = np.flatnonzero(mask)
    if live.size < 2:
        return None
    counts = np.bincount(np.diff(live))
    step = int(np.flatnonzero(counts == counts.max())[-1])
    for first in range(step if step > 1 else 0):
        if mask[first::step].all():
            return slice(first, None, step)
    return None


def needs_lattice(problem: Problem) -> str | None:
    if problem.mask.all() or find_lattice(problem.mask):
        return None
    return "it needs regular decimation (every nth trace live from end to end, with no gap)"


def decimation_steps(mask: np.ndarray) -> list[int]:
    """Along each axis, the step that all live traces share, not counting a live last trace."""
    steps = []
    for axis in range(mask.ndim):
        used = np.flatnonzero(np.moveaxis(mask, axis, 0).reshape(mask.shape[axis], -1).any(axis=1))
        gaps = np.diff(used)
        steps.append(max(1, int(np.gcd.reduce(gaps[:-1] if gaps.size > 2 else gaps))))
    return steps


def time_padding(mask: np.ndarray) -> float:
    """Under decimation, enough to show the ringing of aliased events. Otherwise a little."""
    return PADDING if max(decimation_steps(mask)) > 1 else 1.2


def coarser_lattice(problem: Problem) -> tuple[Problem, np.ndarray, int]:
    """The live traces alone, every second of them to hide, and their step on the full grid.

    Hiding doubles the aliasing, so the band is cut at the frequency that halves the energy.
    """
    lattice = find_lattice(problem.mask) or slice(0, None, 1)
    spectrum = fft.rfft(problem.data[lattice])
    energy = np.cumsum(np.sum(np.abs(spectrum) ** 2, axis=0))
    spectrum[:, np.searchsorted(energy, energy[-1] / 2) + 1 :] = 0
    data = fft.irfft(spectrum, problem.data.shape[-1])
    known = replace(problem, data=data, mask=np.ones(len(data), bool), positions=None)
    return known, np.arange(len(data)) % 2 == 1, lattice.step
