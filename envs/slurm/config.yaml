# A Snakemake profile for SLURM: pass --profile envs/slurm. Copy the folder to add your site's
# settings. Every rule declares its own threads, memory and run time.
executor: slurm
jobs: 100
latency-wait: 60
retries: 1
# squeue needs no accounting database. Polling slows to every 180 s, and squeue forgets a job
# MinJobAge after its end (300 s unless the site set it). Use sacct where that is under 240 s.
slurm-status-command: squeue
default-resources:
  mem_mb: 2000
  runtime: 30
  # slurm_account: my-project
  # slurm_partition: compute
