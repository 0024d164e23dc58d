"""The common schedules, between a planner's words and cron's."""

import re
from calendar import day_name
from typing import NamedTuple

WEEKDAYS = [(str(number), name) for number, name in enumerate(day_name, start=1)]
FREQUENCIES = [
    ("day", "Every day"),
    ("workday", "Monday to Friday"),
    ("week", "Once a week"),
    ("month", "On the first of each month"),
    ("hour", "Every hour, on the hour"),
    ("cron", "As a cron expression says"),
]
_DAYS = {"day": "* * *", "workday": "* * 1-5", "month": "1 * *"}
_HOURLY = "0 * * * *"


class Schedule(NamedTuple):
    every: str
    at: str = "06:00"
    weekday: str = "1"
    cron: str = ""

    @classmethod
    def of(cls, cron: str) -> "Schedule":
        if found := re.fullmatch(r"([1-5]?[0-9]) (1?[0-9]|2[0-3]) (.*)", cron):
            at = f"{found[2]:0>2}:{found[1]:0>2}"
            weekly = (cls("week", at, weekday) for weekday, _ in WEEKDAYS)
            for each in (*(cls(every, at) for every in _DAYS), *weekly):
                if each.written() == cron:
                    return each._replace(cron=cron)
        return cls("hour" if cron == _HOURLY else "cron", cron=cron)

    def written(self) -> str:
        """As cron. Raises `ValueError` for a time that is none."""
        if self.every in ("cron", "hour"):
            return self.cron if self.every == "cron" else _HOURLY
        if not (found := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", self.at)):
            raise ValueError("must be a time of day, such as 06:30")
        return f"{int(found[2])} {int(found[1])} {_DAYS.get(self.every, f'* * {self.weekday}')}"

    @property
    def words(self) -> str:
        if self.every == "cron":
            return f"By the cron expression {self.cron}"
        days = (
            f"Every {dict(WEEKDAYS)[self.weekday]}" if self.every == "week" else dict(FREQUENCIES)[self.every]
        )
        return days if self.every == "hour" else f"{days} at {self.at}"
