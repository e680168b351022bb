# snakemake --profile profiles/slurm; see docs/cluster.md.
# The rules estimate mem_mb and runtime from each batch's size, and double both on every retry.
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
config:
  - batch_seconds=300 # long enough to be worth a place in the queue
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
