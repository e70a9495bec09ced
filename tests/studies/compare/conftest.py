from datetime import datetime

import pytest

from cpsched.model.case import Case, Line, Order
from cpsched.model.settings import Settings


@pytest.fixture
def small():
    """On paper: the white order, 10 + 100 minutes, then the blue, 60 + 200. 110 + 370 + 2 x 70 = 620."""
    return Case(
        name="small",
        orders=(Order("white", "W", 100, "White"), Order("blue", "B", 200, "Blue")),
        lines=(Line("L1", 1000),),
        settings=Settings(start=datetime(2026, 1, 5), setup_weight=2),
    )
