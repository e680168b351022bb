# From scores to tables and figures.


# One row per fit, and where the run came from.
rule collect:
    input:
        unpack(all_inputs),
    output:
        simulated=f"{RESULTS}/replicates.csv",
        splits=f"{RESULTS}/splits.csv",
        provenance=f"{RESULTS}/provenance.json",
    log:
        f"{RESULTS}/logs/collect.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=30,
    params:
        settings=SETTINGS,
        code=PRESENTATION,
    script:
        "../scripts/collect.py"


for study in STUDIES.values():

    rule:
        name:
            f"summarise_{study.name}"
        input:
            unpack(functools.partial(study_inputs, study)),
        output:
            for_report(study_outputs(RESULTS, study), study.name),
        log:
            f"{RESULTS}/logs/summarise/{study.name}.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=500,
            runtime=30,
        params:
            study=study.name,
            # What the outputs depend on, beside the fits: labels, scalings, and the order that fixes colours.
            digest=digest([study, list(CONFIG.methods), PRESENTATION]),
            origins=lambda wildcards, own=study: [
                chain_batch(own.name, m.name).key for m in own.methods if own.kind == "chains"
            ],
        script:
            "../scripts/summarise.py"


# Every published cell beside ours. A run of fewer tables than the first has, makes the second.
for stem in ("replication", "replication.partial"):

    rule:
        name:
            stem.replace(".", "_")
        input:
            compared_tables,
        output:
            for_report(replication_outputs(RESULTS, stem), "replication"),
        log:
            f"{RESULTS}/logs/{stem}.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=500,
            runtime=10,
        params:
            stem=stem,
            code=PRESENTATION,
        script:
            "../scripts/replication.py"
