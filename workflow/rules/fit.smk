# The computing. Only fits and chains go to a cluster.


# Try for a pinned data file, once in each run. A failure is recorded, and the other studies go on.
checkpoint download:
    output:
        RUN.download_status("{study}"),
    log:
        f"{RESULTS}/logs/download/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        job="download",
    script:
        "../scripts/job.py"


# One batch of one method's fits.
rule fit:
    input:
        RUN.fit_inputs,
    output:
        RUN.layout.batch("{batch}"),
    log:
        f"{RESULTS}/logs/fit/{{batch}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.memory_mb,
        runtime=RUN.runtime_minutes,
        attempt=lambda wildcards, attempt: attempt,
    params:
        job="fit",
    script:
        "../scripts/job.py"


rule draw_chain:
    input:
        unpack(RUN.chain_inputs),
    output:
        RUN.layout.chain("{study}", "{method}"),
    log:
        f"{RESULTS}/logs/draw_chain/{{study}}/{{method}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.memory_mb,
        runtime=RUN.runtime_minutes,
    params:
        job="draw_chain",
    script:
        "../scripts/job.py"
