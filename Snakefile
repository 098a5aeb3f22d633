"""`snakemake -c2` runs the bundled experiments. `--config experiments=iddd,ufki` names some."""


include: "src/gatherbench/workflow/experiments.smk"
