"""Kriging of a survey of many shots, at the true positions of its sources and receivers.

`passes` blends windows of two sizes, which `windows` cuts. `window_kriging` solves one window with
the help of `amplitudes`, `steering`, `terms`, `likelihood` and `bad_traces`.
"""
