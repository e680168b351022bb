"""Keep the study folders of hstobit 0.2 working.

Release 0.2 copied its Snakemake rules into each study's folder, and those copies import the two
functions here. Nothing else uses them. `hstobit.earlier_folders` explains the hand-over.
"""

import sys
from typing import Any

from hstobit.earlier_folders import adopt_folder


def checked_config(*arguments: Any, **keywords: Any) -> None:
    """Hand the calling Snakefile over to the installed rules, which check the config."""
    callers_globals = sys._getframe(1).f_globals
    adopt_folder(callers_globals)


def replacement_notice(*arguments: Any) -> None:
    """Do nothing, because the installed rules give this notice."""
