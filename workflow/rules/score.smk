# From stored estimates to scores, and from a pilot's scores to the number of replicates.


# A new or mended metric redoes this, and no fit.
rule score:
    input:
        unpack(RUN.score_inputs),
    output:
        RUN.layout.scores("{batch}"),
    log:
        f"{RESULTS}/logs/score/{{batch}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=30,
    params:
        job="score",
    script:
        "../scripts/job.py"


# Raise each scenario's replicates towards its study's precision. It is repeated until none rises.
checkpoint top_up:
    input:
        unpack(RUN.top_up_inputs),
    output:
        RUN.layout.sizes("{study}", "{number}"),
    log:
        f"{RESULTS}/logs/top_up/{{study}}/{{number}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=30,
    params:
        job="top_up",
    script:
        "../scripts/job.py"
