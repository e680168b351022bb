# From stored estimates to scores, and from a pilot's scores to the number of replicates.


# The output's name holds a fingerprint of the metrics, so a new or mended one redoes this and no fit.
rule score:
    input:
        LAYOUT.batch("{batch}"),
    output:
        LAYOUT.scores("{batch}", "{scoring}"),
    log:
        f"{RESULTS}/logs/score/{{batch}}.{{scoring}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=30,
    params:
        metrics=CONFIG.metrics,
        location=lambda wildcards: plan().location(wildcards.batch),
    script:
        "../scripts/score.py"


# Raise each scenario's replicates towards its study's precision. It is repeated until none rises.
checkpoint top_up:
    input:
        lambda wildcards: ordered(plan().scores_of([before_step(wildcards)])),
    output:
        LAYOUT.sizes("{study}", "{step}"),
    log:
        f"{RESULTS}/logs/top_up/{{study}}/{{step}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=30,
    params:
        counts=lambda wildcards: before_step(wildcards).counts,
    script:
        "../scripts/top_up.py"
