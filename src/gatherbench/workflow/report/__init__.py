"""The HTML report, and its tables as CSV and LaTeX."""
