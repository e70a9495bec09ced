"""Settings given outside the case."""

from collections.abc import Mapping
from dataclasses import replace

from cpsched.files.tables.columns import ColumnReader
from cpsched.files.tables.setting_rows import applied, given_settings, with_product_settings
from cpsched.model.case import Case
from cpsched.validation import raise_any


def with_settings(case: Case, settings: Mapping[str, object]) -> Case:
    """The case with these settings. Each is a value, or text as in the table; None or "" is the default."""
    reader = ColumnReader.without_evidence()
    values = given_settings(settings, reader)
    raise_any(reader.log.faults)
    return with_product_settings(
        replace(case, settings=applied(case.settings, values)), values, override=True
    )
