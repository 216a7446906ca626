"""Creates the schema, or upgrades an older one, in a single transaction."""

from sqlalchemy import Connection, inspect, text

from pigwatch.bundled import bundled
from pigwatch.store.errors import StoreError

# Migrations are numbered in order, so most commands are spared the import of Alembic.
REVISION = max(path.name[:4] for path in bundled("migrations/versions").glob("[0-9]*.py"))
VERSION_TABLE = "pigwatch_version"


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table(VERSION_TABLE):
        return None
    revision: str | None = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
    return revision


def refuse_newer(revision: str | None, database: str) -> None:
    if revision is not None and revision > REVISION:
        raise StoreError(
            f"the database {database} was made by a newer release of Pigwatch (schema {revision}; "
            f"this release knows up to {REVISION}) and was left untouched. Upgrade Pigwatch, or "
            "restore a backup made before the upgrade."
        )


def upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")
