from hstobit.study.fit.chains import save_chain
from hstobit.study.logs import logged
from hstobit.study.store.batches import read_batch

with logged(snakemake.log[0]):
    save_chain(snakemake.output[0], read_batch(snakemake.params.order))
