"""The colours and markers of methods."""

import pytest

from hstobit.style import KNOWN_LOOKS, method_styles


@pytest.mark.parametrize("known", [[], ["horseshoe", "lasso"], list(KNOWN_LOOKS)])
def test_no_two_methods_look_the_same_in_grey(known):
    """The markers alone must differ, since many figures have no lines."""
    styles = method_styles([*(f"own{k}" for k in range(100)), *known])
    markers = {(style["marker"], style["fillstyle"]) for style in styles.values()}
    assert len(markers) == len(styles)


def test_a_users_method_has_another_line_than_the_horseshoe():
    styles = method_styles(["horseshoe", "mine"])
    assert styles["mine"]["linestyle"] != styles["horseshoe"]["linestyle"]


def test_a_built_in_looks_the_same_in_any_company():
    assert method_styles(["lasso"])["lasso"] == method_styles(["a", "mle", "lasso"])["lasso"]
