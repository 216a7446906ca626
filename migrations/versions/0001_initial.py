"""Readings, pig runs, windows and the state of each segment's analysis."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    installation = op.create_table("installation", sa.Column("identity", sa.Text, primary_key=True))
    op.bulk_insert(installation, [{"identity": secrets.token_hex(8)}])
    _create_readings()
    _create_segments()
    _create_windows()


def _create_readings() -> None:
    op.create_table(
        "tags",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("first_ms", sa.BigInteger),
        sa.Column("newest_ms", sa.BigInteger),
        sa.Column("changed_from_ms", sa.BigInteger),
    )
    op.create_table(
        "readings",
        sa.Column("time_ms", sa.BigInteger, nullable=False),
        sa.Column("value", sa.Double),
        sa.Column("tag_id", sa.Integer, nullable=False),
        sa.Column("good", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("tag_id", "time_ms"),
        sqlite_with_rowid=False,
        postgresql_partition_by="RANGE (time_ms)",
    )


def _create_segments() -> None:
    op.create_table(
        "segments",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("fingerprint", sa.Text),
        sa.Column("changed_from_ms", sa.BigInteger),
        sa.Column("analysed_to_ms", sa.BigInteger),
        sa.Column("sealed_ms", sa.BigInteger),
        sa.Column("catching_up", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("analysed_at_ms", sa.BigInteger),
        sa.Column("error", sa.Text),
    )
    op.create_table("segment_tags", _segment_key(), sa.Column("tag", sa.Text, primary_key=True))
    op.create_index("segment_tags_by_tag", "segment_tags", ["tag"])
    op.create_table(
        "checkpoints",
        _segment_key(),
        sa.Column("time_ms", sa.BigInteger, primary_key=True),
        sa.Column("state", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "pig_runs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("segment_id", sa.Integer, sa.ForeignKey("segments.id"), nullable=False),
        sa.Column("time_ms", sa.BigInteger, nullable=False),
        sa.Column("note", sa.Text, nullable=False),
        sa.UniqueConstraint("segment_id", "time_ms"),
        sqlite_autoincrement=True,
    )


def _create_windows() -> None:
    op.create_table(
        "windows",
        _segment_key(),
        sa.Column("start_ms", sa.BigInteger, primary_key=True),
        *_result_columns(),
        sqlite_with_rowid=False,
    )
    op.create_index(
        "windows_answered",
        "windows",
        ["segment_id", "start_ms"],
        sqlite_where=sa.text("quality = 'ok'"),
        postgresql_where=sa.text("quality = 'ok'"),
    )
    op.create_index(
        "windows_with_detected_run",
        "windows",
        ["segment_id", "detected_run_ms"],
        sqlite_where=sa.text("detected_run_ms IS NOT NULL"),
        postgresql_where=sa.text("detected_run_ms IS NOT NULL"),
    )
    op.create_table(
        "present_windows",
        _segment_key(),
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("start_ms", sa.BigInteger, nullable=False),
        *_result_columns(),
    )


def _segment_key() -> sa.Column:
    return sa.Column("segment_id", sa.Integer, sa.ForeignKey("segments.id"), primary_key=True)


def _result_columns() -> list[sa.Column]:
    return [
        sa.Column("end_ms", sa.BigInteger, nullable=False),
        sa.Column("quality", sa.Text, nullable=False),
        sa.Column("tag", sa.Text),
        sa.Column("faults", sa.Text),
        sa.Column("note", sa.Text),
        sa.Column("method", sa.Text),
        sa.Column("friction_law", sa.Text),
        sa.Column("friction_factor", sa.Double),
        sa.Column("design_friction_factor", sa.Double),
        sa.Column("efficiency", sa.Double),
        sa.Column("efficiency_low", sa.Double),
        sa.Column("efficiency_high", sa.Double),
        sa.Column("steady_efficiency", sa.Double),
        sa.Column("equivalent_roughness", sa.Double),
        sa.Column("reynolds_number", sa.Double),
        sa.Column("capacity_lost", sa.Double),
        sa.Column("extra_pressure_drop", sa.Double),
        sa.Column("extra_power", sa.Double),
        sa.Column("mass_flow", sa.Double),
        sa.Column("inlet_pressure", sa.Double),
        sa.Column("outlet_pressure", sa.Double),
        sa.Column("inlet_temperature", sa.Double),
        sa.Column("outlet_temperature", sa.Double),
        sa.Column("meter_imbalance", sa.Double),
        sa.Column("meters_disagree", sa.Boolean, nullable=False),
        sa.Column("gauge_offset", sa.Double),
        sa.Column("gauge_drifting", sa.Boolean, nullable=False),
        sa.Column("smoothed_efficiency", sa.Double),
        sa.Column("threshold", sa.Double),
        sa.Column("baseline", sa.Double),
        sa.Column("trend_per_day", sa.Double),
        sa.Column("pigging_due", sa.Boolean, nullable=False),
        sa.Column("due_since_ms", sa.BigInteger),
        sa.Column("due_forecast_ms", sa.BigInteger),
        sa.Column("due_earliest_ms", sa.BigInteger),
        sa.Column("due_latest_ms", sa.BigInteger),
        sa.Column("sudden_fall", sa.Boolean, nullable=False),
        sa.Column("last_cleaning_ms", sa.BigInteger),
        sa.Column("detected_run_ms", sa.BigInteger),
    ]
