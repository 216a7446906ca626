import pytest

from pigwatch.config.secrets import read_secret
from pigwatch.errors import PigwatchError


def test_an_empty_variable_is_no_secret(monkeypatch):
    monkeypatch.setenv("KEY", "")
    assert read_secret("KEY") is None


def test_a_file_saved_on_windows_gives_the_bare_secret(monkeypatch, tmp_path):
    (tmp_path / "key").write_bytes(b"\xef\xbb\xbfsesame\r\n")
    monkeypatch.setenv("KEY_FILE", str(tmp_path / "key"))
    assert read_secret("KEY") == "sesame"


def test_an_empty_file_is_an_error_rather_than_an_open_door(monkeypatch, tmp_path):
    (tmp_path / "key").write_text("\n")
    monkeypatch.setenv("KEY_FILE", str(tmp_path / "key"))
    with pytest.raises(PigwatchError, match="KEY_FILE names is empty"):
        read_secret("KEY")


def test_a_secret_put_where_a_path_belongs_is_not_repeated(monkeypatch):
    monkeypatch.setenv("KEY_FILE", "sesame")
    with pytest.raises(PigwatchError, match="cannot be read") as refusal:
        read_secret("KEY")
    assert "sesame" not in str(refusal.value)


def test_a_variable_and_a_file_at_once_are_refused(monkeypatch):
    monkeypatch.setenv("KEY", "sesame")
    monkeypatch.setenv("KEY_FILE", "key")
    with pytest.raises(PigwatchError, match="Unset one"):
        read_secret("KEY")
