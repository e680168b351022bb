from hstobit.files.atomic import write_text
from hstobit.study.download import download
from hstobit.study.logs import logged

with logged(snakemake.log[0]):
    obstacle = download(snakemake.params.data)
    print(obstacle or "downloaded")
    write_text(snakemake.output[0], obstacle)
