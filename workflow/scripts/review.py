"""Write the run's closing notices, or fail if a method or a metric never succeeded.

The page's job cannot fail in this one's place, because Snakemake would then delete the page.
"""

import json
from pathlib import Path

from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.study.logs import log_to_file
from hstobit.study.store import steps
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import leaving_receipt

layout = Layout(Path(snakemake.params.results))
with log_to_file(snakemake.log[0]), leaving_receipt(layout, steps.review(layout)):
    review = json.loads(Path(snakemake.input.review).read_text(encoding="utf-8"))
    if review["reason_to_fail"]:
        raise InputError("\n".join([*review["notices"], review["reason_to_fail"]]))
    write_text(snakemake.output.notices, "".join(f"{line}\n" for line in review["notices"]))
