"""Kriging on three or four space axes at once, in midpoint and offset."""
