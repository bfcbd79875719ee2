"""Instances, solves and their results."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _create_records(
        "instances",
        sa.Column("inline", sa.Boolean, nullable=False),
        sa.Column("facts", sa.JSON, nullable=False),
    )
    _create_parts(
        "instance_chunks", "instance", sa.Column("remaining", sa.Integer, primary_key=True)
    )
    _create_records(
        "solves",
        sa.Column("instance_id", sa.String(36), sa.ForeignKey("instances.id"), nullable=False),
        sa.Column("request_id", sa.String(200), nullable=False),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("status", sa.String(20), nullable=False),
        sa.Column("cancel_requested", sa.Boolean, nullable=False),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("attempts", "failures")),
        sa.Column("spent_seconds", sa.Double, nullable=False),
        *(sa.Column(name, MOMENT) for name in ("heartbeat_at", "started_at", "finished_at")),
        *(sa.Column(name, sa.Double) for name in ("objective", "lower_bound")),
        sa.Column("guarantee", sa.JSON),
        sa.Column("error", sa.Text),
    )
    op.create_index("solves_by_status", "solves", ["status", "created_at"])
    op.create_index("solves_by_instance", "solves", ["instance_id"])
    _create_parts("results", "solve")
    op.create_table("queue_migrations", sa.Column("name", sa.String(200), primary_key=True))


def _create_records(name: str, *columns: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.String(36), primary_key=True),
        sa.Column("tenant", sa.String(100), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("idempotency_key", sa.String(64)),
        sa.Column("fingerprint", sa.String(64), nullable=False),
        *columns,
    )
    op.create_index(f"{name}_by_tenant", name, ["tenant", "created_at", "id"])
    op.create_index(f"{name}_by_key", name, ["tenant", "idempotency_key"], unique=True)


def _create_parts(name: str, owner: str, *columns: sa.schema.SchemaItem) -> None:
    reference = sa.ForeignKey(f"{owner}s.id", ondelete="CASCADE")
    op.create_table(
        name,
        sa.Column(f"{owner}_id", sa.String(36), reference, primary_key=True),
        sa.Column("part", sa.String(20), primary_key=True),
        *columns,
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
