"""The panels that figures are built from."""
