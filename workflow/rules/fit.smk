# The computing. Only these jobs go to a cluster.


# Try for a pinned data file. A failure is recorded, and the other studies go on.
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
    output:
        PLAN.output("{batch}"),
    log:
        f"{RESULTS}/logs/fit/{{batch}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: costs.memory_mb(PLAN.batch(wildcards.batch), attempt),
        runtime=lambda wildcards, attempt: costs.runtime_minutes(PLAN.batch(wildcards.batch), attempt),
    params:
        order=lambda wildcards: str(PLAN.order(wildcards.batch)),
    script:
        "../scripts/fit.py"


rule draw_chain:
    output:
        f"{RESULTS}/chains/{{study}}/{{method}}.npz",
    log:
        f"{RESULTS}/logs/draw_chain/{{study}}/{{method}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: costs.memory_mb(chain_batch(wildcards), attempt),
        runtime=lambda wildcards, attempt: costs.runtime_minutes(chain_batch(wildcards), attempt),
    params:
        scenario=lambda wildcards: STUDIES[wildcards.study].scenarios[0].name,
        fingerprint=lambda wildcards: fingerprint(CONFIG.seed, CONFIG.methods[wildcards.method]),
    script:
        "../scripts/draw_chain.py"
