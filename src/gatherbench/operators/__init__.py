"""PyLops operators and solvers, with no knowledge of methods or files."""
