"""Writes any report to a file in any format."""

import io
from typing import BinaryIO

from rich.console import Console

from pigwatch.config import Config
from pigwatch.reports.catalog import Selection, readable_table, report_table
from pigwatch.reports.choices import Format, Report
from pigwatch.reports.formats.document import document
from pigwatch.reports.formats.streams import csv_lines, json_lines
from pigwatch.reports.formats.terminal import print_table
from pigwatch.reports.formats.workbook import write_workbook
from pigwatch.store import Store


def export(
    store: Store,
    config: Config,
    report: Report,
    selection: Selection,
    format: Format,
    file: BinaryIO,
) -> None:
    table = report_table(store, report, selection)
    match format:
        case Format.CSV:
            file.writelines(map(str.encode, csv_lines(table, config.timezone)))
        case Format.JSON:
            file.writelines(map(str.encode, json_lines(table, config.timezone)))
        case Format.XLSX:
            write_workbook(table, config.timezone, file)
        case Format.HTML:
            file.writelines(map(str.encode, document(store, config, report, selection)))
        case Format.TABLE:
            text = io.StringIO()
            print_table(readable_table(store, report, selection), config, Console(file=text))
            file.write(text.getvalue().encode())
