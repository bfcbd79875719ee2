"""The tables. Each change here needs a migration; a test compares the two."""

from datetime import UTC, datetime

import sqlalchemy as sa


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC, whatever the database's zone, and on SQLite, which keeps none."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


metadata = sa.MetaData()


def _records(name: str, *more: sa.schema.SchemaItem) -> sa.Table:
    """A table of things that a tenant creates, finds by idempotency key, and pages through."""
    return sa.Table(
        name,
        metadata,
        sa.Column("id", sa.String(36), primary_key=True),
        sa.Column("tenant", sa.String(100), nullable=False),
        sa.Column("created_at", Moment, nullable=False),
        sa.Column("idempotency_key", sa.String(64)),
        sa.Column("fingerprint", sa.String(64), nullable=False),
        *more,
        sa.Index(f"{name}_by_tenant", "tenant", "created_at", "id"),
        sa.Index(f"{name}_by_key", "tenant", "idempotency_key", unique=True),
    )


instances = _records(
    "instances",
    sa.Column("inline", sa.Boolean, nullable=False),  # sent within a solve, and expires with it
    sa.Column("facts", sa.JSON, nullable=False),
)

# In chunks, because a driver holds the interpreter's lock while it converts one value.
instance_chunks = sa.Table(
    "instance_chunks",
    metadata,
    sa.Column("instance_id", sa.ForeignKey("instances.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("part", sa.String(20), primary_key=True),
    sa.Column("remaining", sa.Integer, primary_key=True),  # chunks of this part that follow
    sa.Column("data", sa.LargeBinary, nullable=False),
)

solves = _records(
    "solves",
    sa.Column("instance_id", sa.ForeignKey("instances.id"), nullable=False),
    sa.Column("request_id", sa.String(200), nullable=False),
    sa.Column("options", sa.JSON, nullable=False),
    sa.Column("status", sa.String(20), nullable=False),
    sa.Column("cancel_requested", sa.Boolean, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),  # only the latest may write
    sa.Column("failures", sa.Integer, nullable=False),
    sa.Column("spent_seconds", sa.Double, nullable=False),
    sa.Column("heartbeat_at", Moment),
    sa.Column("started_at", Moment),
    sa.Column("finished_at", Moment),
    sa.Column("objective", sa.Double),
    sa.Column("lower_bound", sa.Double),
    sa.Column("guarantee", sa.JSON(none_as_null=True)),
    sa.Column("error", sa.Text),
    sa.Column("trial_size", sa.Integer),  # of its instance, in bytes, while a trial is owed to it
    sa.Column("closest_missed_by", sa.Double),
    sa.Column("closest_objective", sa.Double),  # never in `objective`, which means a schedule
    sa.Column("conflict", sa.JSON(none_as_null=True)),  # the proof that there is no schedule
    sa.Column("timed_out", sa.Boolean),  # it failed for want of a schedule, and by no fault
    sa.Column("callback_url", sa.Text),
    sa.Column("callback_status", sa.String(20)),
    sa.Column("callback_attempts", sa.Integer),
    sa.Column("callback_error", sa.Text),
    sa.Column("callback_due_at", Moment),  # from its end until the webhook is settled
    sa.Column("name", sa.JSON(none_as_null=True)),  # PostgreSQL's text cannot hold every character
    sa.Column("initial_solve_id", sa.String(36)),  # no foreign key: that solve may be deleted
    sa.Column("moved_jobs", sa.Integer),
    sa.Column("priority", sa.Integer, nullable=False, server_default="0"),
    sa.Index("solves_by_callback", "callback_due_at"),
    sa.Index("solves_by_status", "status", "created_at"),
    sa.Index("solves_by_instance", "instance_id"),
)

# The order of one tenant's queue: interrupted solves, then by priority, then the oldest.
QUEUE_ORDER = (solves.c.attempts.desc(), solves.c.priority.desc(), solves.c.created_at)
sa.Index("solves_in_queue", solves.c.status, solves.c.tenant, *QUEUE_ORDER)

results = sa.Table(
    "results",
    metadata,
    sa.Column("solve_id", sa.ForeignKey("solves.id", ondelete="CASCADE"), primary_key=True),
    # schedule, closest, explanation, history, or the initial schedule that the solve goes on from
    sa.Column("part", sa.String(20), primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# When a solve of each tenant last took a slot.
turns = sa.Table(
    "turns",
    metadata,
    sa.Column("tenant", sa.String(100), primary_key=True),
    sa.Column("served_at", Moment, nullable=False),
)

# Filled and emptied to learn whether writes work again.
write_probe = sa.Table("write_probe", metadata, sa.Column("data", sa.LargeBinary, nullable=False))

# Procrastinate ships migrations, but keeps no record of those that were applied.
queue_migrations = sa.Table(
    "queue_migrations", metadata, sa.Column("name", sa.String(200), primary_key=True)
)
