# The page, and the last word on failures.


rule page:
    input:
        rules.collect.output,
        studies=all_study_files,
        replication=rules.replication.output if any(study.published_table for study in STUDIES.values()) else [],
    output:
        report(f"{RESULTS}/report.html", caption="../report/page.rst", category="report"),
    log:
        f"{RESULTS}/logs/page.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        code=PRESENTATION,
    script:
        "../scripts/page.py"


# Count failures and poor mixing. A method that never succeeded fails the run, once all else is built.
rule review:
    input:
        fits=[rules.collect.output.simulated, rules.collect.output.splits],
        page=rules.page.output,
    output:
        f"{RESULTS}/notices.txt",
    log:
        f"{RESULTS}/logs/review.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=10,
    script:
        "../scripts/review.py"
