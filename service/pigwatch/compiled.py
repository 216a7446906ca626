"""Numba's compiler, with the project's settings and the function's own type kept."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    # NumPy's error model gives NaN where Python's would raise: callers check their results.
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
