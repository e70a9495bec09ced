"""The stated limits: well above real plants, and low enough for 64-bit sums and quick refusals."""

FILE_BYTES = 50_000_000
UNPACKED_BYTES = 250_000_000
SHEET_CELLS = 10_000_000
COLUMNS = 1_024
TABLE_ROWS = 1_000_000
ROWS = {
    "orders": 20_000,
    "lines": 1_000,
    "maintenance": 20_000,
    "shifts": 20_000,
    "jobs": 50_000,
    "calendar": 20_000,
    "holidays": 20_000,
    "moulds": 20_000,
    "repairs": 20_000,
    "progress": 20_000,
}
JOBS = 50_000
OPEN_SPANS = 1_000_000
"""The working periods up to the last date in `calendar` or `holidays`, over all lines that differ."""
UNIT_LETTERS = 40

WEIGHT = 1_000_000
PRICE = 10**12
AMOUNT = 10**12
COUNT = 1_000
MINUTES = 5_000_000
"""The longest job, setup, stop, tolerance or horizon: nine and a half years."""
DISTANCE = 50_000_000
"""How many minutes from the start a date may lie: 95 years. A due date may be any later."""
OBJECTIVE = 2**60
