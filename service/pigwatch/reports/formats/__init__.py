"""Each module writes a report in one format."""
