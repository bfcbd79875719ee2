"""Solves that have a name, and solves that go on from an earlier schedule.

Every new column may be null, so that processes of the version before go on during an upgrade.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("solves", sa.Column("name", sa.JSON))
    op.add_column("solves", sa.Column("initial_solve_id", sa.String(36)))
    op.add_column("solves", sa.Column("moved_jobs", sa.Integer))
