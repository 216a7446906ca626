import pytest

from pigwatch.errors import PigwatchError
from pigwatch.web.server import listen


def test_a_port_in_use_is_refused_with_the_flag_that_changes_it():
    with listen("127.0.0.1", 0) as taken, pytest.raises(PigwatchError, match="with --port"):
        listen("127.0.0.1", taken.getsockname()[1])
