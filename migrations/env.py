"""Runs within the transaction that `minsum.service.storage.migrate` has opened."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"], version_table="minsum_version"
)
context.run_migrations()
