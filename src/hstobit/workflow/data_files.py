"""The files that a study reads, where the run must first download them or make them.

A scenario is named by the content of its data file, so its fits cannot be planned before that file
is there. Two checkpoints stand in between: `download`, for a pinned file that is absent, and
`made_files`, for the outputs of the user's own rules. A *pinned* file is one whose address and
digest are known. A *stamp* is the empty file that `made_files` writes when it is done.

To *wait* is to call a checkpoint's `get`. Until its job has run, that raises an exception, on which
Snakemake runs the job and calls the input function again.
"""

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from hstobit.errors import InputError
from hstobit.study.launch import check_study_files, describe_missing_data
from hstobit.study.preflight import has_its_files
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.spec.definitions import Study
from hstobit.study.store.layout import Layout
from hstobit.workflow.freshness import trigger_if
from hstobit.workflow.invocation import Invocation


class DataFiles:
    """Knows which studies must wait for a file. Only input functions and hooks may ask it.

    `config_files` are those that the config came from, so that an error can name its line. A study
    whose files have been made is expanded again, and replaces its entry in `config.studies`.
    """

    def __init__(
        self,
        config: Config,
        config_files: Sequence[Path],
        invocation: Invocation,
        checkpoints: Any,
    ) -> None:
        self._config = config
        self._config_files = config_files
        self._invocation = invocation
        self._checkpoints = checkpoints
        self._layout = Layout(config.results)
        self._expanded_again: set[str] = set()
        self._tried_downloads: set[str] = set()

    @functools.cached_property
    def _made_files(self) -> dict[str, list[str]]:
        """Return, for each study, those of its files that a rule of the user's makes."""
        return {
            name: [os.path.normpath(f) for f in study.files if self._invocation.has_rule_for(f)]
            for name, study in self._config.studies.items()
        }

    @functools.cached_property
    def ready_from_the_start(self) -> list[Study]:
        """Return the studies that wait for no file. This checks the files that no rule makes."""
        studies = [
            study for name, study in self._config.studies.items() if not self._made_files[name]
        ]
        self._check(studies)
        return [study for study in studies if has_its_files(study)]

    def _check(self, studies: list[Study]) -> None:
        try:
            check_study_files(self._config, studies, self._config_files)
        except InputError as error:
            raise WorkflowError(str(error)) from None

    def _is_available(self, name: str) -> bool:
        """Tell whether a study's files are there, after waiting for any attempt to get them."""
        if any(study.name == name for study in self.ready_from_the_start):
            return True
        if self._made_files[name] and name not in self._expanded_again:
            self._checkpoints.made_files.get(study=name)
            self._expand_again(name)
        if not has_its_files(self._config.studies[name]):
            self._checkpoints.download.get(study=name)
            self._tried_downloads.add(name)
        return has_its_files(self._config.studies[name])

    def _expand_again(self, name: str) -> None:
        """Name a study's scenarios by its files as they now are, and check those files."""
        try:
            study = parse_config(self._config.settings, only=[name]).studies[name]
        except InputError as error:
            raise WorkflowError(str(error)) from None
        self._check([study])
        self._config.studies[name] = study
        self._expanded_again.add(name)

    def wait_for(self, name: str) -> Study:
        """Return a study once its files are there. It is an error if they cannot be had."""
        if not self._is_available(name):
            raise WorkflowError(self._why_missing(name))
        return self._config.studies[name]

    def available(self) -> list[Study]:
        """Return the studies whose files could be had, after waiting for all of them."""
        names = [name for name in self._config.studies if self._is_available(name)]
        return [self._config.studies[name] for name in names]

    def made_files(self, wildcards: Any) -> list[str]:
        """Return the files of one study that the user's rules make."""
        return self._made_files[wildcards.study]

    def made_files_trigger(self, wildcards: Any) -> str:
        """Return an input that makes `made_files` run if a file or the stamp is missing."""
        needed = [str(self._layout.made_files(wildcards.study)), *self.made_files(wildcards)]
        return trigger_if(not all(map(os.path.exists, needed)))

    def stamps(self, study: str | None, wildcards: Any = None) -> list[str]:
        """Return the outputs of `made_files` for one study or all, which keep it in the DAG."""
        names = self._config.studies if study is None else [study]
        return [str(self._layout.made_files(name)) for name in names if self._made_files[name]]

    def failed_downloads(self) -> list[str]:
        """Return a message for each study that this run has had to leave out."""
        names = sorted(self._tried_downloads)
        return [
            self._why_missing(name)
            for name in names
            if not has_its_files(self._config.studies[name])
        ]

    def _why_missing(self, name: str) -> str:
        reasons = self._layout.download(name).read_text(encoding="utf-8")
        return describe_missing_data(self._config.studies[name], reasons)
