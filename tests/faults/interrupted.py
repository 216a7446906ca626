"""Runs the real command, which sends itself a signal just after a chosen call has returned."""

import itertools
import os
import pkgutil
import signal
import sys

from pigwatch.cli import main


def interrupted(signal_name, function, call):
    """The start of a command line. `function` is spelt `module:name` or `module:Class.name`."""
    return [sys.executable, __file__, signal_name, function, str(call)]


def _arm(signal_name, function, call):
    module, _, path = function.partition(":")
    owner_path, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(f"{module}:{owner_path}")
    original, calls = getattr(owner, name), itertools.count(1)

    def armed(*arguments, **options):
        result = original(*arguments, **options)
        if next(calls) == int(call):
            os.kill(os.getpid(), signal.Signals[signal_name])
        return result

    setattr(owner, name, armed)


if __name__ == "__main__":
    _arm(*sys.argv[1:4])
    del sys.argv[1:4]
    main()
