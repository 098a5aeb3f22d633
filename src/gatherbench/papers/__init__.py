"""Each paper's figures and claims."""
