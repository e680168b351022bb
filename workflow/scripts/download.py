"""Fetch a study's absent data files, and write a line about each that could not be had."""

from hstobit.core.atomic import write_text
from hstobit.study.data.download import download
from hstobit.study.logs import log_to_file
from hstobit.study.preflight import list_absent_files
from hstobit.study.spec.config import parse_config

with log_to_file(snakemake.log[0]):
    name = snakemake.wildcards.study
    study = parse_config(snakemake.config, only=[name]).studies[name]
    outcomes = [download(file) for file in list_absent_files(study)]
    obstacles = "\n".join(obstacle for obstacle in outcomes if obstacle)
    print(obstacles or "downloaded")
    write_text(snakemake.output.obstacles, obstacles)
