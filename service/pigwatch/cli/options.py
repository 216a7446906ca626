"""The options that every command shares, and what they lead to."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

DEFAULT_CONFIG = Path("pipelines.toml")

ConfigOption = Annotated[
    Path,
    typer.Option("--config", envvar="PIGWATCH_CONFIG", metavar="FILE", help="The configuration."),
]
DatabaseOption = Annotated[
    str | None,
    typer.Option(
        "--db",
        envvar="PIGWATCH_DB",
        metavar="URL",
        help="The database. Default: pigwatch.db beside the configuration.",
    ),
]

# Markup is off so that brackets in users' names and paths stay text.
messages = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
output = Console(markup=False, highlight=False)


def database_url(config: Path, db: str | None) -> str:
    return db or f"sqlite:///{config.resolve().with_name('pigwatch.db')}"
