"""The experiment schema, the Snakemake rules, the steps that they call, and the report."""
