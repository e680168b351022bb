from hstobit.workflow import run_job

if __name__ == "__main__":  # fits run in a second process, which may import this file
    run_job(snakemake)
