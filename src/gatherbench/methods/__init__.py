"""One module per method. `core` holds what they share: the registry, windows and the runner."""
