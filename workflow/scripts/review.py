from pathlib import Path

from hstobit.errors import InputError
from hstobit.files.atomic import write_text
from hstobit.study.logs import logged
from hstobit.study.notices import review

with logged(snakemake.log[0]):
    results = Path(snakemake.output[0]).parent
    lines, hopeless = review(snakemake.input.fits, results)
    if hopeless:
        verdict = (
            f"Every fit of {', '.join(hopeless)} failed. Mend the method and run again; if the mend "
            f"is outside its file and options, first delete {results / 'fits' / hopeless[0]}."
        )
        raise InputError("\n".join([*lines, verdict]))
    write_text(snakemake.output[0], "".join(f"{line}\n" for line in lines))
