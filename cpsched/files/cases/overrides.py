"""Settings given outside the case."""

from collections.abc import Mapping
from dataclasses import replace

from cpsched.files.tables.columns import ColumnReader
from cpsched.files.tables.setting_rows import applied, given_settings, with_product_settings
from cpsched.model.case import Case
from cpsched.validation import raise_any


def with_settings(case: Case, settings: Mapping[str, object]) -> Case:
    """Return a copy of a case with some settings changed.

    Args:
        case: The case to start from.
        settings: By name, a value or text as in the settings table, such as `120` or `"2 h"`. Times are in
            minutes unless the name says otherwise. None or "" restores the default. `pallet`,
            `max_order` and `min_order`, in the case's unit, go to every product. A new `unit` renames the
            unit, and converts nothing.

    Raises:
        InputError: If a setting is unknown, or its value is unreadable or out of range.
    """
    reader = ColumnReader.without_evidence()
    values = given_settings(settings, case.settings.unit, reader)
    raise_any(reader.log.faults)
    return with_product_settings(
        replace(case, settings=applied(case.settings, values)), values, override=True
    )
