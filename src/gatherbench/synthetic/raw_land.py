"""A raw 3D land survey as (shot, receiver, time), with no NMO, binning or balancing."""

from typing import Literal

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from gatherbench.data.record import Record
from gatherbench.data.settings import Settings
from gatherbench.synthetic.geology import DippingPlanes
from gatherbench.synthetic.wavelets import Arrivals, Ricker, Wavelet, render_arrivals

_SHALLOWEST = 0.3
"""The first reflector's vertical time as a share of the record, under most first arrivals."""
_DEEPEST = 0.85
"""The last reflector's vertical time as a share of the record, which leaves room for moveout."""
_VELOCITY_GRADIENT = 0.5
"""An event's velocity rises by this share for each second of vertical time, as rock compacts."""
_STEEPEST_DIP = np.radians(16)
"""The steepest dip of a reflector, as in a moderately folded basin."""
_LEAST_DEPTH = 0.2
"""Under every station a reflector keeps this share of its central depth, so it never crops out."""
_DIFFRACTOR_STRENGTH = 3.0
"""This factor makes a diffraction as strong as a reflection at 160 m from its apex."""
_NEAR_FIELD_TIME = 0.02
"""Amplitudes stop growing within this many seconds of the source, which is about half a period."""


class RawLandSurvey(Settings):
    """An orthogonal survey in which every receiver records every shot.

    Receiver lines run along x and source lines along y, centred on the origin. The stations are
    numbered line by line. The truth has the spreading, statics and gains, but not the noise.
    """

    kind: Literal["raw-land-survey"]
    shots: tuple[PositiveInt, PositiveInt] = (4, 12)
    """The number of source lines, and of shots on each."""
    receivers: tuple[PositiveInt, PositiveInt] = (4, 12)
    """The number of receiver lines, and of receivers on each."""
    station: PositiveFloat = 50.0
    """The distance in metres between pegs along a line."""
    line_spacing: PositiveFloat = 200.0
    """The distance in metres between lines."""
    skid: NonNegativeFloat = 6.0
    """The standard deviation in metres of a source's move from its peg, along x and along y.
    Receivers move half as far."""
    reflectors: PositiveInt = 8
    """The number of plane reflectors, each with a random dip."""
    diffractors: NonNegativeInt = 2
    """The number of point diffractors, at random places under the survey."""
    velocity: PositiveFloat = 2200.0
    """The velocity at the surface in metres per second. Deeper events are faster."""
    first_arrival: NonNegativeFloat = 1.0
    """The direct wave's amplitude before spreading, where the reflections have 0.5 to 1."""
    spreading: NonNegativeFloat = 1.0
    """Amplitudes fall as this power of travel time. A spherical wave has 1, and 0 turns it off."""
    statics: NonNegativeFloat = 0.0015
    """The standard deviation in seconds of the delay at each source and at each receiver."""
    gains_db: NonNegativeFloat = 1.0
    """The standard deviation in dB of each shot's strength and of each receiver's coupling."""
    snr_db: float | None = None
    """The SNR of the median trace against white noise, which is equally loud on all traces.
    Unset, there is no noise."""
    samples: PositiveInt = 180
    dt: PositiveFloat = 0.004
    wavelet: Wavelet = Ricker(frequency=26.0)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.shots[0] * self.shots[1], self.receivers[0] * self.receivers[1])

    def build(self, random: np.random.Generator) -> Record:
        """The complete survey, with the positions of its sources and receivers."""
        # Swapping x and y turns the source lines across the receiver lines.
        source_pegs = self._pegs(*self.shots)[:, ::-1]
        receiver_pegs = self._pegs(*self.receivers)
        sources = source_pegs + random.normal(0, self.skid, source_pegs.shape)
        receivers = receiver_pegs + random.normal(0, self.skid / 2, receiver_pegs.shape)
        return self.build_at(sources, receivers, random)

    def build_at(
        self, sources: np.ndarray, receivers: np.ndarray, random: np.random.Generator
    ) -> Record:
        """The complete survey at these stations, which are rows of (x, y) around the origin."""
        geology = self.draw_geology(np.vstack([sources, receivers]), random)
        delays = self._station_terms(self.statics, random)
        gains = 10 ** (self._station_terms(self.gains_db, random) / 20)

        arrivals: Arrivals = []
        for times, amplitudes in self.arrivals(geology, sources, receivers):
            arrivals.append((times + delays, amplitudes * gains))
        truth = render_arrivals(arrivals, self.wavelet, self.samples, self.dt).astype(np.float32)
        return Record(
            truth,
            self.dt,
            (1.0, 1.0),
            coherent_noise=self._noise(truth, random),
            sources=sources,
            receivers=receivers,
        )

    def draw_geology(self, stations: np.ndarray, random: np.random.Generator) -> DippingPlanes:
        """Random reflectors and diffractors under these stations, which are given as (x, y)."""
        reflector_shares = np.linspace(_SHALLOWEST, _DEEPEST, self.reflectors)
        diffractor_shares = random.uniform(_SHALLOWEST, _DEEPEST, self.diffractors)
        vertical_times = self.samples * self.dt * np.append(reflector_shares, diffractor_shares)
        velocities = self.velocity * (1 + _VELOCITY_GRADIENT * vertical_times)
        depths = velocities * vertical_times / 2

        reach = np.linalg.norm(stations, axis=1).max()
        outcrop_limits = np.arctan2((1 - _LEAST_DEPTH) * depths[: self.reflectors], reach)
        # The square root spreads the dip vectors evenly over a disc, so that few planes are flat.
        dip_shares = np.sqrt(random.uniform(0, 1, self.reflectors))
        dips = dip_shares * np.minimum(_STEEPEST_DIP, outcrop_limits)
        azimuths = random.uniform(0, 2 * np.pi, self.reflectors)
        normals = np.column_stack(
            [np.sin(dips) * np.cos(azimuths), np.sin(dips) * np.sin(azimuths), np.cos(dips)]
        )

        events = len(depths)
        places = np.zeros((events, 2))
        places[self.reflectors :] = random.uniform(
            stations.min(axis=0), stations.max(axis=0), (self.diffractors, 2)
        )
        amplitudes = random.choice([-1, 1], events) * random.uniform(0.5, 1, events)
        amplitudes[self.reflectors :] *= _DIFFRACTOR_STRENGTH
        return DippingPlanes(
            start_time=0.0,
            nmo_velocity=None,
            velocities=velocities,
            points=np.column_stack([places, depths]),
            normals=normals,
            amplitudes=amplitudes,
            gradients=random.uniform(-1.5, 0.8, events),
            fracture_azimuth=random.uniform(0, np.pi),
        )

    def arrivals(
        self, geology: DippingPlanes, sources: np.ndarray, receivers: np.ndarray
    ) -> Arrivals:
        """The direct wave, reflections and diffractions as (shot, receiver), with spreading."""
        midpoints = (sources[:, None] + receivers) / 2
        offsets = receivers - sources[:, None]
        direct_times = np.linalg.norm(offsets, axis=-1) / self.velocity
        events = [(direct_times, self.first_arrival), *geology.arrivals(midpoints, offsets)]
        reference_time = _SHALLOWEST * self.samples * self.dt
        arrivals: Arrivals = []
        for times, amplitudes in events:
            decay = (reference_time / np.maximum(times, _NEAR_FIELD_TIME)) ** self.spreading
            arrivals.append((times, amplitudes * decay))
        return arrivals

    def _pegs(self, lines: int, per_line: int) -> np.ndarray:
        """The planned stations of lines that run along x, as (station, 2)."""
        along = self.station * (np.arange(per_line) - (per_line - 1) / 2)
        across = self.line_spacing * (np.arange(lines) - (lines - 1) / 2)
        return np.column_stack([np.tile(along, lines), np.repeat(across, per_line)])

    def _station_terms(self, deviation: float, random: np.random.Generator) -> np.ndarray:
        """A random value for each source plus one for each receiver, as (shot, receiver)."""
        shots, receivers = self.shape
        return random.normal(0, deviation, (shots, 1)) + random.normal(0, deviation, receivers)

    def _noise(self, truth: np.ndarray, random: np.random.Generator) -> np.ndarray | None:
        """White noise at ``snr_db``, or None if that is unset."""
        if self.snr_db is None:
            return None
        # The mean would be set by the few loud traces next to the sources.
        median_rms = np.median(np.sqrt(np.mean(truth**2, axis=-1)))
        deviation = median_rms * 10 ** (-self.snr_db / 20)
        return random.normal(0, deviation, truth.shape).astype(np.float32)
