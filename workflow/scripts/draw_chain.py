"""Run one chain, and keep the draws of a few coefficients."""

from pathlib import Path

from hstobit.study.fit.chains import save_chain
from hstobit.study.logs import log_to_file
from hstobit.study.store import steps
from hstobit.study.store.batches import read_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import leaving_receipt

if __name__ == "__main__":  # the chain runs in a second process, which may import this file
    with log_to_file(snakemake.log[0]):
        batch = read_batch(snakemake.input.order)
        layout = Layout(Path(snakemake.params.results))
        with leaving_receipt(layout, steps.chain(batch, snakemake.output.chain)) as receipt:
            receipt.reads = save_chain(snakemake.output.chain, batch)
