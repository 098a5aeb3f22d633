"""How far a line of traces should reach.

A trace that is absent between two others leaves a gap. One absent from an end leaves nothing,
and shows only beside the other gathers, or by the channel numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gatherbench.data.headers import Headers
from gatherbench.data.interval import LARGEST_SKID
from gatherbench.survey.geometry.coordinates import source_and_receiver
from gatherbench.survey.geometry.line_ends import LineEnds, find_line_ends, recorded_extent


def channel_hops(positions: np.ndarray, channels: np.ndarray) -> np.ndarray | None:
    """The channels from each trace to the next, if they count along an unevenly spaced shot."""
    hops = np.diff(channels[np.argsort(positions)])
    if not hops.size or not ((hops > 0).all() or (hops < 0).all()):
        return None
    hops = np.abs(hops) // np.gcd.reduce(hops)
    return hops if hops.mean() < 4 else None


@dataclass(frozen=True)
class Spread:
    """The range that every gather should cover, in channel numbers or else along the axis."""

    by_channel: bool
    low: float
    high: float
    reach: int
    """The most traces to add at one end. A gather that lacks more was laid out so."""
    ends: LineEnds | None = None

    def shortfall(self, positions: np.ndarray, channels: np.ndarray, step: float) -> np.ndarray:
        """The number of traces by which these positions fall short of it, below and above."""
        frame, scale = positions, 1.0
        if self.by_channel:
            frame, scale = channels, _channel_interval(positions, channels)
        lack = np.array([frame.min() - self.low, self.high - frame.max()]) * abs(scale) / step
        counts = np.maximum(np.floor(lack + LARGEST_SKID), 0)
        return counts if scale > 0 else counts[::-1]

    def lacking(
        self, positions: np.ndarray, channels: np.ndarray, receivers: np.ndarray, step: float
    ) -> list[int]:
        """The number of traces to add below and above these positions."""
        counts = self.shortfall(positions, channels, step)
        counts[counts > self.reach] = 0
        if self.ends:
            counts = np.minimum(counts, self.ends.room(positions, receivers, step))
        return [int(count) for count in counts]


def _channel_interval(positions: np.ndarray, channels: np.ndarray) -> float:
    """The signed distance from one channel to the next, or 0 if they are not in line."""
    numbers, first = np.unique(channels, return_index=True)
    slopes = np.diff(positions[first]) / np.diff(numbers)
    in_line = slopes.size and ((slopes > 0).all() or (slopes < 0).all())
    return float(np.median(slopes)) if in_line else 0.0


def are_shots(gathers: Sequence[Headers]) -> bool:
    """Whether each gather has one shot number and one source position."""
    return not any(np.ptp(gather[name]) for gather in gathers for name in ("shot", "sx", "sy"))


def stopped_at_line_ends(
    spread: Spread, gathers: Sequence[Headers], lines: Sequence[np.ndarray], step: float
) -> Spread:
    """The spread with the ends of the line, which these gathers must take in."""
    extent = recorded_extent(gathers)
    if extent is None:
        return spread
    shortfalls = [
        spread.shortfall(line, gather["channel"], step)
        for gather, line in zip(gathers, lines, strict=True)
    ]
    return replace(spread, ends=find_line_ends(extent, gathers, lines, shortfalls, step))


def _channels_are_renumbered(
    gathers: Sequence[Headers], lines: Sequence[np.ndarray], step: float
) -> bool:
    """Whether a rolling spread's short shots count their channels from wherever the line starts.

    By their channel numbers they would then lack traces at the end where they are whole.
    """
    extent = recorded_extent(gathers)
    if extent is None:
        return False
    receivers = [source_and_receiver(gather)[1] for gather in gathers]
    channels = [gather["channel"] for gather in gathers]
    all_channels, stations = np.concatenate(channels), extent.along(np.vstack(receivers))
    _, first, channel = np.unique(all_channels, return_index=True, return_inverse=True)
    if np.array_equal(stations, stations[first][channel]):  # A fixed spread.
        return False

    def absent_on_the_line(by_channel: bool, frame: np.ndarray) -> int:
        spread = Spread(by_channel, frame.min(), frame.max(), len(frame), extent)
        each_gather = zip(lines, channels, receivers, strict=True)
        return sum(sum(spread.lacking(*gather, step)) for gather in each_gather)

    return absent_on_the_line(False, np.concatenate(lines)) < absent_on_the_line(True, all_channels)


def find_spread(
    gathers: Sequence[Headers], lines: Sequence[np.ndarray], step: float, stated_channels: int
) -> Spread | None:
    """The range that the gathers share, or None if they differ too much to have one."""
    hole = int(max(np.rint(np.diff(np.unique(line)).max(initial=0) / step) for line in lines)) - 1
    shots = are_shots(gathers)
    frames = [(False, list(lines), 1.0)]
    channels = [gather["channel"] for gather in gathers]
    intervals = [abs(_channel_interval(*pair)) for pair in zip(lines, channels, strict=True)]
    numbered = shots and np.mean(np.array(intervals) > 0) > 0.7
    if numbered and not _channels_are_renumbered(gathers, lines, step):
        frames.insert(0, (True, channels, float(np.median(intervals))))
    # A streamer keeps its offsets, and a fixed spread its channels: take the steadier of the two.
    by_channel, frame, scale = min(
        frames, key=lambda f: round(np.ptp(np.concatenate(f[1])) * f[2] / step)
    )
    lows, highs = np.array([(values.min(), values.max()) for values in frame]).T
    low, high = lows.min(), highs.max()
    if np.median(highs - lows) < 0.7 * (high - low):
        return None
    if hole < 1:  # With no sign of losses, only what most gathers have can be missed.
        low, high = np.quantile(lows, 0.5, method="higher"), np.quantile(highs, 0.5, method="lower")
    elif by_channel:
        slack = hole * step / scale
        low = 1 if 0 < low - 1 <= slack else low
        counts = (stated_channels, _traces_per_record(gathers))
        high = next((count for count in counts if 0 < count - high <= slack), high)
    reach = max(2 * hole, int((high - low) * scale / step / 4) if shots else 0)
    return Spread(by_channel, float(low), float(high), reach)


def _traces_per_record(gathers: Sequence[Headers]) -> int:
    """How far the sequence numbers go on from shot to shot, which counts lost traces too."""
    leads = [gather["tracl"] - gather["channel"] for gather in gathers]
    if any(np.ptp(lead) for lead in leads):
        return 0
    return int(np.gcd.reduce([lead[0] - leads[0][0] for lead in leads]))
