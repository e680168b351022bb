from pathlib import Path

from hstobit.study.logs import logged
from hstobit.study.score.scoring import score_batch

with logged(snakemake.log[0]):
    batch, output = Path(snakemake.input[0]), Path(snakemake.output[0])
    score_batch(batch, output, snakemake.params.metrics, snakemake.params.location)
