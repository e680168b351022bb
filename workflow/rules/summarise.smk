"""From stored fits to tables and figures."""


rule collect:
    """One row per fit, and where the run came from."""
    localrule: True
    input:
        all_batches,
    output:
        simulated=f"{RESULTS}/replicates.csv",
        splits=f"{RESULTS}/splits.csv",
        provenance=f"{RESULTS}/provenance.json",
    params:
        settings=SETTINGS,
        code=PRESENTATION,
    log:
        f"{RESULTS}/logs/collect.log",
    resources:
        mem_mb=500,
        runtime=30,
    conda:
        ENVIRONMENT
    script:
        "../scripts/collect.py"


for study in STUDIES.values():

    rule:
        name:
            f"summarise_{study.name}"
        localrule: True
        input:
            study_inputs(study),
        output:
            for_report(study_outputs(RESULTS, study), study.name),
        params:
            study=study.name,
            # What the outputs depend on, beside the fits: labels, scalings, and the order that fixes colours.
            digest=digest([study, list(CONFIG.methods), PRESENTATION]),
        log:
            f"{RESULTS}/logs/summarise/{study.name}.log",
        resources:
            mem_mb=500,
            runtime=30,
        conda:
            ENVIRONMENT
        script:
            "../scripts/summarise.py"


rule replication:
    """Every published cell beside ours."""
    localrule: True
    input:
        compared_tables,
    output:
        for_report(REPLICATION, "replication"),
    params:
        code=PRESENTATION,
    log:
        f"{RESULTS}/logs/replication.log",
    resources:
        mem_mb=500,
        runtime=10,
    conda:
        ENVIRONMENT
    script:
        "../scripts/replication.py"
