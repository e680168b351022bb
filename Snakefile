# The simulation study: fit, score, summarise, report. config.yaml says what to run, and docs/study.md how.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/score.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        RUN.ready_summaries,  # so that they need not wait for another study's data
        RUN.final_plan,
        f"{RESULTS}/report.html",
        f"{RESULTS}/notices.txt",
