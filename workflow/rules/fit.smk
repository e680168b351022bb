"""The computing. Only these jobs go to a cluster."""


checkpoint download:
    """Try for a pinned data file. A failure is recorded, and the other studies go on."""
    localrule: True
    output:
        download_status("{study}"),
    params:
        data=lambda wildcards: STUDIES[wildcards.study].scenarios[0].values,
    log:
        f"{RESULTS}/logs/download/{{study}}.log",
    resources:
        mem_mb=500,
        runtime=10,
    conda:
        ENVIRONMENT
    script:
        "../scripts/download.py"


rule fit:
    """One batch of one method's fits. Its name holds a fingerprint of the seed, the options and the code."""
    output:
        PLAN.output("{batch}"),
    params:
        order=lambda wildcards: str(PLAN.order(wildcards.batch)),
    log:
        f"{RESULTS}/logs/fit/{{batch}}.log",
    resources:
        mem_mb=lambda wildcards, attempt: costs.memory_mb(PLAN.batch(wildcards.batch), attempt),
        runtime=lambda wildcards, attempt: costs.runtime_minutes(PLAN.batch(wildcards.batch), attempt),
    conda:
        ENVIRONMENT
    script:
        "../scripts/fit.py"


rule draw_chain:
    output:
        f"{RESULTS}/chains/{{study}}/{{method}}.npz",
    params:
        scenario=lambda wildcards: STUDIES[wildcards.study].scenarios[0].name,
        fingerprint=lambda wildcards: fingerprint(CONFIG.seed, CONFIG.methods[wildcards.method]),
    log:
        f"{RESULTS}/logs/draw_chain/{{study}}/{{method}}.log",
    resources:
        mem_mb=lambda wildcards, attempt: costs.memory_mb(chain_batch(wildcards), attempt),
        runtime=lambda wildcards, attempt: costs.runtime_minutes(chain_batch(wildcards), attempt),
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_chain.py"
