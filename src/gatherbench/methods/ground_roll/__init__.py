"""The removal of surface waves from a shot."""
