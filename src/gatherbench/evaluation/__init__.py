"""Metrics, claims, tuning, statistics and the regression gate."""
