# Snakemake's linter asks every rule for a conda environment. The rules run in the interpreter
# that runs Snakemake, so this one is never needed. envs/environment.yaml builds the full one.
channels:
  - conda-forge
dependencies:
  - python>=3.11
