"""SEG-Y, SU and array files."""
