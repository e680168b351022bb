# The simulation study: fit, summarise, report. config.yaml says what to run, and docs/study.md how.

from snakemake.utils import min_version

min_version("9.27")


configfile: "config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        # The fits are listed so that a fresh clone, whose tables are committed, still recomputes them.
        PLAN.files_of(AT_HAND),
        study_files(AT_HAND),
        f"{RESULTS}/report.html",
        f"{RESULTS}/notices.txt",
