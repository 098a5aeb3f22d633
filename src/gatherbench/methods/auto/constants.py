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
