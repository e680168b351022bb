from pathlib import Path

from hstobit.files.atomic import write_text
from hstobit.study.data.download import download
from hstobit.study.logs import logged

with logged(snakemake.log[0]):
    for earlier in Path(snakemake.output[0]).parent.glob(f"{snakemake.wildcards.study}.*"):
        earlier.unlink()
    obstacle = download(snakemake.params.data)
    print(obstacle or "downloaded")
    write_text(snakemake.output[0], obstacle)
