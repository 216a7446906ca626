"""Secrets come from the environment or a file, never from the configuration or a flag."""

import os
from pathlib import Path

from pigwatch.errors import PigwatchError


def read_secret(variable: str) -> str | None:
    """The value of `variable`, or the text of the file that `variable`_FILE names."""
    value, path = os.environ.get(variable), os.environ.get(f"{variable}_FILE")
    if value and path:
        raise PigwatchError(f"Both {variable} and {variable}_FILE are set. Unset one.")
    return read_secret_file(Path(path), f"{variable}_FILE") if path else value or None


def read_secret_file(path: Path, named_by: str) -> str:
    # The path stays out of messages: it may be the secret itself, put in the wrong place.
    file = f"The file that {named_by} names"
    try:
        secret = path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise PigwatchError(f"{file} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise PigwatchError(f"{file} is not UTF-8 text.") from None
    if not secret:
        raise PigwatchError(f"{file} is empty.")
    return secret
