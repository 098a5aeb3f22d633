import numpy as np
import pytest

from gatherbench.plotting.gain import display_gain

NOISE = np.random.default_rng(0).normal(size=(30, 800))


def test_a_record_that_decays_is_levelled_across_its_dead_traces_and_the_gain_is_named():
    record = NOISE * np.exp(-np.arange(800) / 100)
    holed = record * (np.arange(30) % 3 > 0)[:, None]
    gain = display_gain(holed, 0.004)
    levels = (record * gain.factors).reshape(30, 8, -1).std(axis=-1)
    assert levels.max() < 3 * levels.min() and gain.name == "AGC of 0.4 s"


def test_balanced_records_and_clean_models_get_none():
    event = np.exp(-((np.arange(800) - 99 - np.arange(30)[:, None]) ** 2) / 9)
    for section in (NOISE, event, 0 * NOISE):
        assert display_gain(section, 0.004) == (1, "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, 1])
def test_a_section_with_at_most_one_sample_gets_no_gain_and_no_warning(value):
    section = np.zeros((10, 400))
    section[3, 200] = value
    assert not display_gain(section, 0.004).name
