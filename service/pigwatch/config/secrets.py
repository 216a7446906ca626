"""Secrets come from the environment or a file, never from the configuration or a flag."""

import os
from pathlib import Path

from pigwatch.errors import PigwatchError


def read_secret(variable: str) -> str | None:
    """The value of `variable`, or the text of the file that `variable`_FILE names."""
    value, path = os.environ.get(variable), os.environ.get(f"{variable}_FILE")
    if not path:
        return value or None
    if value:
        raise PigwatchError(f"Both {variable} and {variable}_FILE are set. Unset one.")
    # The path stays out of messages: it may be the secret, put in the wrong variable.
    try:
        secret = Path(path).read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise PigwatchError(f"Cannot read {variable}_FILE: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise PigwatchError(f"Cannot read {variable}_FILE: save it as UTF-8.") from None
    if not secret:
        raise PigwatchError(f"The file that {variable}_FILE names is empty.")
    return secret
