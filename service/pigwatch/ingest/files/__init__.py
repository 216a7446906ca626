"""Historian exports and pig-run logs: from a table's cells to what they mean."""
