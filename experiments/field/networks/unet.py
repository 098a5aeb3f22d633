"""A U-Net that is trained to fill missing traces. Copy it to start a learned method of your own."""

from pathlib import Path
from typing import Any

import numpy as np
import torch
from layers import UNet, half_precision, prepared, resampled

REQUIREMENTS = "torch.txt"
ABILITIES = {"max_dimensions": 2, "denoises": False}
CITATION = (
    "Ronneberger, O., P. Fischer, and T. Brox, 2015, U-Net: Convolutional networks for "
    "biomedical image segmentation: MICCAI, 234–241. doi:10.1007/978-3-319-24574-4_28"
)
_TRACES, _SAMPLES, _BATCH, _FINER = 32, 64, 16, 6


def _patch(lines: list[np.ndarray], random: np.random.Generator) -> np.ndarray:
    """Part of a finely sampled line, at random: decimated, stretched, sheared and flipped."""
    line = lines[random.integers(len(lines))]
    step = 2 if len(line) >= 2 * _TRACES and random.random() < 0.25 else 1
    traces = random.integers(len(line) - step * (_TRACES - 1)) + step * np.arange(_TRACES)
    stride = random.choice([_FINER - 1, _FINER, _FINER, _FINER + 1])
    shear = _FINER * random.normal(0, 0.5) * np.arange(_TRACES)[:, None]
    times = stride * np.arange(_SAMPLES) + np.rint(shear - shear.min()).astype(int)
    times += random.integers(max(line.shape[1] - times.max(), 1))
    patch = line[traces[:, None], times.clip(max=line.shape[1] - 1)]
    return random.choice([-1, 1]) * patch[:: random.choice([-1, 1]), :: random.choice([-1, 1])]


def _mask(random: np.random.Generator) -> np.ndarray:
    """Traces missing at random, by decimation or in a gap."""
    traces, kind = np.arange(_TRACES), random.random()
    if kind < 0.4:
        return random.permutation(traces) >= random.integers(4, 24)
    if kind < 0.75:
        step = 2 if kind < 0.68 else 3
        return traces % step == random.integers(step)
    width = random.integers(3, 10)
    return (traces - random.integers(_TRACES - width + 1)) % _TRACES >= width


def _inputs(data: np.ndarray, mask: np.ndarray) -> torch.Tensor:
    live = np.broadcast_to(mask[..., None], data.shape)
    return torch.tensor(np.stack([data * live, live], axis=1), dtype=torch.float32)


def train(gathers: list[Any], weights: Path, seed: int, steps: int = 9000) -> None:
    """Fit the network to patches of the gathers' lines, each under a mask of its own."""
    torch.manual_seed(seed)
    random, lines = np.random.default_rng(seed), []
    for gather in gathers:
        # A volume gives one line, so that it weighs no more than any other gather.
        middle = tuple(length // 2 for length in gather.mask.shape[:-1])
        line = gather.data[middle][gather.mask[middle]]
        if len(line) >= _TRACES:
            even = prepared(line, np.ones(len(line), bool))[0]
            lines.append(resampled(even, _FINER * even.shape[1]).astype(np.float32))
    if not lines:
        raise ValueError(f"It needs a gather with {_TRACES} or more live traces in a line.")
    network = UNet(2).to(memory_format=torch.channels_last)
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 3e-3, steps, pct_start=0.1)
    for step in range(steps):
        patches = np.array([_patch(lines, random) for _ in range(_BATCH)], np.float32)
        # A second patch adds events that cross the first's.
        patches[:3] += random.uniform(0.2, 0.8) * patches[-3:]
        masks = np.array([_mask(random) for _ in range(_BATCH)])
        missing = torch.tensor(~masks[..., None], dtype=torch.float32)
        with half_precision():
            error = (network(_inputs(patches, masks)) - torch.tensor(patches)) ** 2
        # The logarithm makes it the mean SNR in decibels, which is what is scored.
        loss = torch.log((error * missing).mean((1, 2)) / missing.mean((1, 2)) + 0.01).mean()
        optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.step()
        schedule.step()
        if step % 200 == 0:
            print(f"step {step}: loss {loss.item():.3f}", flush=True)
    torch.save(network.state_dict(), weights / "unet.pt")


def setup(weights: Path) -> UNet:
    network = UNet(2)
    network.load_state_dict(torch.load(weights / "unet.pt"))
    return network.eval()


def unet(data: np.ndarray, mask: np.ndarray, model: UNet) -> np.ndarray:
    """A trained U-Net, averaged over the gather's four mirror images."""
    even, gain = prepared(data, mask)
    total = np.zeros(even.shape)
    for across, along in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        given = _inputs(across * along * even[None, ::across, ::along], mask[None, ::across])
        with torch.no_grad():
            total += across * along * model(given)[0].numpy()[::across, ::along]
    return resampled(gain * total / 4, data.shape[1])
