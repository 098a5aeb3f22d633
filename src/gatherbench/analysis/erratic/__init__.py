"""Noise that is loud, and confined to some traces, times or frequencies. `removal` is the entry."""
