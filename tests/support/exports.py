"""A small configuration to import into, and readings in a form that is easy to compare."""

import math
from datetime import datetime

from pigwatch.config import load_config
from pigwatch.times import to_ms

_CONFIG = """
timezone = "{timezone}"
base_pressure = "101.325 kPa"
base_temperature = "15 degC"

[import]
{settings}

[gases.dry]
relative_density = 0.6

[segments.north]
gas = "dry"
length = "50 km"
inner_diameter = "500 mm"
roughness = "0.02 mm"

[segments.north.tags]
inlet_pressure = {{ tag = "P1", unit = "barg" }}
outlet_pressure = {{ tag = "{outlet_tag}", unit = "barg" }}
inlet_flow = {{ tag = "F1", unit = "1000 m3/h" }}
inlet_temperature = {{ tag = "T1", unit = "degC" }}
"""


def import_config(folder, timezone="UTC", settings="", outlet_tag="P2"):
    path = folder / "pipelines.toml"
    text = _CONFIG.format(timezone=timezone, settings=settings, outlet_tag=outlet_tag)
    path.write_text(text, encoding="utf-8")
    return load_config(path)


def instant(iso):
    return to_ms(datetime.fromisoformat(iso))


def as_rows(frames):
    """Sorted (tag, time_ms, value, good), with None for no number."""
    rows = (row for frame in frames for row in frame.itertuples(index=False))
    plain = [(tag, ms, None if math.isnan(value) else value, good) for tag, ms, value, good in rows]
    return sorted(plain, key=lambda row: row[:2])
