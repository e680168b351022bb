# The computing. Only these jobs go to a cluster.


# Try for a pinned data file, once in each run. A failure is recorded, and the other studies go on.
checkpoint download:
    output:
        download_status("{study}"),
    log:
        f"{RESULTS}/logs/download/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        data=lambda wildcards: STUDIES[wildcards.study].scenarios[0].values,
    script:
        "../scripts/download.py"


# One batch of one method's fits. Its name holds a fingerprint of the seed, the options and the code.
rule fit:
    input:
        unless_stored,
    output:
        LAYOUT.batch("{batch}"),
    log:
        f"{RESULTS}/logs/fit/{{batch}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: costs.memory_mb(batch_of(wildcards), attempt),
        runtime=lambda wildcards, attempt: costs.runtime_minutes(batch_of(wildcards), attempt),
    params:
        order=lambda wildcards: str(order_of(wildcards)),
    script:
        "../scripts/fit.py"


rule draw_chain:
    input:
        unless_stored,
    output:
        LAYOUT.chain("{study}", "{method}"),
    log:
        f"{RESULTS}/logs/draw_chain/{{study}}/{{method}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: costs.memory_mb(batch_of(wildcards), attempt),
        runtime=lambda wildcards, attempt: costs.runtime_minutes(batch_of(wildcards), attempt),
    params:
        order=lambda wildcards: str(order_of(wildcards)),
        origin=lambda wildcards: batch_of(wildcards).key,
    script:
        "../scripts/draw_chain.py"
