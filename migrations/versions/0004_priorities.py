"""Solves that have a priority, and the index of the queue in its new order.

The column has a default, so that processes of the version before go on during an upgrade.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("solves", sa.Column("priority", sa.Integer, nullable=False, server_default="0"))
    op.drop_index("solves_in_queue", "solves")
    op.create_index(
        "solves_in_queue",
        "solves",
        ["status", "tenant", sa.text("attempts DESC"), sa.text("priority DESC"), "created_at"],
    )
