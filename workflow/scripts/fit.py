from hstobit.study.batches import read_batch, write_batch
from hstobit.study.fitting import run_batch
from hstobit.study.logs import logged

with logged(snakemake.log[0]):
    batch = read_batch(snakemake.params.order)
    write_batch(snakemake.output[0], batch, run_batch(batch))
