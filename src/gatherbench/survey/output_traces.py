"""A gather's output traces as they are before any is filled or denoised."""

from dataclasses import dataclass

import numpy as np

from gatherbench.data.headers import Headers
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.new_headers import interpolated_headers
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.shots.new_shots import renumber_shots


@dataclass(frozen=True)
class OutputTraces:
    """Each array has a row for each output of the gather, unless it says otherwise."""

    headers: Headers
    data: np.ndarray
    """A new trace is zeros."""
    in_file: np.ndarray
    live: np.ndarray
    auxiliary: np.ndarray
    stored: np.ndarray
    """The bytes of the samples of those that are in the file."""


def output_traces(plan: SurveyPlan, gather: BinnedGather) -> OutputTraces:
    """The gather's traces from the file, and its new ones with interpolated headers."""
    source, outputs = gather.new_shot or plan.source, gather.outputs
    in_file = outputs.trace >= 0
    read = source.read(outputs.trace[in_file] if in_file.any() else gather.inputs.trace[:1])
    count = int(in_file.sum())
    raw = np.empty((len(outputs), read.headers.raw.shape[1]), np.uint8)
    data = np.zeros((len(outputs), source.samples), source.dtype)
    live, auxiliary = np.zeros_like(in_file), np.zeros_like(in_file)
    raw[in_file], data[in_file] = read.headers.raw[:count], read.data[:count]
    live[in_file], auxiliary[in_file] = read.live[:count], read.auxiliary[:count]
    if not in_file.all():
        recorded = source.headers(gather.inputs.trace)
        positions = gather.inputs.position, outputs.position[~in_file]
        raw[~in_file] = interpolated_headers(recorded, *positions, plan.geometry).raw
    headers = Headers(raw, read.headers.dialect)
    if gather.new_shot:
        # Its shot numbers are stretched already.
        return OutputTraces(headers, data, np.zeros_like(in_file), live, auxiliary, data[:0])
    if plan.shots:
        renumber_shots(headers, plan.shots, plan.request.gridding.shot_factor)
    stored = read.data if read.stored is None else read.stored
    return OutputTraces(headers, data, in_file, live, auxiliary, stored[:count])
