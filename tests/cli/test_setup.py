from tests.support.processes import run_pigwatch


def test_init_writes_a_configuration_that_check_explains_in_si(tmp_path):
    config = tmp_path / "new" / "pipelines.toml"
    assert run_pigwatch("init", "--config", config).returncode == 0
    explained = run_pigwatch("check", "--config", config).stdout
    assert "80000 m" in explained
    assert "PT-101: Pa = barg × 100000 + 101325" in explained


def test_init_never_overwrites(tmp_path):
    config = tmp_path / "pipelines.toml"
    config.write_text("mine")
    done = run_pigwatch("init", "--config", config, check=False)
    assert (done.returncode, config.read_text()) == (1, "mine")
    assert "exists already" in done.stderr


def test_a_missing_configuration_points_to_init(tmp_path):
    done = run_pigwatch("check", "--config", tmp_path / "none.toml", check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert "pigwatch init" in done.stderr
