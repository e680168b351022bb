"""A file under `depends_on` counts although nothing is seen to read it."""

import pytest

from hstobit.study.fit.adapters import gather_function_options
from hstobit.study.fit.chains import save_chain
from hstobit.study.fit.running import Runner
from hstobit.study.reads.states import Present
from hstobit.study.spec.definitions import Method
from hstobit.study.store.journal import Journal
from tests.study.methods import POSTERIOR
from tests.study.reads.test_reads import coefficient, method

UNSEEN = method("int(subprocess.check_output(['sh', 'k.sh']))", "import subprocess")


@pytest.mark.parametrize("where", ["method", "study"])
def test_an_edit_to_a_declared_file_refits(lab, tmp_path_factory, where):
    file = tmp_path_factory.mktemp("elsewhere") / "k"
    lab.own(UNSEEN)
    lab.write("k.sh", f"cat {file}")
    entry = lab.study if where == "study" else lab.raw["methods"]["own"]
    entry["depends_on"] = [str(file)]
    for value, n_made in ((1, 4), (2, 4), (1, 0)):
        file.write_text(str(value))
        assert coefficient(lab) == (n_made, [value])


def test_a_chain_records_its_declared_files(lab):
    lab.own(POSTERIOR.replace("rng):", "rng, **options):"), depends_on=["k"])
    lab.write("k", "1")
    (batch,) = lab.plan().batches.values()
    reads = save_chain("chain.npz", batch)
    lab.write("k", "22")
    assert Present().changes(reads) == [("declared", "k")]


def test_an_interrupted_jobs_fits_do_not_outlive_a_new_declaration(lab):
    lab.own(UNSEEN)
    lab.write("k.sh", "cat k")
    lab.write("k", "1")
    plan = lab.plan()
    (batch,) = plan.batches.values()
    scenario, _ = batch.parts[0]
    with Journal(batch, plan.layout.batch(batch.key)) as journal, Runner(batch) as runner:
        record = {"scenario": scenario.name, "replicate": 0} | runner.fit(scenario, 0)
        journal.add(record, runner.recorder.reads)
    lab.write("k", "2")
    lab.own(UNSEEN, depends_on=["k"])
    assert coefficient(lab) == (4, [2])


@pytest.mark.parametrize(
    ("function", "options"),
    [(lambda depends_on: 0, {"depends_on": ["k"]}), (lambda **options: 0, {})],
)
def test_only_a_function_with_that_parameter_gets_the_files(function, options):
    entry = Method("own", "own.py:fit", {}, "own", depends_on=["k"])
    assert gather_function_options(entry, function) == options
