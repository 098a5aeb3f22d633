"""The parts of `kriging`, which `auto` and the trust estimate use too."""
