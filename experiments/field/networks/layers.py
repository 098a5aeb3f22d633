"""The U-Net that both networks use, and the resampling and gain that prepare a gather for it."""

from itertools import pairwise

import numpy as np
import torch
from torch import nn
from torch.nn import functional

_SAMPLES_PER_PERIOD = 8


def _block(given: int, width: int) -> nn.Sequential:
    layers = [nn.Conv2d(given, width, 3, padding=1, bias=False), nn.BatchNorm2d(width)]
    layers += [nn.LeakyReLU(0.1), nn.Conv2d(width, width, 3, padding=1), nn.LeakyReLU(0.1)]
    return nn.Sequential(*layers)


class UNet(nn.Module):
    """From (batch, channels, traces, samples) to (batch, traces, samples), at any size."""

    def __init__(self, channels: int, widths: tuple[int, ...] = (32, 64, 96)) -> None:
        super().__init__()
        self.down = nn.ModuleList(map(_block, (2 * channels, *widths), widths))
        joined = map(sum, pairwise(widths))
        self.up = nn.ModuleList(map(_block, joined, widths))
        self.last = nn.Conv2d(widths[0] + 2 * channels, 2, 3, padding=1)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        traces, samples = x.shape[-2:]
        x = functional.pad(x, (0, -samples % 2 ** len(self.down), 0, -traces % 2 ** len(self.up)))
        # Pairs of samples become channels, which halves the work on a band-limited trace.
        x = torch.cat([x[..., ::2], x[..., 1::2]], 1).contiguous(memory_format=torch.channels_last)
        given, skips = x, []
        for level, block in enumerate(self.down):
            x = block(functional.avg_pool2d(x, 2) if level else x)
            skips.append(x)
        for block, skip in zip(self.up[::-1], skips[-2::-1], strict=True):
            x = block(torch.cat([functional.interpolate(x, scale_factor=2), skip], 1))
        pairs = self.last(torch.cat([x, given.to(x.dtype)], 1)).float()
        return pairs.permute(0, 2, 3, 1).flatten(2)[:, :traces, :samples]


def half_precision() -> torch.autocast:
    """bfloat16 where the processor has it, which is about twice as fast. Elsewhere it is slow."""
    return torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported())


def resampled(data: np.ndarray, samples: int) -> np.ndarray:
    """The traces with this many samples over the same time, mirrored so that no end rings."""
    spectrum = np.fft.rfft(np.concatenate([data, data[:, ::-1]], axis=1))
    return np.fft.irfft(spectrum, 2 * samples)[:, :samples] * (samples / data.shape[1])


def prepared(data: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The gather at no more than eight samples a period and at even amplitude, and its gain."""
    power = np.sum(np.abs(np.fft.rfft(data[mask])) ** 2, axis=0)[1:]
    power = np.maximum(power - 2 * np.median(power), 1e-6 * power) + 1e-30
    frequency = power @ np.fft.rfftfreq(data.shape[1])[1:] / power.sum()
    samples = round(data.shape[1] * min(1, _SAMPLES_PER_PERIOD * frequency))
    coarse = resampled(data, max(samples, min(data.shape[1], 16)))

    def smoothing(length: int, width: float) -> np.ndarray:
        weights = np.exp(-np.abs(np.subtract.outer(*[np.arange(length)] * 2)) / width)
        return weights / weights.sum(axis=1, keepdims=True)

    across, along = smoothing(len(coarse), 4), smoothing(coarse.shape[1], 16)
    energy = across @ coarse**2 @ along.T / (across @ mask)[:, None]
    gain = np.sqrt(energy + 0.01 * energy.mean() + 1e-30)
    return (coarse / gain).astype(np.float32), gain
