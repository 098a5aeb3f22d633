"""Gülünay and Chambers: unaliased f-k interpolation."""
