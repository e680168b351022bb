"""The colours and markers of methods."""

from hstobit.style import KNOWN_LOOKS, method_styles


def test_no_two_methods_look_the_same():
    styles = method_styles([*KNOWN_LOOKS, *(f"own{k}" for k in range(30))])
    assert len({tuple(style.values()) for style in styles.values()}) == len(styles)
