"""The constants of kriging on three or four axes. Periods are those of the dominant frequency."""

NEIGHBOURS, NEIGHBOURS_POWER, MOST_NEIGHBOURS = 60, 0.3, 200
"""A window learns from the first over the live share to the second: 160 live traces at 4 %, and 75
at a half. By trial: 250 at 4 % are no better, and take three times as long."""
CHECKING_NEIGHBOURS, CHECKING_UPDATES, CHECKING_BAND = 60, 3, 2.0
"""The live traces of a window that only checks them against each other, its updates, and its top
frequency over the dominant one."""
OFFSET_BINS_PER_MIDPOINT = 2
"""A window spans this many offset bins for each midpoint bin, since data change more slowly with
offset. By trial."""
OFFSET_BIN = 6
"""The offset bin, in midpoint bins, of a grid of sources and receivers."""
WINDOW_SHARE, OVERLAP = 0.9, 0.3
"""A window predicts this share of the width that it learns from, and overlaps the next by the
second. By trial."""
PATCH_PERIODS = 5
"""The length of a patch. By trial."""
MOVEOUT_STEP = 0.35
"""Between waves, in periods of moveout across the window. By trial."""
WIDEST_DIP, WIDEST_MOVEOUT, WIDEST_ANISOTROPY = 3.0, 2.8, 0.7
"""The dictionaries' limits in the same units: for dips, for moveout with offset, and for its
change with azimuth. By trial."""
LIKELY_SHARE = 0.18
"""A wave at this share of the limit starts with a quarter of the power of a flat one. By trial."""
UPDATES, FREE_UPDATES, POOLING = 6, 2, 0.4
"""Likelihood updates, how many of the last pool only nearby frequencies, and the deviation of that
pooling in dominant frequencies. By trial."""
WAVES_KEPT, FEWEST_WAVES = 0.25, 40
"""The share of a dictionary that is kept after each update, down to this many waves. By trial."""
FIRST_NOISE = 0.3
"""The share of the power that is first taken for noise."""
VARIANCE_FREQUENCIES = 3
"""The variance is computed at this many frequencies of a patch, since it costs more than the
values do."""
LONGEST_MOVEOUT, STEERING_STEP = 40, 0.3
"""The limit and the step of the trial moveouts with offset, in periods across the window."""
NO_MOVEOUT_MERIT = 2.0
"""NMO is taken as applied unless the trials stack this many times the energy that none does. A
multiple would otherwise draw its patch away from the primaries, at a cost of 1 to 4 dB."""
HYPERBOLAS = (1e-3, 1.0, 4.0, 30.0)
"""Their shapes, as (h / v t₀)² at the window's far offset: from a parabola to nearly a line."""
TRACES_AT_ONCE = 512
"""Wanted traces are predicted in batches, which bounds the memory."""
