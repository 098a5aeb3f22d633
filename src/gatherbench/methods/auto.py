"""The default method: it tests its candidates on hidden live traces, and blends the good ones.

1. Some live traces are hidden, in a pattern like the real holes.
2. Kriging predicts them in windows of several sizes. Each size's variance is scaled to the
   error that it really made, and the sizes are blended sample by sample by that variance.
3. Rival methods predict them too. Non-negative weights, fitted in time gates, combine them with
   the sure and the unsure part of the kriging, and shrink what did not predict well.

Hidden traces lie on the lattice of the live ones, where a dip and its alias agree. So under
regular decimation they cannot expose a rival that confuses the two, and the Fourier rivals are
left out. Kriging chooses between aliases by likelihood, and its variance counts the doubt.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gatherbench.methods.core.estimate import Estimate, nearest_energy, smooth_in_time
from gatherbench.methods.core.holdout import hide_like_holes
from gatherbench.methods.core.kriging.ensemble import designs, validated_blend, wanted_traces
from gatherbench.methods.core.kriging.survey import Survey, survey
from gatherbench.methods.core.kriging.sweep import Sweep
from gatherbench.methods.core.lattice import decimation_steps
from gatherbench.methods.core.registry import find_method, make_parameters
from gatherbench.methods.core.runner import fit
from gatherbench.methods.core.spec import Method, Parameters, Problem
from gatherbench.methods.core.stacking import stacking_weights

# For one space axis, two, and more.
_SWEEPS = (
    ("short", "medium", "bent", "wide", "straight"),
    ("medium", "wide", "straight"),
    ("medium", "straight"),
)
_FOURIER_RIVALS = ((), ("pocs",), ("pocs", "fourier-regularization", "mwni"))
# Above 3D kriging sees one plane at a time. It is spared if a rival leaves less error than this.
_GOOD_ENOUGH = 0.01
_LEAST_WEIGHT = 0.02


@dataclass(frozen=True)
class Outcome:
    estimate: Estimate
    """The wanted traces."""
    hidden: np.ndarray
    rehearsal: Estimate
    """The hidden traces, as predicted without them."""


def predict(
    problem: Problem, parameters: Parameters, scales: Survey, sweeps: Sequence[str] = ()
) -> Outcome:
    """The blend and its variance, for data of about unit size. ``sweeps`` limits the work."""
    wanted = wanted_traces(problem)
    kind = min(max(sum(n > 1 for n in problem.mask.shape), 1), 3) - 1
    chosen = designs(problem, scales, parameters, sweeps or _SWEEPS[kind])
    hidden = hide_like_holes(problem.mask)
    truth = problem.data[hidden]
    problem.notes["hidden_traces"] = len(truth)
    if not truth.any():
        design = next(iter(chosen.values()))
        problem.notes["shares"] = {_label(design.window): 1.0}
        estimate = Sweep(problem, scales, design).run(wanted)
        return Outcome(estimate, np.zeros_like(hidden), Estimate(truth[:0], truth[:0]))

    trial = replace(problem.hide(hidden), keep_live=problem.keep_live)
    rivals = _rivals(problem, kind)
    held = {name: _run_rival(name, trial, parameters)[hidden] for name in rivals}
    errors = {name: np.sum((values - truth) ** 2) for name, values in held.items()}
    best = min(errors, key=errors.__getitem__, default=None)
    if kind == 2 and best and errors[best] < _GOOD_ENOUGH * np.sum(truth**2):
        kriged, rehearsal = (
            Estimate(np.zeros_like(p.data[traces]), nearest_energy(p, scales.period)[traces])
            for p, traces in ((problem, wanted), (trial, hidden))
        )
        kriging_shares: dict[str, float] = {}
        guess = [0.0, 0.0] + [float(name == best) for name in rivals]
    else:
        kriged, rehearsal, kriging_shares = validated_blend(problem, scales, chosen, hidden)
        guess = [1.0, 1.0] + [0.0] * len(rivals)

    parts = np.array([*_sure_and_unsure(rehearsal, scales), *held.values()])
    weights = stacking_weights(parts, truth, np.array(guess), scales.period)
    used = np.einsum("ij,j", weights, np.sum(truth**2, axis=0)) / np.sum(truth**2)
    weights[2:][used[2:] < _LEAST_WEIGHT] = 0
    values = np.einsum("it,ixt->xt", weights[:2], _sure_and_unsure(kriged, scales))
    shares = {
        _label(chosen[name].window, name): share * used[0] for name, share in kriging_shares.items()
    }
    for name, weight, share in zip(rivals, weights[2:], used[2:], strict=True):
        if weight.any():
            values += weight * _run_rival(name, problem, parameters)[wanted]
            shares[name] = share
    problem.notes["shares"] = {name: round(float(share), 2) for name, share in shares.items()}
    rehearsal = replace(rehearsal, values=np.einsum("it,ixt->xt", weights, parts))
    return Outcome(replace(kriged, values=values), hidden, rehearsal)


def _label(window: tuple[int, ...], name: str = "") -> str:
    return " ".join(filter(None, ["kriging", name, "×".join(map(str, window))]))


def _rivals(problem: Problem, kind: int) -> list[str]:
    names = ["linear"]
    if max(decimation_steps(problem.mask)) == 1:
        names += _FOURIER_RIVALS[kind]
        names += ["alft"] * (kind == 2 and problem.positions is not None)
    return [name for name in names if problem.keep_live or find_method(name).denoises]


def _run_rival(name: str, problem: Problem, parameters: Parameters) -> np.ndarray:
    method = find_method(name)
    values = make_parameters(method, parameters.model_dump(exclude_unset=True))
    return fit(method, replace(problem, notes={}), values)


def _sure_and_unsure(estimate: Estimate, scales: Survey) -> np.ndarray:
    """Splits the values by the share of each sample's energy that is expected to be error."""
    error = smooth_in_time(estimate.variance, scales.period)
    doubt = error / (error + smooth_in_time(estimate.values**2, scales.period) + 1e-12)
    return estimate.values * np.array([1 - doubt, doubt])


def run(problem: Problem, parameters: Parameters) -> np.ndarray:
    values = predict(problem, parameters, survey(problem)).estimate.values
    problem.data[wanted_traces(problem)] = values
    return problem.data


METHOD = Method(
    name="auto",
    summary="Tries methods on hidden live traces, and blends those that predict them best.",
    run=run,
    max_space_axes=4,
    off_grid=True,
    cuts_own_windows=True,
)
