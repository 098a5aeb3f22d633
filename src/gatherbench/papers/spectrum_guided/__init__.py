"""Naghizadeh and Sacchi: spectrum-guided reconstruction."""
