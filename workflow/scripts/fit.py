from pathlib import Path

from hstobit.study.fit.running import run_batch
from hstobit.study.logs import logged
from hstobit.study.store.batches import read_batch

if __name__ == "__main__":  # the fits run in a second process, which may import this file
    with logged(snakemake.log[0]):
        run_batch(read_batch(snakemake.params.order), Path(snakemake.output[0]))
