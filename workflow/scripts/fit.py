"""Run the fits that one order lists, and store them."""

from pathlib import Path

from hstobit.study.fit.running import run_batch
from hstobit.study.logs import log_to_file
from hstobit.study.store.batches import read_batch

if __name__ == "__main__":  # the fits run in a second process, which may import this file
    with log_to_file(snakemake.log[0]):
        batch = read_batch(snakemake.input.order)
        run_batch(batch, Path(snakemake.output.batch), snakemake.resources.attempt)
