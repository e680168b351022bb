# From scores to tables and figures.


# One row per fit, and where the run came from.
rule collect:
    input:
        unpack(RUN.collect_inputs),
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
        job="collect",
    script:
        "../scripts/job.py"


for study in RUN.studies.values():

    rule:
        name:
            f"summarise_{study.name}"
        input:
            unpack(partial(RUN.study_inputs, study)),
        output:
            for_report(RUN.outputs_of(study), study.name),
        log:
            f"{RESULTS}/logs/summarise/{study.name}.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=500,
            runtime=30,
        params:
            job="summarise",
            study=study.name,
        script:
            "../scripts/job.py"


# Every published cell beside ours. A run of fewer tables than the first has, makes the second.
for stem in ("replication", "replication.partial"):

    rule:
        name:
            stem.replace(".", "_")
        input:
            unpack(partial(RUN.replication_inputs, stem)),
        output:
            for_report(RUN.replication_outputs(stem), "replication"),
        log:
            f"{RESULTS}/logs/{stem}.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=500,
            runtime=10,
        params:
            job="replication",
            stem=stem,
        script:
            "../scripts/job.py"
