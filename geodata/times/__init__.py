"""Clock times, durations, dates and lists of days, in English and Indonesian."""

from geodata.times.clock import fixed_offset, local_time, parse_clock
from geodata.times.dates import moment_at, parse_date
from geodata.times.days import parse_ranges, parse_weekdays

__all__ = [
    "fixed_offset",
    "local_time",
    "moment_at",
    "parse_clock",
    "parse_date",
    "parse_ranges",
    "parse_weekdays",
]
