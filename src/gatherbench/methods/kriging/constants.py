"""The constants of kriging. Periods are those of the dominant frequency."""

PASS_SIZES = {
    "short": (7, 12, 6),
    "medium": (12, 20, 6),
    "long": (11, 80, 8),
    "wide": (20, 36, 9),
    "straight": (30, 48, 256),
}
"""Each pass's window: its live traces on a line with half missing, those in a volume, and its
periods. By trial. `auto`'s ``PASSES`` gives what each is worth."""
PASSES = (("short", "medium", "wide", "straight"), ("medium", "long", "straight"))
"""Those that the method `kriging` runs on a line and in 3D."""
FOCUSING_ROUNDS = 8
"""Of the straight pass. By trial. Focusing is worth nothing on the field cases, and 5 dB on the
models."""
VOLUME_OVERLAP = (0.25, 0.5)
"""Of windows in space and in time. Half in space would take over twice as long."""
GAP_OVERLAP, TYPICAL_WINDOW = (0.7, 0.5), 21
"""The overlap on a line where under half of the windows of this many traces hold a hole. The others
cost nothing, so these can lie closer. Worth 0.06 dB on the field gaps."""
LEAST_STRAIGHTNESS = 0.55
"""The semblance along straight lines below which the straight pass is not run. By trial. It only
saves time."""
STRAIGHT_ERROR = 0.2
"""The straight pass counts only if it expects less than this share of the others' error. By trial.
Worth 0.1 dB on the field cases that run the pass."""
BLEND_POWER = 2
"""A pass's weight is its variance to minus this power. A power of 1 would be right for independent
errors, and scores 0.03 dB less."""
SCATTER_FACTOR = 3
"""The scatter of the passes about their blend, times this, is added to its variance. They see the
same traces, and so scatter less than they err. Set on the field lines, where 2 to 5 do alike."""
DIP_MARGIN = 0.25
"""Added to each end of the measured range of dips, in periods per trace. By trial."""
DIP_STEP, STRAIGHT_DIP_STEP = (0.35, 0.42), 0.15
"""Between dips, in periods of moveout across the window: a third of what it can resolve, and
finer for the straight pass, which is to fit events exactly. The first has a value for a line and
one for 3D."""
WIDEST_DEPARTURE = 0.6
"""From a steered patch's own dip, in periods per trace: just beyond the alias limit."""
LIKELY_DEPARTURE = 0.2
"""The departure whose starting power is half that of the patch's own dip. By trial. This prior is
worth 0.06 dB."""
STEERING_STEP, SAG_STEP, DEEPEST_SAG = 0.25, 0.15, 3.0
"""Trial dips for steering, as periods of moveout across the window, and trial curvatures, as
periods of delay at its ends. By trial."""
REFINED = 3
"""The trials of each patch about which steering is refined."""
STEERING_WIDTH = 0.4
"""Steering scores are smoothed across patches, by a Gaussian of this share of a patch. By trial.
Worth 0.09 dB."""
SEMBLANCE_POWER = 3
"""A steering score is the stack's energy times its semblance to this power. By trial. The semblance
is worth 0.08 dB."""
TIME_PADDING = 1.05
"""A patch's transform over its length. Steered events hardly move, so little is needed."""
MOST_DIPS = (64, 192)
"""The straight pass keeps this many dips on one axis and on two. It bounds the time."""
UPDATES, FREE_UPDATES = 7, 3
"""Likelihood updates, and how many of the last pool only nearby frequencies. By trial. Those last
are worth 0.08 dB, and weighting the others by amplitude 0.06 dB."""
DIP_POOLING, NOISE_POOLING = (0.55, 0.33), 0.15
"""The deviation of that pooling for the dips, on a line and in 3D, and for the noise, in dominant
frequencies. By trial."""
FIRST_NOISE = 0.02
"""The noise power to start from, over the signal's. By trial. Under decimation the live traces
cannot tell noise from what varies between them, and more would blur smooth data."""
FLOOR_QUANTILE = 0.25
"""This quantile of a patch's spectrum is taken for white noise. A tenth does alike."""
SMOOTH_LENGTHS, ALONG_LINE = (2.3, 12.0), (12.0, 0.3)
"""The correlation lengths, in traces, of energy that no dip describes. In 3D it may also belong to
one line, as a shot's or a channel's does, with the second pair along and across that. By trial.
The first pair is worth 0.35 dB on the field lines, and the second 0.45 on the volumes."""
FIRST_SMOOTH, SMOOTH_POOLING = (0.2, 0.6), 0.3
"""The power that each such term starts with, following the patch and level, and the deviation of
its pooling in dominant frequencies. By trial."""
DENOISING_SMOOTH, STRAIGHT_SMOOTH = 0.01, 1e-4
"""Factors on that power when denoising, and in the straight pass. By trial: it would take up white
noise, and blur an exact fit."""
NOISY_RATIO = 2
"""A trace gets more noise than the others if its residual is this many times theirs. By trial.
It is worth little on average, and keeps a noisy trace from spoiling its neighbours."""
LIKELY_NOISE = 8
"""A trace noisier than this is a freak, and counts for no more in a missing trace's variance."""
EXTENSION = 0.8
"""The periods by which traces are carried on beyond each end. A steered patch would otherwise see
the end of the record as a dipping event. By trial. Worth 0.05 dB."""
CHECK_OVERLAP, CHECK_REACH = (0.25, 0.3), (21, 7)
"""Of the pass that predicts each live trace from the others; and the box about a hole, on a line
and in a volume, within which interpolation checks them."""
ALIGNING_ROUNDS, ALIGNING_DAMPING = 5, 0.8
"""The most rounds of finding statics and gains, and the share of each correction that is made.
Neighbours move at the same time, and would otherwise overshoot."""
DENOISING_FIRST_NOISE, DENOISING_SHRINK = 3.0, 0.82
"""`FIRST_NOISE` when denoising, and a factor on each update of the dips. By trial. Together they
are worth 0.4 dB on field records with added noise."""
NUGGET = 1e-4
"""The least noise power, over the signal's. It keeps C invertible in single precision."""
DOUBLE_PRECISION_SNR = 300
"""Where a live trace has this many times the power of its error as the others predict it, C is
held in double precision. Rounding would otherwise move a score by up to 1.5 dB from one processor
to another."""
WEAKEST_SLICE = 1e-4
"""Slices are scaled to unit power, but none by more than this allows: 40 dB below the strongest."""
MUTED_IF_LASTING = 0.1
"""Waves that last throughout a patch lose more than this share of their energy to focusing. Where
they lose less, the variance is scaled by the square of the ratio. By trial. That changes no field
score, and halves the error of the predicted SNR on the models."""
FEW_EVENTS, SILENT_SHARE, SILENCE = 0.5, 0.2, 1e-3
"""Events are fitted exactly if that scale is below the first, and the second is a share of samples
whose energy is below the third times the mean. By trial. The exact fit never runs on the field
cases, and is worth 1.2 dB on the models."""
MOST_DIPS_REFINED, ENERGY_REFINED = 40, 0.99
"""The exact fit refines the dips that hold this share of the energy. The count bounds the time."""
EXACT_FIT_ITERATIONS, ENVELOPE_POWER = 100, 0.3
"""Its steps, and the power of the energy that weights it. By trial: a sharper weight leaves too
little room for what focusing missed."""
SETTLED = 0.02
"""No more rounds are made once the corrections would take under this share from the misfit."""
USUAL_NOISE, NOISY_PATCH = 1.2, 0.5
"""Denoising removes no more than the first times the median noise of a window's patches, unless
noise has about the second as its share of a patch. By trial. Worth 0.35 dB."""
