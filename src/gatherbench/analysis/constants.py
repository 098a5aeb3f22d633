"""The constants of the estimates of band, dips and bad traces, which several methods share."""

TRACES_FOR_SPECTRUM = 2000
"""The most traces whose spectra are averaged. It bounds the time."""
SPECTRUM_CELLS = 20
"""The mean spectrum is smoothed over this fraction of its length. By trial."""
CENTROID_FLOOR, BAND_FLOOR = 1.1, 1.3
"""White noise is taken as the first times the spectrum's lower quartile when finding its centroid,
and as the second times its minimum when finding its top. By trial."""
ENERGY_ABOVE_BAND = 1e-5
"""The share of the signal that may lie above the band: −50 dB, where single precision ends."""
STEEPEST_DIP = 1.5
"""In dominant periods per trace: three times the alias limit. Steeper dips are not sought."""
DIP_STEP = 0.4
"""Between trial dips, in periods of moveout across the window. A true dip is then a tenth of a
period from a trial at the window's ends, and stacks almost fully."""
PATCH_PERIODS = 6
"""The length of the patches in which the best dip is picked: that of kriging's shortest."""
CHANCE_SEMBLANCE = 3
"""Noise on n traces has a mean semblance of 1 / n, and about this over n on the best of many
trials. That much is not counted. It hardly changes a score, but noise would otherwise widen the
range of dips, and `assess` would report interference where there is none."""
ENERGY_OUTSIDE_DIPS = 0.005
"""The share of the coherent energy left out at each end of the range of dips. By trial."""
SAMPLED_WINDOWS = 12
"""The most windows that are stacked. It bounds the time."""
NEAR_APERTURE, FAR_APERTURE = (12, 30), (30, 64)
"""Live traces in a window, on a line and in a volume: to find local dips, and to judge whether
events are straight. On a line they are those of kriging's medium and straight passes."""
POINTS_PER_PERIOD, STACKS_PER_PERIOD = 12, 3.5
"""Delays are rounded to the first, which errs by 15° of phase at most, and the stack is sampled
at the second, which is enough for its energy."""
TRIALS_AT_ONCE, PATCHES_AT_ONCE = 512, 64
"""Batches that fit the processor's cache, so that time grows only linearly with the gather."""
SMOOTHING_PERIODS = 4
"""Energies and variances are smoothed over this many dominant periods. By trial."""
NEIGHBOURS, ERRATIC_ENERGY = 4, 6
"""A trace is erratic if it has this many times the energy of the loudest of this many neighbours.
By trial. The rule is worth nothing on the field cases, which have no such trace, but a test holds
that one loud trace does not spread."""
LEAST_LIKENESS, LIKENESS_SHARE, NOISY_LIKENESS = 0.5, 0.6, 0.8
"""Traces are judged where their neighbours correlate with their pilots by more than the first. One
is reversed if its own correlation is below minus the second times theirs. It is noisy if that is
below the third times theirs, and its error is as many times theirs as an erratic trace's energy."""
LARGEST_STATIC = 0.6
"""In dominant periods, and at least three samples. Beyond that a cycle could be skipped."""
REVERSED_MERIT = 0.85
"""A reversed fit counts for this share of an upright one. By trial."""
CHANCE_LIKENESS = 6
"""Noise reaches a squared correlation of about this over its number of independent samples, at the
best of many delays."""
FARTHEST_NEIGHBOUR = 10
"""A trace is isolated if it has under three others within this many mean trace spacings."""
PAIR_STEPS = ((1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (1, 5))
"""The separation within a pair of traces, and that between the two pairs, for the first statics."""
REWEIGHTINGS, STATICS_DAMPING = 8, 0.3
"""Their solves, and the damping that leaves slow changes to the structure. By trial."""
STATICS_MERIT = 1.05
"""They are used if those from each half of the record raise the pairs' likeness in the other by
this factor. Smaller ones are found against pilot traces, and with less noise."""
LARGE_TREND, TREND_DEGREE = 0.2, 3
"""A polynomial of the second's degree is taken from each trace while a method runs, if the medians
of the traces' thirds hold the first as their share of the energy."""
TREND_NEIGHBOURS = 15
"""Denoising keeps the median trend of this many traces: over twice as many as a patch of swell
usually covers."""
FEWEST_TREND_SAMPLES, TRACES_FOR_TREND = 32, 64
"""A shorter trace may be one wavelet, with no trend to tell from it; and the traces looked at."""
