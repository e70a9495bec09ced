"""A plan with calendars and moulds, worked on paper. Each line makes a piece a minute.

From Monday 06:00, the lines work 06:00 to 14:00: minutes 0-480, 1440-1920 and 2880-3360.
L1 runs 100 on MW and carries on with W1 to 450. Its 90 minutes of setup for MB (60 + 30) pause after 30, and
end at 1500. B1 works 420 minutes on Tuesday and 80 on Wednesday.
L2 waits for MW, mounts it from 450 to 470, and makes W2 in 10 + 90 minutes.
"""

from datetime import time

from cpsched.model.case import Mould, WorkingHours
from tests.plant import checked, job, line, order, plant, running

EARLY = WorkingHours(time(6), time(14))


def two_shifts(**given):
    case = plant(
        [
            order("W1", 350, mould="MW", due=1440),
            order("B1", 500, mould="MB", due=3000, extra={"mould": "theirs"}),
            order("W2", 100, mould="MW", due=1440),
        ],
        [line("L1", "W", 100, rate=1), line("L2", "W", rate=1, running_mould="none")],
        **{"calendar": [EARLY], "unit": "pieces", **given},
        moulds=[Mould("MW", change_minutes=20), Mould("MB", change_minutes=30)],
    )
    first = running("L1", 0, 100), job("L1", "W1", 100, 100, 450), job("L1", "B1", 450, 1500, 2960, 500)
    return case, checked(case, *first, job("L2", "W2", 450, 470, 1530, 100))
