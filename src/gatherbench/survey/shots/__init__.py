"""Fills the holes of a survey of shots from the traces around them, whatever shot those are in."""
