"""The time between dates: in months, years, weeks and working days."""

from calendar import isleap, monthrange
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from sheetopt.workbook.formula.arrays import Value
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Unsupported, require
from sheetopt.workbook.formula.functions.dates import date_, day_of, weekday
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.references import to_array
from sheetopt.workbook.formula.scalars import Scalar, no_logical, to_plain_number, to_whole
from sheetopt.workbook.values import Error

Day = tuple[int, int, int]


def _ends_february(day: Day) -> bool:
    return day[1:] == (2, monthrange(day[0], 2)[1])


def _days_360(start: Day, end: Day, first: int, last: int) -> float:
    """With these in place of the two days of the month."""
    return (end[0] - start[0]) * 360.0 + (end[1] - start[1]) * 30 + last - first


@function("DAYS360", "nn|b", context=True)
def days_360(context: Context, since: float, until: float, european: bool = False) -> float:
    start, end = day_of(context, since), day_of(context, until)
    first = 30 if _ends_february(start) and not european else min(start[2], 30)
    return _days_360(start, end, first, min(end[2], 30) if european or first == 30 else end[2])


@function("YEARFRAC", "nn|n", context=True, toolpak=True)
def year_fraction(context: Context, since: float, until: float, basis: float = 0) -> float:
    since, until = sorted((since // 1, until // 1))
    day_of(context, since), day_of(context, until)  # these fail outside the calendar
    require(0 <= basis < 5)
    terms = context, since, until, int(basis)
    return days_between(*terms) / year_length(*terms)


def days_between(context: Context, since: float, until: float, basis: int) -> float:
    """As a bond counts them: negative if `until` comes first."""
    if basis == 4:
        return days_360(context, since, until, european=True)
    if basis:
        return until // 1 - since // 1
    start, end = day_of(context, since), day_of(context, until)
    first = 30 if _ends_february(start) else min(start[2], 30)
    at_end = (start[2] >= 30 and end[2] == 31) or (_ends_february(start) and _ends_february(end))
    return _days_360(start, end, first, 30 if at_end else end[2])


def days_in_whole_months(context: Context, since: float, until: float) -> float:
    """US 30/360 between coupon dates, where the end of any month is its 30th."""
    start, end = day_of(context, since), day_of(context, until)
    return _days_360(
        start, end, *(30 if _ends_february(x) else min(x[2], 30) for x in (start, end))
    )


def year_length(context: Context, since: float, until: float, basis: int) -> float:
    if basis == 1:
        return _year(day_of(context, since), day_of(context, until))
    return 365.0 if basis == 3 else 360.0


def _year(start: Day, end: Day) -> float:
    """The length of a year, for "actual/actual"."""
    years = range(start[0], end[0] + 1)
    if len(years) == 1 or end > (start[0] + 1, *start[1:]):
        return 365 + sum(map(isleap, years)) / len(years)
    return 365.0 + any(isleap(year) and start <= (year, 2, 29) <= end for year in years)


@function("DATEDIF", "nnt", context=True)
def date_difference(context: Context, since: float, until: float, unit: str) -> float:
    start, end = day_of(context, since), day_of(context, until)
    require(start <= end)
    short = end[2] < start[2]  # of a whole month
    months = (end[0] - start[0]) * 12 + end[1] - start[1] - short
    match unit.upper():
        case "D":
            return until // 1 - since // 1
        case "M":
            return float(months)
        case "Y":
            return float(months // 12)
        case "YM":
            return float(months % 12)
        case "MD":
            return until // 1 - date_(context, end[0], end[1] - short, start[2])
        case "YD":
            # Excel counts in the first year, and its rule for a leap day is not published.
            days = date_(context, start[0] + (end[1:] < start[1:]), *end[1:]) - since // 1
            if days != until // 1 - date_(context, start[0] + months // 12, *start[1:]):
                raise Unsupported('uses DATEDIF with "YD" across a leap day')
            return days
    raise ValueError("no such unit")


@function("ISOWEEKNUM", "n", context=True)
def iso_week(context: Context, serial: float) -> float:
    year, month, day = day_of(context, serial)
    thursday = date(year, month, 1) + timedelta(day + 2 - weekday(context, serial, 3))
    return float((thursday.timetuple().tm_yday + 6) // 7)


@function("WEEKNUM", "n|i", context=True, toolpak=True)
def week(context: Context, serial: float, style: int = 1) -> float:
    if style == 21:
        return iso_week(context, serial)
    require(style != 3)
    new_year = date_(context, day_of(context, serial)[0], 1, 1)
    return (serial - new_year + weekday(context, new_year, style) - 1) // 7 + 1


def _working_days(context: Context, weekend: Scalar, holidays: Value) -> np.busdaycalendar:
    """For serial numbers taken as numpy's days, which start on a Thursday."""
    resting: Sequence[bool]  # from Monday
    if isinstance(weekend, str):
        require(len(weekend) == 7 and set(weekend) <= {"0", "1"}, Error.VALUE)
        resting = [mark == "1" for mark in weekend]
    else:
        code = to_whole(weekend)
        require(1 <= code <= 7 or 11 <= code <= 17)
        days = (code + 4, code + 5) if code <= 7 else (code + 2,)
        resting = [at in [day % 7 for day in days] for at in range(7)]
    shift = int(weekday(context, 0, 3)) - 3
    listed = [x for x in to_array(context, holidays).filled()[1] if x is not None]
    serials = [_serial(context, to_plain_number(no_logical(value))) for value in listed]
    return np.busdaycalendar([not resting[(at + shift) % 7] for at in range(7)], serials)


def _serial(context: Context, serial: float) -> np.datetime64:
    day_of(context, serial)  # fails outside the calendar
    return np.datetime64(int(serial), "D")


@function("NETWORKDAYS.INTL", "nn|vR", context=True, toolpak=True)
def working_days(
    context: Context, since: float, until: float, weekend: Scalar = 1.0, holidays: Value = None
) -> float:
    if weekend == "1111111":
        return 0.0
    first, last = sorted((_serial(context, since), _serial(context, until)))
    end = last + np.timedelta64(1, "D")
    count = np.busday_count(first, end, busdaycal=_working_days(context, weekend, holidays))
    return float(count if int(since) <= int(until) else -count)


@function("WORKDAY.INTL", "nn|vR", context=True, toolpak=True)
def working_day(
    context: Context, since: float, days: float, weekend: Scalar = 1.0, holidays: Value = None
) -> float:
    require(weekend != "1111111", Error.VALUE)
    require(abs(days) < 1e7)
    start, calendar = _serial(context, since), _working_days(context, weekend, holidays)
    if count := int(days // 1):
        start = np.busday_offset(
            start, count, "backward" if count > 0 else "forward", busdaycal=calendar
        )
    return float(_serial(context, int(start.astype(int))).astype(int))


function("NETWORKDAYS", "nn|R", context=True, toolpak=True)(
    lambda context, since, until, holidays=None: working_days(context, since, until, 1.0, holidays)
)
function("WORKDAY", "nn|R", context=True, toolpak=True)(
    lambda context, since, days, holidays=None: working_day(context, since, days, 1.0, holidays)
)
