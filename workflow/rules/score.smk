# From stored estimates to scores, and from the scores so far to the number of replicates.


rule score:
    """Score one batch on every measure. A new or mended metric redoes this, and no fit."""
    input:
        batch=f"{RESULTS}/fits/{{batch}}.jsonl",
        trigger=RUN.score_trigger,
    output:
        scores=f"{RESULTS}/scores/{{batch}}.json",
    log:
        f"{RESULTS}/logs/score/{{batch}}.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=30,
    script:
        "../scripts/score.py"


checkpoint top_up:
    """Raise each scenario's replicates towards the study's precision, until none rises."""
    input:
        scores=RUN.scores_so_far,  # scores/{batch}.json, for each of the study's batches
        sizes=RUN.earlier_sizes,  # the previous top-up's output, if there is one
        trigger=RUN.top_up_trigger,
    output:
        sizes=f"{RESULTS}/sizes/{{study}}/{{number}}.json",
    log:
        f"{RESULTS}/logs/top_up/{{study}}/{{number}}.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=30,
    script:
        "../scripts/top_up.py"
