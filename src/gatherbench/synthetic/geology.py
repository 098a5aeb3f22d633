"""What lies under a modelled land survey, as arrivals."""

from dataclasses import dataclass
from typing import Self

import numpy as np

Arrivals = list[tuple[np.ndarray, np.ndarray | float]]
"""Each event's times in seconds, and its amplitudes."""

VELOCITY = 2400.0
"""In metres per second: that of the NMO correction, and of the diffraction."""
_FAR_OFFSET = 800.0
_REFLECTOR_INTERVAL = 0.04


def gentle_layers(midpoint: np.ndarray, offset: np.ndarray, length: float) -> Arrivals:
    """A dipping layer, a dome and a channel in a record of this length. They hardly vary with
    offset."""
    x, y = np.moveaxis(midpoint / 1000, -1, 0)
    offset_squared = np.sum(offset**2, axis=-1) / 1e6
    channel = np.exp(-(((y - 0.08 * np.sin(9 * x)) / 0.07) ** 2))
    return [
        (0.25 * length + 0.05 * x - 0.03 * y + 0.006 * offset_squared, 1.0),
        (0.5 * length - 0.03 * np.exp(-(x**2 + y**2) / 0.05), -0.8 + 0.2 * offset_squared),
        (0.75 * length - 0.004 * offset_squared, 0.9 - 0.6 * channel),
    ]


