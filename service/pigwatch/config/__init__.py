"""The operator's configuration: read, checked and turned into SI."""

from pigwatch.config.calendar import Calendar
from pigwatch.config.load import Config, LiveConfig, load_config
from pigwatch.config.mistakes import ConfigError
from pigwatch.config.segment import Segment, Tag

__all__ = ["Calendar", "Config", "ConfigError", "LiveConfig", "Segment", "Tag", "load_config"]
