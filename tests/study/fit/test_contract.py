"""A method's further values and its warnings are kept."""

from hstobit.study.notices import count_warnings
from tests.study.methods import body


def test_scalars_are_columns_and_warnings_are_counted(lab):
    result = (
        "{'coef': [1, -1, 0, 0, 1], 'sigma': 3, 'steps': np.int64(7), 'n': 2, 'how': 'fast', "
        "'intercpt': 1}"
    )
    statements = f"X[:] = 0; warnings.warn(f'off by {{rng.random()}}'); return {result}"
    lab.own(body(statements, top="import warnings"))
    fits = lab.run().fits
    scalars = fits[["steps", "fit_n", "n", "how", "sigma_error"]].drop_duplicates()
    assert scalars.values.tolist() == [[7, 2, 30, "fast", 2]]
    assert (fits["l2_xbeta"] > 0.2).all()  # it was scored on the data as they were
    found = [(message[:6], count) for _, message, count in count_warnings(fits)]
    assert found == [("off by", 4), ("'inter", 4)]
