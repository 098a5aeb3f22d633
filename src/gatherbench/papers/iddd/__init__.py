"""Naghizadeh: interpolation and de-noising using dominant dips."""
