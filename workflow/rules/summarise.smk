# From stored fits to tables and figures.


# One row per fit, and where the run came from.
rule collect:
    input:
        all_batches,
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
            study_inputs(study),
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
        script:
            "../scripts/summarise.py"


# Every published cell beside ours.
rule replication:
    input:
        compared_tables,
    output:
        for_report(REPLICATION, "replication"),
    log:
        f"{RESULTS}/logs/replication.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        code=PRESENTATION,
    script:
        "../scripts/replication.py"
