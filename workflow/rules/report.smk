# The report, and the last word on failures.


rule page:
    """Put every table and figure on one page, and remove the outputs of studies that are gone."""
    input:
        simulated=f"{RESULTS}/replicates.csv",
        splits=f"{RESULTS}/splits.csv",
        provenance=f"{RESULTS}/provenance.json",
        summaries=RUN.summaries,
        replication=RUN.replication,
        sizes=partial(RUN.sizes, None),
        trigger=RUN.page_trigger,
    output:
        page=report(f"{RESULTS}/report.html", caption="../report/page.rst", category="report"),
        design=f"{RESULTS}/design.tex",
    log:
        f"{RESULTS}/logs/page.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/page.py"


rule review:
    """Count failures and poor mixing. A method that never succeeded fails the run, at its end."""
    input:
        page=f"{RESULTS}/report.html",
        simulated=f"{RESULTS}/replicates.csv",
        splits=f"{RESULTS}/splits.csv",
        provenance=f"{RESULTS}/provenance.json",
        summaries=RUN.summaries,
        sizes=partial(RUN.sizes, None),
        trigger=RUN.review_trigger,
    output:
        notices=f"{RESULTS}/notices.txt",
    log:
        f"{RESULTS}/logs/review.log",
    localrule: True
    resources:
        mem_mb=200,
        runtime=10,
    script:
        "../scripts/review.py"
