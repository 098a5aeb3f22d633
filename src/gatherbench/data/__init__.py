"""Gathers, geometry, synthetic models, noise, sampling and the field-data registry."""
