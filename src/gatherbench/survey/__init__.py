"""Users' files from end to end: gathers, grids from headers, and runs that stream and resume."""
