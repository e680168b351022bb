# The report, and the last word on failures.


rule page:
    """Put everything on one page, count what went amiss, and remove obsolete outputs."""
    input:
        simulated=f"{RESULTS}/replicates.csv",
        splits=f"{RESULTS}/splits.csv",
        provenance=f"{RESULTS}/provenance.json",
        summaries=RUN.summaries,  # the outputs of every summarise_<study>
        replication=RUN.replication,  # the comparison with the paper's tables, if there is one
        sizes=partial(RUN.sizes, None),
        trigger=RUN.page_trigger,
    output:
        page=report(f"{RESULTS}/report.html", caption="../report/page.rst", category="report"),
        design=f"{RESULTS}/design.tex",
        review=f"{RESULTS}/scores/review.json",
    log:
        f"{RESULTS}/logs/page.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/page.py"


rule review:
    """Pass on what went amiss. A method that never succeeded fails the run, once all is built."""
    input:
        review=f"{RESULTS}/scores/review.json",
        trigger=RUN.review_trigger,
    output:
        notices=f"{RESULTS}/notices.txt",
    log:
        f"{RESULTS}/logs/review.log",
    localrule: True
    resources:
        mem_mb=200,
        runtime=10,
    params:
        results=RESULTS,
    script:
        "../scripts/review.py"
