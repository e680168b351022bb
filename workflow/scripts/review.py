from hstobit.errors import InputError
from hstobit.files.atomic import write_text
from hstobit.study.logs import logged
from hstobit.study.notices import review
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.preflight import is_at_hand

with logged(snakemake.log[0]):
    config = parse_config(snakemake.config)
    lines, verdict = review(config, list(filter(is_at_hand, config.studies.values())))
    if verdict:
        raise InputError("\n".join([*lines, verdict]))
    write_text(snakemake.output[0], "".join(f"{line}\n" for line in lines))