@dataclass(frozen=True)
class Structure:
    """Dipping reflectors over an anticline, cut by a fault, with a diffractor and a multiple.

    Residual moveout and amplitude both vary with the square of the offset, and with its azimuth
    as they do over fractured rock.
    """

    start_time: float
    times: np.ndarray
    """Of each reflector at the survey's centre. Like the arrivals, in seconds from the start."""
    residuals: np.ndarray
    """Each one's delay at an offset of 800 m, in seconds."""
    amplitudes: np.ndarray
    gradients: np.ndarray
    """Each one's relative change in amplitude at that offset."""
    dip: np.ndarray
    """Of the deepest, in seconds per metre along x and y."""
    crest: np.ndarray
    diffractor: np.ndarray
    fault_normal: np.ndarray
    fracture_azimuth: float

    @classmethod
    def draw(cls, random: np.random.Generator, start_time: float, length: float) -> Self:
        """One at random, for a record of this many seconds."""
        count = max(2, int(length / _REFLECTOR_INTERVAL) - 1)
        times = length * (np.arange(count) + 1.1 + random.uniform(-0.25, 0.25, count)) / (count + 1)
        dip, fault, fracture = random.uniform(0, 2 * np.pi, 3)
        return cls(
            start_time=start_time,
            times=times,
            residuals=random.uniform(-0.012, 0.012, count),
            amplitudes=random.choice([-1, 1], count) * random.uniform(0.5, 1, count),
            gradients=random.uniform(-0.8, 0.3, count),
            dip=random.uniform(0.8e-4, 1.8e-4) * np.array([np.cos(dip), np.sin(dip)]),
            crest=random.uniform(-70, 70, 2),
            diffractor=random.uniform(-70, 70, 2),
            fault_normal=np.array([np.cos(fault), np.sin(fault)]),
            fracture_azimuth=fracture,
        )

    def arrivals(self, midpoint: np.ndarray, offset: np.ndarray) -> Arrivals:
        """At midpoints and offset vectors of shape (..., 2), in metres."""
        far = np.sum(offset**2, axis=-1) / _FAR_OFFSET**2
        azimuth = np.arctan2(offset[..., 1], offset[..., 0])
        anisotropy = np.cos(2 * (azimuth - self.fracture_azimuth))
        anticline = np.exp(-np.sum((midpoint - self.crest) ** 2, axis=-1) / 200**2)
        thrown = (midpoint + self.crest) @ self.fault_normal > 0
        relief = midpoint @ self.dip + 0.025 * (0.5 - anticline)
        events: Arrivals = []
        for n, time in enumerate(self.times):
            depth = time / self.times[-1]
            arrival = time + depth * relief + 0.006 * thrown * (depth > 0.6)
            moveout = far * (self.residuals[n] + 0.004 * anisotropy)
            gain = 1 + far * (self.gradients[n] + 0.15 * anisotropy)
            events.append((arrival + moveout, self.amplitudes[n] * gain))
        middle = float(self.times.mean())
        return [*events, (0.9 * middle + 0.035 * far, 0.4), self._diffraction(midpoint, offset)]

    def _diffraction(
        self, midpoint: np.ndarray, offset: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The double-square-root time after NMO, and an amplitude that falls from the apex."""
        depth, away = (
            VELOCITY * (self.start_time + self.times.mean()) / 2,
            midpoint - self.diffractor,
        )
        path = sum(np.hypot(depth, np.linalg.norm(away + s * offset / 2, axis=-1)) for s in (-1, 1))
        time = np.sqrt(path**2 - np.sum(offset**2, axis=-1)) / VELOCITY
        return time - self.start_time, 0.6 / (1 + np.linalg.norm(away, axis=-1) / 200)


@dataclass(frozen=True)
class DippingPlanes:
    """Plane reflectors and point diffractors at exact travel times, each at its own velocity.

    Amplitude varies with the angle of incidence and with azimuth.
    """

    start_time: float
    nmo_velocity: float | None
    """None leaves the moveout in."""
    velocities: np.ndarray
    points: np.ndarray
    """A point of each reflector, and then each diffractor, as (event, 3) in metres."""
    normals: np.ndarray
    amplitudes: np.ndarray
    gradients: np.ndarray
    fracture_azimuth: float

    @classmethod
    def draw(cls, random: np.random.Generator, start_time: float, length: float, nmo: bool) -> Self:
        """One at random. Dips reach 15°, and velocities lie within 4 % of that of the NMO."""
        planes = max(2, int(length / _REFLECTOR_INTERVAL / 1.5))
        shares = np.append(np.arange(planes) + random.uniform(0.7, 1.3, planes), [0.4, 0.7])
        shares[:planes] /= planes + 1
        velocities = VELOCITY * random.uniform(0.96, 1.04, len(shares))
        depths = velocities * (start_time + length * shares) / 2
        dip, strike = np.radians(random.uniform(0, [[15], [360]], (2, planes)))
        return cls(
            start_time=start_time,
            nmo_velocity=VELOCITY if nmo else None,
            velocities=velocities,
            points=np.column_stack([random.uniform(-100, 100, (len(shares), 2)), depths]),
            normals=np.c_[np.sin(dip) * np.cos(strike), np.sin(dip) * np.sin(strike), np.cos(dip)],
            amplitudes=random.choice([-1, 1], len(shares)) * random.uniform(0.5, 1, len(shares)),
            gradients=random.uniform(-1.5, 0.8, len(shares)),
            fracture_azimuth=random.uniform(0, np.pi),
        )

    def arrivals(self, midpoint: np.ndarray, offset: np.ndarray) -> Arrivals:
        """At midpoints and offset vectors of shape (..., 2), in metres."""
        surface = [(0, 0)] * (midpoint.ndim - 1) + [(0, 1)]
        source, receiver = (np.pad(midpoint + side * offset / 2, surface) for side in (-1, 1))
        squared, azimuth = np.sum(offset**2, axis=-1), np.arctan2(offset[..., 1], offset[..., 0])
        anisotropy = 0.3 * np.cos(2 * (azimuth - self.fracture_azimuth))
        events: Arrivals = []
        for n, point in enumerate(self.points):
            if n < len(self.normals):
                height = (point - source) @ self.normals[n]
                image = source + 2 * height[..., None] * self.normals[n]
                path = np.linalg.norm(image - receiver, axis=-1)
                gain = 1 + (self.gradients[n] + anisotropy) * squared / path**2
            else:
                path = sum(np.linalg.norm(point - end, axis=-1) for end in (source, receiver))
                gain = 0.6 / (1 + np.linalg.norm(midpoint - point[:2], axis=-1) / 200)
            time = path / self.velocities[n]
            if self.nmo_velocity:
                time = np.sqrt(np.maximum(time**2 - squared / self.nmo_velocity**2, 0))
            events.append((time - self.start_time, self.amplitudes[n] * gain))
        return events
