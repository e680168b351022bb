"""`hstobit init`."""


def test_init_never_overwrites(hstobit, tmp_path):
    assert hstobit("init study").status == 0
    (tmp_path / "study/config.yaml").write_text("mine")
    assert hstobit("init study").status == 2
    assert (tmp_path / "study/config.yaml").read_text() == "mine"
