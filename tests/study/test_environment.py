"""The description of a machine tells apart those that round differently."""

from pathlib import Path

from hstobit.study.environment import processor


def test_two_generations_of_one_name_are_two_processors(monkeypatch):
    def named(model):
        text = f"processor\t: 0\ncpu family\t: 25\nmodel\t\t: {model}\n"
        text += "model name\t: AMD EPYC\n\nprocessor\t: 1\n"
        monkeypatch.setattr(Path, "read_text", lambda _: text)
        return processor()

    assert [named(1), named(17)] == [
        "AMD EPYC (family 25, model 1)",
        "AMD EPYC (family 25, model 17)",
    ]
