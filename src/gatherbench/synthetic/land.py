"""A 3D land survey binned on four space axes, carrying modelled traces."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from gatherbench.data.binning import Axis, Grid, bin_traces
from gatherbench.data.geometry import (
    axis_names,
    find_rotation,
    rotate,
    to_coordinates,
    to_source_receiver,
)
from gatherbench.data.record import Record
from gatherbench.data.settings import Settings
from gatherbench.synthetic.geology import DippingPlanes, Structure, gentle_layers
from gatherbench.synthetic.wavelets import Ricker, Wavelet, render_arrivals

Stations = tuple[np.ndarray, np.ndarray]


class LandSurvey(Settings):
    """An orthogonal survey with skids and obstacles, on a grid around its centre.

    The recorded traces are modelled at their true positions and then binned, and the truth is
    modelled at the nodes. The difference is the record's coherent noise.
    """

    kind: Literal["land-survey"]
    coordinates: Literal[
        "shot-receiver", "midpoint-offset-azimuth", "shot-offset", "midpoint-offset"
    ]
    bins: Annotated[tuple[PositiveInt, ...], Field(min_length=4, max_length=4)]
    spacing: Annotated[tuple[PositiveFloat, ...], Field(min_length=4, max_length=4)]
    """Bin sizes in metres, and in degrees for azimuth."""
    station: PositiveFloat = 50.0
    source_lines: PositiveFloat = 300.0
    receiver_lines: PositiveFloat = 200.0
    rotation: float = 20.0
    """Degrees anticlockwise from east to the receiver lines."""
    skid: NonNegativeFloat = 8.0
    """The standard deviation of a source's move from its peg. Receivers move half as far."""
    obstacles: NonNegativeInt = 6
    geology: Literal["layers", "structure", "planes", "planes-without-nmo"] = "layers"
    """Three gentle layers; a random structure whose events vary with offset and azimuth; or random
    planes and diffractors at exact travel times. All but the last have had an imperfect NMO."""
    true_positions: bool = False
    """Give methods one trace of each bin with its position, and not the bin's mean."""
    start_time: NonNegativeFloat = 0.0
    samples: PositiveInt = 80
    dt: PositiveFloat = 0.004
    wavelet: Wavelet = Ricker()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.bins

    def lay_out(self, random: np.random.Generator) -> Stations:
        """Source and receiver positions on the map."""
        reach = float(np.max(np.multiply(self.bins, self.spacing)))
        ponds = random.uniform(-0.4 * reach, 0.4 * reach, (self.obstacles, 1, 2))

        def lines(interval: float, along: int, skid: float) -> np.ndarray:
            pegs = np.arange(-(reach // self.station), reach // self.station) + 0.5
            across = np.arange(-(reach // interval), reach // interval + 1) * interval
            points = np.stack(np.meshgrid(pegs * self.station, across), -1).reshape(-1, 2)
            points = np.roll(points, along, axis=1) + random.normal(0, skid, points.shape)
            dry = np.all(np.linalg.norm(points - ponds, axis=-1) > 1.6 * self.station, axis=0)
            return rotate(points[dry], self.rotation)

        return lines(self.source_lines, 1, self.skid), lines(self.receiver_lines, 0, self.skid / 2)

    def grid(self) -> Grid:
        """The bins, centred on the survey, or counted from zero for offset and azimuth."""
        names = axis_names(self.coordinates)
        axes = []
        for name, count, step in zip(names, self.bins, self.spacing, strict=True):
            first = step / 2 if name in ("offset", "azimuth") else -step * (count - 1) / 2
            axes.append(Axis(name, first, step, count))
        return Grid(tuple(axes))

    def traces(
        self, source: np.ndarray, receiver: np.ndarray, structure: Structure | DippingPlanes | None
    ) -> np.ndarray:
        """Those between these positions, over a structure or else over the gentle layers."""
        place = (source + receiver) / 2, receiver - source
        length = self.samples * self.dt
        arrivals = structure.arrivals(*place) if structure else gentle_layers(*place, length)
        return render_arrivals(arrivals, self.wavelet, self.samples, self.dt).astype(np.float32)

    def build(self, random: np.random.Generator, stations: Stations | None = None) -> Record:
        """The binned survey, at these stations or at a random layout."""
        sources, receivers = stations or self.lay_out(random)
        centre = receivers.mean(axis=0) if stations else 0
        sources, receivers = sources - centre, receivers - centre
        rotation, grid = find_rotation(receivers), self.grid()
        nodes = to_source_receiver(grid.nodes(), grid.names, rotation)
        reach = np.linalg.norm(nodes, axis=-1).max() + max(self.spacing)
        sources, receivers = (p[np.linalg.norm(p, axis=1) < reach] for p in (sources, receivers))
        pairs = np.stack(np.broadcast_arrays(sources[:, None], receivers)).reshape(2, -1, 2)
        positions = to_coordinates(pairs[0], pairs[1], grid.names, rotation)
        inside = bin_traces(grid, positions).node >= 0
        pairs, bins = pairs[:, inside], bin_traces(grid, positions[inside])
        length = self.samples * self.dt
        structure: Structure | DippingPlanes | None = None
        if self.geology == "structure":
            structure = Structure.draw(random, self.start_time, length)
        elif self.geology != "layers":
            structure = DippingPlanes.draw(
                random, self.start_time, length, self.geology == "planes"
            )
        truth = self.traces(nodes[0], nodes[1], structure)
        traces, origin = self.traces(pairs[0], pairs[1], structure), grid.nodes()[0, 0, 0, 0]
        recorded, places = bins.stack(traces), None
        if self.true_positions:
            first, places = np.unique(bins.node, return_index=True)[1], grid.nodes() - origin
            truth[bins.mask], places[bins.mask] = traces[first], positions[inside][first] - origin
            recorded = truth
        return Record(
            truth,
            self.dt,
            self.spacing,
            coherent_noise=np.where(bins.mask[..., None], recorded - truth, 0),
            live=bins.mask,
            positions=places,
            axes=grid.names,
            origin=tuple(origin.tolist()),
            start_time=self.start_time,
            extras={"pairs": pairs, "nodes": np.array(nodes), "fold": bins.fold},
        )
