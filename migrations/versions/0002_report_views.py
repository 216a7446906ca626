"""Views for BI tools.

Their names and columns are public. A later migration may add a column at the end of a view, and
must drop and re-create the views around any change to the tables beneath them.
"""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for name, query in {
        "report_windows": _windows(),
        "report_status": _status(),
        "report_pig_runs": _pig_runs(),
        "report_due_periods": _due_periods(),
    }.items():
        op.execute(f"CREATE VIEW {name} AS {query}")


def _time(milliseconds: str) -> str:
    if op.get_context().dialect.name == "postgresql":
        return f"to_timestamp({milliseconds} / 1000)"
    return f"strftime('%Y-%m-%dT%H:%M:%SZ', {milliseconds} / 1000, 'unixepoch')"


def _windows() -> str:
    return f"""
        SELECT
            name AS segment,
            {_time("start_ms")} AS start_time,
            {_time("end_ms")} AS end_time,
            start_ms,
            quality,
            friction_factor,
            design_friction_factor,
            efficiency,
            efficiency_low,
            efficiency_high,
            CAST(pigging_due AS INTEGER) AS pigging_due,
            {_time("due_forecast_ms")} AS due_forecast,
            steady_efficiency,
            smoothed_efficiency,
            threshold,
            CAST(sudden_fall AS INTEGER) AS sudden_fall,
            capacity_lost AS capacity_lost_ratio,
            extra_pressure_drop AS extra_pressure_drop_pa,
            extra_power AS extra_power_w,
            mass_flow AS mass_flow_kg_s,
            inlet_pressure AS inlet_pressure_pa,
            outlet_pressure AS outlet_pressure_pa,
            method,
            friction_law,
            tag
        FROM windows JOIN segments ON segments.id = segment_id
    """


def _status() -> str:
    return f"""
        SELECT
            name AS segment,
            {_time("latest.end_ms")} AS analysed_to,
            latest.quality AS quality,
            {_time("answered.end_ms")} AS measured_at,
            answered.efficiency AS efficiency,
            answered.efficiency_low AS efficiency_low,
            answered.efficiency_high AS efficiency_high,
            answered.capacity_lost AS capacity_lost_ratio,
            latest.smoothed_efficiency AS smoothed_efficiency,
            latest.threshold AS threshold,
            latest.trend_per_day AS trend_per_day,
            CAST(latest.pigging_due AS INTEGER) AS pigging_due,
            {_time("latest.due_forecast_ms")} AS due_forecast,
            {_time("latest.last_cleaning_ms")} AS last_cleaning
        FROM segments
        JOIN present_windows AS latest
            ON latest.segment_id = segments.id AND latest.kind = 'latest'
        LEFT JOIN present_windows AS answered
            ON answered.segment_id = segments.id AND answered.kind = 'last_valid'
    """


def _pig_runs() -> str:
    """A detection within a day of a logged run is that run."""
    return f"""
        SELECT
            name AS segment,
            {_time("time_ms")} AS run_time,
            'logged' AS source,
            NULLIF(note, '') AS note
        FROM pig_runs JOIN segments ON segments.id = segment_id
        UNION ALL
        SELECT name, {_time("detected_run_ms")}, 'detected', NULL
        FROM windows JOIN segments ON segments.id = segment_id
        WHERE detected_run_ms IS NOT NULL AND NOT EXISTS (
            SELECT 1 FROM pig_runs
            WHERE pig_runs.segment_id = windows.segment_id
                AND ABS(time_ms - detected_run_ms) <= 86400000
        )
    """


def _due_periods() -> str:
    """A period that still lasts has no end."""
    newest = """(
        SELECT newest.end_ms FROM windows AS newest WHERE newest.segment_id = segments.id
        ORDER BY newest.start_ms DESC LIMIT 1
    )"""
    return f"""
        SELECT
            name AS segment,
            {_time("MIN(start_ms)")} AS start_time,
            {_time(f"NULLIF(MAX(end_ms), {newest})")} AS end_time,
            CAST(MAX(end_ms) - MIN(start_ms) AS DOUBLE PRECISION) / 3600000 AS hours_due,
            MIN(smoothed_efficiency) AS lowest_efficiency,
            AVG(capacity_lost) AS capacity_lost_ratio
        FROM windows JOIN segments ON segments.id = segment_id
        WHERE pigging_due
        GROUP BY segments.id, name, due_since_ms
    """
