"""The real Snakemake and the real jobs, without their start-up: python -m tests.workflow.quick

Each line of input is [folder, arguments], and each line of output is the exit status of that run.
Runs and jobs are forked from this process, which has loaded no user's code. A fit's time is fixed,
and a figure is saved as the numbers and words that it shows, so that equal results are equal files.
"""

import atexit
import contextlib
import gc
import importlib
import json
import multiprocessing
import os
import pkgutil
import runpy
import sys
import traceback
from pathlib import Path

import snakemake.api
import snakemake.cli
import snakemake.script
from matplotlib.figure import Figure

import hstobit.report
import hstobit.study
from hstobit.core.source import PACKAGE
from hstobit.study.environment import environment, versions
from hstobit.study.fit.stopwatch import Stopwatch
from hstobit.study.spec.schema import schema_of
from hstobit.study.store.provenance import PACKAGES


def forked(work):
    if pid := os.fork():
        return pid
    status = 1
    try:
        work()
        status = 0
    except SystemExit as stop:
        status = bool(stop.code)
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(status)


def status_of(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def run(folder, arguments):
    os.chdir(folder)
    log = os.open(".output", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(log, 1), os.dup2(log, 2)
    ours, theirs = multiprocessing.Pipe()

    def serve_scripts():  # forked before Snakemake loads the user's code
        ours.close()
        with contextlib.suppress(EOFError):
            while script := theirs.recv():
                theirs.send(status_of(forked(lambda: runpy.run_path(script, run_name="__main__"))))

    def execute_script(self, fname, edit=False):
        ours.send(str(fname))
        if ours.recv():
            raise RuntimeError("the job failed")

    forked(serve_scripts)
    snakemake.script.PythonScript.execute_script = execute_script
    atexit._clear()
    try:
        snakemake.cli.main([*arguments, "--cores", "1", "--scheduler", "greedy"])
    finally:
        atexit._run_exitfuncs()  # a forked process skips them, and one fails a run that is stale


def describe(figure, path, **_):
    lines = [line.get_xydata().tolist() for axes in figure.axes for line in axes.lines]
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    content = repr([lines, [text.get_text() for text in texts]]).encode()
    path.write(content) if hasattr(path, "write") else Path(path).write_bytes(content)


def main():
    for package in (hstobit.study, hstobit.report):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    importlib.import_module("hstobit.workflow.run")
    importlib.import_module("hstobit.workflow.jobs")
    importlib.import_module("hstobit.study.reads.packages").our_dependencies()
    for file in PACKAGE.rglob("*.py"):
        importlib.import_module("hstobit.study.reads.code").whole_digest(file.read_bytes(), False)
    Stopwatch.read, Figure.savefig = lambda self: 1.0, describe
    environment(), versions(PACKAGES)
    hstobit.study.store.provenance._commit = lambda: "any"
    schema_of("study"), Figure().subplots(), snakemake.cli.get_argument_parser()
    gc.collect(), gc.freeze()
    while line := sys.stdin.readline():
        print(status_of(forked(lambda: run(*json.loads(line)))), flush=True)


if __name__ == "__main__":
    main()
