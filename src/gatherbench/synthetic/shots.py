"""Raw shots at given stations: reflections, diffractions and a direct wave, with no NMO."""

from dataclasses import dataclass

import numpy as np

from gatherbench.synthetic.wavelets import Ricker


@dataclass(frozen=True)
class RawShots:
    """A model of constant velocity under ground that delays and scales each station's traces.

    Lengths are in metres. The events are drawn at random under the stations, and fill the record.
    """

    reflectors: int = 3
    diffractors: int = 0
    direct_wave: float = 0.0
    """Its amplitude at the source, over a reflection's. It fades with offset."""
    statics: float = 0.0
    """The standard deviation in seconds of the delay under each station."""
    gains_db: float = 0.0
    """The standard deviation of the strength of the shots, and of the receivers' coupling."""
    velocity: float = 2000.0
    dt: float = 0.004
    samples: int = 96

    def record(
        self, sources: np.ndarray, receivers: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """The traces as (shot, receiver, time), for stations that are each given as (x, y)."""
        ends = np.broadcast_arrays(sources[:, None], receivers)
        midpoints = (ends[0] + ends[1]) / 2
        offsets = np.linalg.norm(ends[1] - ends[0], axis=-1)
        low, high = midpoints.min(axis=(0, 1)), midpoints.max(axis=(0, 1))
        duration = self.samples * self.dt
        events = [(offsets / (0.4 * self.velocity) + 0.03, self.direct_wave / (1 + offsets / 10))]
        for time in duration * np.linspace(0.3, 0.75, self.reflectors):
            slope = random.uniform(-0.2, 0.2, 2) / self.velocity
            vertical = time + (midpoints - (low + high) / 2) @ slope
            events.append((np.hypot(vertical, offsets / self.velocity), random.choice([-1, 1])))
        for time in duration * random.uniform(0.2, 0.7, self.diffractors):
            place, depth = random.uniform(low, high), time * self.velocity / 2
            down, up = (np.hypot(np.linalg.norm(end - place, axis=-1), depth) for end in ends)
            events.append(((down + up) / self.velocity, depth**2 / (down * up)))

        # A delay belongs to the place, so a source and a receiver there share it.
        places, place = np.unique(np.reshape(ends, (-1, 2)), axis=0, return_inverse=True)
        delays = random.normal(0, self.statics, len(places))[place].reshape(2, *offsets.shape)
        times = self.dt * np.arange(self.samples) - delays.sum(axis=0)[..., None]
        traces = np.zeros(times.shape)
        for arrival, amplitude in events:
            wavelet = Ricker().amplitude(times - arrival[..., None])
            traces += np.asarray(amplitude)[..., None] * wavelet
        shots, channels = offsets.shape
        gains_db = random.normal(0, self.gains_db, (shots, 1)) + random.normal(
            0, self.gains_db, channels
        )
        return (traces * 10 ** (gains_db[..., None] / 20)).astype(np.float32)
