# The config: read, merged and checked before any job.

import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from hstobit.errors import InputError
from hstobit.study.spec.reading import merged, read_files, typed
from hstobit.study.start import checked_config, replacement_notice

# hstobit reads the files itself, to take any encoding and to name the line of a mistake.
GIVEN = workflow.config_settings
BESIDE = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).parents[1] / "config.yaml"
BASE = Path("config.yaml") if Path("config.yaml").exists() else BESIDE
try:
    if workflow.modifier.skip_configfile:  # a module that is handed its config
        FILES = [] if {"methods", "studies"} <= set(config) else [BESIDE]
        RAW = merged(read_files(FILES), config)
    else:
        is_replaced = GIVEN.replace_workflow_config and (GIVEN.configfiles or GIVEN.config)
        FILES = [*([] if is_replaced else [BASE]), *GIVEN.configfiles]
        RAW = merged(merged(config if not GIVEN.overwrite_config else {}, read_files(FILES)), typed(GIVEN.config))
    config.clear()
    config.update(RAW)
    CONFIG = checked_config(RAW, FILES, run_code=workflow.is_main_process)
except InputError as error:
    raise WorkflowError(str(error)) from None

if workflow.is_main_process and (notice := replacement_notice(CONFIG, bool(GIVEN.overwrite_config))):
    print(notice, file=sys.stderr)
