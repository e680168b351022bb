"""How Snakemake was called: the one place that reads its `workflow` object.

Snakemake documents no way for a Snakefile to learn its command line, or which rule makes a file.
So this module reads attributes that a later Snakemake may move, and pyproject.toml bounds its
version. Nothing here changes Snakemake's state.
"""

import logging
import os
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from hstobit.bundle import bundled_path
from hstobit.study.spec.reading import read_file, restore_types
from hstobit.workflow import HOME

ConfigLayers = list[dict[str, Any]]


class Invocation:
    """Answers questions about one call of Snakemake.

    Snakemake reads the Snakefile before it settles what to do with it. So `has_rule_for` and all
    that follow it may be asked only later, by an input function or a hook such as `onstart`.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def is_main_process(self) -> bool:
        """Tell whether the user started this process. A cluster's job reads the Snakefile too."""
        return bool(self._workflow.is_main_process)

    @property
    def overrides_config(self) -> bool:
        """Tell whether --config or --configfile was given."""
        return bool(self._workflow.config_settings.overwrite_config)

    def config_layers(self, config: dict[str, Any]) -> tuple[ConfigLayers, list[Path]]:
        """Return the parts of the config, each to be merged over the last, and their files.

        `config` is Snakemake's own. We read the files again, to take any encoding and to name the
        line of a mistake.
        """
        beside_snakefile = Path(self._workflow.globals.get(HOME, bundled_path()), "config.yaml")
        if not beside_snakefile.exists():
            beside_snakefile = bundled_path("config.yaml")

        # This is so where another Snakefile uses ours as a `module`, and gives it a `config:`.
        is_module_with_config = self._workflow.modifier.skip_configfile
        if is_module_with_config:
            if "methods" in config and "studies" in config:
                return [config], []
            return [read_file(beside_snakefile)[0], config], [beside_snakefile]

        given = self._workflow.config_settings
        files = list(given.configfiles)
        replaces_base = given.replace_workflow_config and (given.configfiles or given.config)
        if not replaces_base:
            in_working_folder = Path("config.yaml")
            files.insert(0, in_working_folder if in_working_folder.exists() else beside_snakefile)
        layers = [read_file(file)[0] for file in files]
        if not self.overrides_config:  # so `config` holds only what the user's Snakefile set
            layers.insert(0, config)
        return [*layers, restore_types(given.config)], files

    # What the terminal should show

    @property
    def wants_every_job_shown(self) -> bool:
        """Tell whether this is a dry run, or has --verbose or --printshellcmds."""
        output = self._workflow.output_settings
        return bool(output.dryrun or output.verbose or output.printshellcmds)

    @property
    def wants_silence(self) -> bool:
        """Tell whether --quiet was given."""
        return bool(self._workflow.output_settings.quiet)

    def terminal_handlers(self) -> list[logging.Handler]:
        """Return the handlers by which Snakemake writes to the terminal, and not to its log."""
        return [handler for handler in logger.handlers if handler.name == "DefaultStreamHandler"]

    # What is known once the Snakefile has been read

    def has_rule_for(self, file: str) -> bool:
        """Tell whether any rule, such as one that the user added, has that file as an output."""
        spellings = {file, os.path.normpath(file)}
        return any(rule.is_producer(name) for rule in self._workflow.rules for name in spellings)

    def is_target(self, file: Path) -> bool:
        """Tell whether the command line asks for that file."""
        return _is_among(file, self._workflow.dag_settings.targets)

    def is_forced(self, rule: str, file: Path) -> bool:
        """Tell whether --forceall, --forcerun or --force covers that output of that rule."""
        asked = self._workflow.dag_settings
        if asked.forceall or rule in map(str, asked.forcerun) or _is_among(file, asked.forcerun):
            return True
        return bool(asked.forcetargets) and self.is_target(file)

    @property
    def retries(self) -> int:
        """Return how often a failed job is run again."""
        execution = self._workflow.execution_settings
        return execution.retries if execution else 0

    @property
    def only_touches(self) -> bool:
        """Tell whether --touch was given."""
        return bool(self._workflow.execution_settings and self._workflow.touch)

    @property
    def builds_its_targets(self) -> bool:
        """Tell whether success means that every target is up to date.

        It does not for a dry run, for --dag and its like, or where some jobs are left out on
        purpose, as by --until.
        """
        if self._workflow.execution_settings is None or self._workflow.dryrun:
            return False
        if self._workflow.remote_execution_settings.immediate_submit:
            return False
        asked = self._workflow.dag_settings
        return not (asked.until or asked.omit_from or asked.batch or asked.allowed_rules)

    @property
    def is_local(self) -> bool:
        """Tell whether the jobs run on this machine. This is known once they are about to."""
        return bool(self._workflow.local_exec)

    @property
    def local_cores(self) -> int:
        """Return how many jobs this machine can really run at once."""
        return min(self._workflow.cores or 1, os.cpu_count() or 1)


def _is_among(file: Path, names: Any) -> bool:
    """Tell whether any of the names on a command line stands for that file."""
    return os.path.abspath(file) in {os.path.abspath(name) for name in names}
