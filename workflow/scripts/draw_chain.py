from hstobit.study.chains import save_chain
from hstobit.study.config import parse_config
from hstobit.study.logs import logged

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config)
    scenario = config.studies[snakemake.wildcards.study].scenarios[0]
    save_chain(snakemake.output[0], config.seed, scenario, config.methods[snakemake.wildcards.method])
