"""Gholami: curvelet reconstruction under a frequency mask."""
