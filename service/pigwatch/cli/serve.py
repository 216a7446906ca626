"""`pigwatch serve`."""

import logging
from typing import Annotated

import typer

from pigwatch.cli.options import DEFAULT_CONFIG, ConfigOption, DatabaseOption, database_url

logger = logging.getLogger(__name__)

DEFAULT_PORT = 8000

PortOption = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port.")]


def serve(
    config: ConfigOption = DEFAULT_CONFIG,
    db: DatabaseOption = None,
    host: Annotated[
        str,
        typer.Option(metavar="ADDRESS", help="Beyond loopback, needs PIGWATCH_READ_TOKEN."),
    ] = "127.0.0.1",
    port: PortOption = DEFAULT_PORT,
    allow_anonymous: Annotated[
        bool, typer.Option("--allow-anonymous", help="Listen beyond loopback without tokens.")
    ] = False,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A host name to answer to when there is no read token."),
    ] = None,
) -> None:
    """Keep results up to date, and serve them.

    Runs the schedule and the sources, and serves the pages, the API and /metrics.
    """
    from pigwatch.config import LiveConfig
    from pigwatch.store import DatabaseUnavailableError, Store
    from pigwatch.web import server
    from pigwatch.web.access import access_for

    start_logging(logging.INFO)
    access = access_for(host, allow_anonymous=allow_anonymous, host_names=allow_host or ())
    live_config = LiveConfig(config)
    with server.listen(host, port) as listener, Store(database_url(config, db)) as store:
        try:
            store.ping()
        except DatabaseUnavailableError as error:
            # After a power cut the database may well be the later of the two to start.
            logger.warning("Starting all the same: %s", error)
        server.serve(listener, live_config, store, access)


def start_logging(level: int) -> None:
    """Libraries log only their warnings: their chatter can hold addresses and credentials."""
    logging.basicConfig(
        format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S%z"
    )
    logging.getLogger("pigwatch").setLevel(level)
