"""Score one stored batch on every measure."""

from hstobit.study.logs import log_to_file
from hstobit.study.score.scoring import score_batch
from hstobit.study.spec.config import parse_config
from hstobit.study.store import steps
from hstobit.study.store.batches import read_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import leaving_receipt

if __name__ == "__main__":  # a metric may start a process, which may import this file
    with log_to_file(snakemake.log[0]):
        scenario, _ = read_batch(snakemake.input.batch).parts[0]
        # Expanding the studies takes time, and serves only to learn where a data file now lies.
        config = parse_config(snakemake.config, only=None if scenario.file else ())
        key = snakemake.wildcards.batch
        with leaving_receipt(Layout(config.results), steps.scoring(config, key)) as receipt:
            receipt.reads = score_batch(config, key)
