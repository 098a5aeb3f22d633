"""The constants of auto."""

PASSES = (("short", "medium", "long", "wide", "straight"), ("medium", "long", "straight"))
"""The passes of kriging on a line and in 3D. On the field lines and on the models, short is worth
0.02 and 2.3 dB, medium 0.05 and 0.7, long 0.07 and 0.5, wide 0.08 and 0.0, and straight 0.00 and
11."""
QUICK_PASSES = ("medium", "straight")
"""Those of the reference for other methods' errors: one size for field data and one for clean."""
SPARSE = 0.15
"""Above 3D, no Fourier method is tried with a smaller share of live bins. Such traces lie in
clusters, so a hidden one is far easier to predict than the real holes are."""
GOOD_ENOUGH = 0.01
"""Above 3D, kriging is not run if a Fourier method predicts the hidden traces with less than this
share of their energy in error: 20 dB. It only saves time."""
RESTORING_ROUNDS = 2
"""How often the signal under erratic noise is predicted anew. By trial."""
RESTORING_FOLDS = 3
"""For that, one live trace in this many is held out at a time. Each keeps two on either side."""
RESTORING_PASSES = ("medium",)
"""The passes of kriging that predict it. One is enough, since the full method runs afterwards."""
WORTH_RESTORING = 0.01
"""That signal is not restored if the live traces lost under this share of their energy on average.
It only saves time."""
