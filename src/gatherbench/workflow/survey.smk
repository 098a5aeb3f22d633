"""A survey's shards as cluster jobs. The command that starts them joins their chunks."""

import sys

from gatherbench.workflow.launch import linted_environment


rule all:
    default_target: True
    input:
        expand("shard-{shard}.done", shard=range(config["shards"])),


# Process one shard's gathers or blocks. A job that is tried again gets more memory and time.
rule shard:
    input:
        "shards.plan",
    output:
        touch("shard-{shard}.done"),
    log:
        "shard-{shard}.log",
    conda:
        linted_environment(workflow)
    threads: config["threads"]
    resources:
        mem_mb=lambda wildcards, threads, attempt: attempt * threads * config["mem_mb"],
        runtime=lambda wildcards, attempt: attempt * config["runtime"],
    params:
        python=sys.executable,
    shell:
        "{params.python:q} -P -m gatherbench.survey.executors.shards {input:q} {wildcards.shard} {threads}"
        " > {log:q} 2>&1"
