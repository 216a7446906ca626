"""Alembic's entry point. Pigwatch runs it on its own connection, inside one transaction."""

from alembic import context

from pigwatch.store.models import metadata
from pigwatch.store.schema import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    version_table=VERSION_TABLE,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
