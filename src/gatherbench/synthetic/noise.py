"""Noise at a stated signal-to-noise ratio."""

import numpy as np

from gatherbench.data.record import Record


def scaled_to_snr(noise: np.ndarray, signal: np.ndarray, snr_db: float) -> np.ndarray:
    """The noise, scaled so that ``signal + noise`` has exactly this SNR."""
    gain = np.linalg.norm(signal) / np.linalg.norm(noise) * 10 ** (-snr_db / 20)
    return (noise * gain).astype(signal.dtype)


def random_noise(signal: np.ndarray, snr_db: float, random: np.random.Generator) -> np.ndarray:
    """White Gaussian noise."""
    return scaled_to_snr(random.standard_normal(signal.shape), signal, snr_db)


def with_noise(record: Record, snr_db: float | None, random: np.random.Generator) -> np.ndarray:
    """A record's truth with its coherent noise, and white noise at this SNR if there is one."""
    data = record.truth.copy()
    if record.coherent_noise is not None:
        data += record.coherent_noise
    if snr_db is not None:
        data += random_noise(record.truth, snr_db, random)
    return data
