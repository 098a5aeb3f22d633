"""A network fitted to one gather alone. Copy it to start a method that needs no training."""

import numpy as np
import torch
from layers import UNet, half_precision, prepared, resampled

REQUIREMENTS = "torch.txt"
ABILITIES = {"max_dimensions": 2}
CITATION = (
    "Ulyanov, D., A. Vedaldi, and V. Lempitsky, 2018, Deep image prior: IEEE Conference on "
    "Computer Vision and Pattern Recognition, 9446–9454."
)


def deep_prior(data: np.ndarray, mask: np.ndarray, seed: int, steps: int = 800) -> np.ndarray:
    """A U-Net that maps fixed noise to the live traces, and is read at the missing ones."""
    torch.manual_seed(seed)
    even, gain = prepared(data, mask)
    wanted, live = torch.tensor(even), torch.tensor(mask)
    network = UNet(4, (16, 32, 48, 64)).to(memory_format=torch.channels_last)
    optimizer = torch.optim.Adam(network.parameters(), 5e-3, fused=True)
    # Noise that is constant over a few traces cannot single out the live ones.
    coarse = torch.randn(1, 4, len(even) // 8 + 2, even.shape[1] // 4 + 2)
    noise = torch.nn.functional.interpolate(coarse, even.shape, mode="bilinear")
    mean = torch.zeros_like(wanted)
    for _ in range(steps):
        with half_precision():
            output = network(noise + 0.1 * torch.randn_like(noise))[0]
        optimizer.zero_grad()
        torch.mean((output - wanted)[live] ** 2).backward()
        optimizer.step()
        mean += 0.01 * (output.detach() - mean)
    return resampled(gain * mean.numpy() / (1 - 0.99**steps), data.shape[1])
