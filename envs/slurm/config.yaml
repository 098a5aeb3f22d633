# A Snakemake profile for SLURM: pass --profile envs/slurm. Copy the folder to add your site's
# settings. Every rule declares its own threads, memory and run time.
executor: slurm
jobs: 100
latency-wait: 60
retries: 1
# squeue needs no accounting database. Use sacct where the site's MinJobAge is under two minutes.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
default-resources:
  mem_mb: 2000
  runtime: 30
  # slurm_account: my-project
  # slurm_partition: compute
