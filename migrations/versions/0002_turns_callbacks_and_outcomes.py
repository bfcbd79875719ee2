"""Tenants' turns, quick trials, webhooks, and solves that find no schedule.

Every new column may be null, so that processes of the version before go on during an upgrade.
Only one of their tables is locked, so that none of them can deadlock with it.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    for name, kind in {
        "trial_size": sa.Integer,
        "closest_missed_by": sa.Double,
        "closest_objective": sa.Double,
        "conflict": sa.JSON,
        "timed_out": sa.Boolean,
        "callback_url": sa.Text,
        "callback_status": sa.String(20),
        "callback_attempts": sa.Integer,
        "callback_error": sa.Text,
        "callback_due_at": MOMENT,
    }.items():
        op.add_column("solves", sa.Column(name, kind))
    op.create_index("solves_in_queue", "solves", ["status", "tenant", "created_at", "attempts"])
    op.create_index("solves_by_callback", "solves", ["callback_due_at"])
    op.create_table(
        "turns",
        sa.Column("tenant", sa.String(100), primary_key=True),
        sa.Column("served_at", MOMENT, nullable=False),
    )
    op.create_table("write_probe", sa.Column("data", sa.LargeBinary, nullable=False))
