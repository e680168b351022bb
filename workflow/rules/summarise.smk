# From scores to tables and figures. An input function that is given None covers every study.
#
# RUN.scores       scores/{batch}.json, for each of the study's batches
# RUN.sizes        sizes/{study}/{number}.json of the last top-up, if the study has any
# RUN.chains       chains/{study}/{method}.npz, for each method
# RUN.data.stamps  orders/{study}.made, if a rule of your own makes one of the study's files


rule collect:
    """Write one row for each fit, and the record of what the run was made from."""
    input:
        scores=partial(RUN.scores, None),
        sizes=partial(RUN.sizes, None),
        made_files=partial(RUN.data.stamps, None),
        trigger=RUN.collect_trigger,
    output:
        simulated=f"{RESULTS}/replicates.csv",
        splits=f"{RESULTS}/splits.csv",  # the fits to splits of data files
        provenance=f"{RESULTS}/provenance.json",
    log:
        f"{RESULTS}/logs/collect.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=30,
    script:
        "../scripts/collect.py"


# Each study has a rule of its own, because its config decides which tables and figures it has.
for study in RUN.studies.values():
    if study.kind == "chains":

        rule:
            """Draw a study's traces and autocorrelations."""
            name:
                f"summarise_{study.name}"
            input:
                chains=partial(RUN.chains, study.name),
                made_files=partial(RUN.data.stamps, study.name),
                trigger=partial(RUN.summary_trigger, study.name),
            output:
                for_report(RUN.outputs_of(study), study.name),
            log:
                f"{RESULTS}/logs/summarise/{study.name}.log",
            localrule: True
            resources:
                mem_mb=500,
                runtime=30,
            params:
                study=study.name,
            script:
                "../scripts/plot_chains.py"

    else:

        rule:
            """Write a study's tables, figures and notices."""
            name:
                f"summarise_{study.name}"
            input:
                scores=partial(RUN.scores, study.name),
                sizes=partial(RUN.sizes, study.name),
                made_files=partial(RUN.data.stamps, study.name),
                trigger=partial(RUN.summary_trigger, study.name),
            output:
                for_report(RUN.outputs_of(study), study.name),
            log:
                f"{RESULTS}/logs/summarise/{study.name}.log",
            localrule: True
            resources:
                mem_mb=500,
                runtime=30,
            params:
                study=study.name,
            script:
                "../scripts/summarise.py"


# If an earlier run's `replication` compares tables that this run lacks, it is left alone, and this
# run makes `replication.partial`.
for stem in ("replication", "replication.partial"):

    rule:
        """Set each number in the paper's tables beside ours."""
        name:
            stem.replace(".", "_")
        input:
            tables=RUN.published_tables,
            trigger=partial(RUN.replication_trigger, stem),
        output:
            for_report(RUN.replication_outputs(stem), "replication"),
        log:
            f"{RESULTS}/logs/{stem}.log",
        localrule: True
        resources:
            mem_mb=500,
            runtime=10,
        params:
            stem=stem,
        script:
            "../scripts/replication.py"
