"""Files that live at the top of a checkout and inside the package in a wheel."""

from pathlib import Path


def bundled(relative_path: str) -> Path:
    package = Path(__file__).parent
    in_wheel = package / "_bundled"
    return (in_wheel if in_wheel.is_dir() else package.parents[1]) / relative_path
