"""Khatchatrian: multidimensional Fourier regularization."""
