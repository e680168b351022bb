# The page, and the last word on failures.


rule page:
    input:
        unpack(RUN.page_inputs),
    output:
        report(f"{RESULTS}/report.html", caption="../report/page.rst", category="report"),
        f"{RESULTS}/design.tex",
    log:
        f"{RESULTS}/logs/page.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        job="page",
    script:
        "../scripts/job.py"


# Count failures and poor mixing. A method that never succeeded fails the run, once all else is built.
rule review:
    input:
        unpack(RUN.review_inputs),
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
    params:
        job="review",
    script:
        "../scripts/job.py"


RUN.take_short_cut()
