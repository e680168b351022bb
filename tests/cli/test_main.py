"""How any command ends when its input is bad."""

import pytest

from tests.cli.conftest import FIT


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (FIT.replace("data.csv", "absent.csv"), "absent.csv cannot be read"),
        (FIT.replace("--left 0", ""), "suggests --left 0"),
        (f"{FIT} --model mle --draws 5", "--draws has no effect with --model mle"),
        (f"{FIT} --model lasso --alpha 0.1 --folds 3", "--folds has no effect with --alpha"),
        (f"{FIT} --draws 1000000000", "over the limit"),
        (f"{FIT} --unshrunk sight", "Did you mean 'site'"),
        (FIT.replace("--out fit", "--out data.csv"), "is a file"),
        ("predict fit data.csv", "no saved fit"),
        ("replay a b 0", "no results/provenance.json"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(hstobit, tmp_path, line, message):
    status, _, err = hstobit(line)
    assert status == 2
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]
