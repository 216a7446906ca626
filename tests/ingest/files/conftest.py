from types import SimpleNamespace

import pytest

from pigwatch.ingest.files.export import Export, FileOptions
from pigwatch.tables import text
from tests.support.exports import as_rows, import_config


@pytest.fixture
def read(tmp_path):
    """Read a file's text or bytes. Keywords but `tag` and `sheet` go to the configuration."""

    def read(content, tag=None, sheet=None, **config):
        content = content.encode() if isinstance(content, str) else content
        export = Export(content, import_config(tmp_path, **config), FileOptions(None, tag, sheet))
        rows = as_rows(export.frames())
        return SimpleNamespace(
            rows=rows,
            times=[row[1] for row in rows],
            values=[row[2] for row in rows],
            good=[row[3] for row in rows],
            tally=export.tally,
            description=dict(export.description),
        )

    return read


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Put a border between blocks every few rows, as a huge file has them every few megabytes."""
    monkeypatch.setattr(text, "BLOCK_BYTES", 100)
