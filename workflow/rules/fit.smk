# From the config to stored fits. Only `fit` and `draw_chain` go to a cluster.


checkpoint download:
    """Try once in each run to fetch a study's absent data. If that fails, other studies go on."""
    input:
        trigger=RUN.always,
    output:
        obstacles=f"{RESULTS}/downloads/{{study}}.txt",
    log:
        f"{RESULTS}/logs/download/{{study}}.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    script:
        "../scripts/download.py"


checkpoint made_files:
    """Wait for the files that your own rules make for a study. Its fits are planned afterwards."""
    input:
        files=RUN.data.made_files,
        trigger=RUN.data.made_files_trigger,
    output:
        touch(f"{RESULTS}/orders/{{study}}.made"),
    localrule: True


rule plan:
    """List the run's fits and batches. `hstobit status`, `replay` and `verify` read the latest."""
    input:
        trigger=RUN.plan_trigger,
    output:
        f"{RESULTS}/orders/plan-{{number}}.json",
    log:
        f"{RESULTS}/logs/plan-{{number}}.log",
    priority: 1  # so that `hstobit status` knows of this run from its start
    localrule: True
    params:
        plan=RUN.plan_text,
        latest=RUN.layout.manifest,
    shell:
        "(printf '%s\\n' {params.plan:q} > {output:q}; cp {output:q} {params.latest:q}) 2> {log:q}"


rule order_fits:
    """Write down what a batch holds: one method, and some replicates of some scenarios."""
    input:
        plan=RUN.first_plan_with_batch,
        trigger=RUN.always,
    output:
        f"{RESULTS}/orders/{{batch}}.json",
    log:
        f"{RESULTS}/logs/order_fits/{{batch}}.log",
    localrule: True
    params:
        order=RUN.order_text,
    shell:
        "printf '%s\\n' {params.order:q} 2> {log:q} > {output:q}"


rule fit:
    """Fit one batch. A stored batch has no job while its config, code and files are unchanged."""
    input:
        # orders/{batch}.json; for a stored batch, a file that no rule makes, so that no job runs.
        order=RUN.order_if_due,
    output:
        batch=f"{RESULTS}/fits/{{batch}}.jsonl",
    log:
        f"{RESULTS}/logs/fit/{{batch}}.log",
    resources:
        mem_mb=RUN.memory_mb,
        runtime=RUN.runtime_minutes,
        attempt=lambda wildcards, attempt: attempt,  # only as a resource does it reach the script
    script:
        "../scripts/fit.py"


rule order_chain:
    """Write down the one fit whose draws a study of `kind: chains` shows."""
    input:
        trigger=RUN.chain_trigger,
    output:
        f"{RESULTS}/orders/chains.{{study}}/{{method}}.json",
    log:
        f"{RESULTS}/logs/order_chain/{{study}}/{{method}}.log",
    localrule: True
    params:
        order=RUN.order_text,
    shell:
        "printf '%s\\n' {params.order:q} 2> {log:q} > {output:q}"


rule draw_chain:
    """Keep the draws of a few coefficients, for the trace and autocorrelation figures."""
    input:
        order=RUN.chain_order_if_due,
        trigger=RUN.chain_trigger,
    output:
        chain=f"{RESULTS}/chains/{{study}}/{{method}}.npz",
    log:
        f"{RESULTS}/logs/draw_chain/{{study}}/{{method}}.log",
    resources:
        mem_mb=RUN.memory_mb,
        runtime=RUN.runtime_minutes,
    params:
        results=RESULTS,
    script:
        "../scripts/draw_chain.py"
