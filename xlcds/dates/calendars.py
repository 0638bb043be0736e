"""Business days as the standard CDS model sees them: weekends, and very few holidays."""

from datetime import date, timedelta
from enum import StrEnum
from functools import lru_cache

from xlcds.dates.days import DateLike, as_date

ONE_DAY = timedelta(1)


class Calendar(StrEnum):
    """Whose holidays move coupon dates. Every currency but these two has weekends only.

    >>> xlcds.Calendar.of("USD").following("2022-06-20")  # Juneteenth
    datetime.date(2022, 6, 21)
    """

    WEEKENDS = "none"
    USD = "USD"
    JPY = "JPY"

    @staticmethod
    def of(currency: str | None) -> "Calendar":
        return {"USD": Calendar.USD, "JPY": Calendar.JPY}.get(currency or "", Calendar.WEEKENDS)

    def is_open(self, day: DateLike) -> bool:
        day = as_date(day, "day")
        if day.weekday() >= 5:
            return False
        if self is Calendar.USD:
            # Juneteenth, observed on Monday, is the only US holiday that can fall on a 20th.
            return not (day.month == 6 and day.day == 20 and day.weekday() == 0)
        return self is not Calendar.JPY or day not in _tokyo_holidays(day.year)

    def following(self, day: DateLike) -> date:
        day = as_date(day, "day")
        while not self.is_open(day):
            day += ONE_DAY
        return day


@lru_cache(maxsize=256)
def _tokyo_holidays(year: int) -> frozenset[date]:
    import holidays  # slow to import, and only yen trades need it

    return frozenset(holidays.country_holidays("JP", years=year))


def add_weekdays(day: date, count: int) -> date:
    return day + _weekdays_later(day.weekday(), count)


@lru_cache(maxsize=256)
def _weekdays_later(weekday: int, count: int) -> timedelta:
    days = 0
    for _ in range(count):
        days += 1
        while (weekday + days) % 7 >= 5:
            days += 1
    return timedelta(days)


def modified_following(day: date) -> date:
    """The next weekday, or the previous one if the next is in another month."""
    if day.weekday() < 5:
        return day
    moved = day + timedelta(7 - day.weekday())
    return moved if moved.month == day.month else day - timedelta(day.weekday() - 4)
