"""The closed sets of words that commands take. They import nothing heavy, so that `--help` is quick."""

from enum import StrEnum


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class Feed(StrEnum):
    HPI = "hpi"
    BUILD_COST = "build-cost"
    LAND_VALUE = "land-value"
    RATES = "rates"
    GEOGRAPHY = "geography"


class Status(StrEnum):
    FIRM = "firm"
    REVISED = "revised"
    PROVISIONAL = "provisional"
    FORECAST = "forecast"


class Linking(StrEnum):
    """Whether a release is on a new reference."""

    AUTO = "auto"
    ALWAYS = "always"
    NEVER = "never"


class Clock(StrEnum):
    WALL = "wall"
    MANUAL = "manual"


class TargetKind(StrEnum):
    INDICATIVE = "indicative"
    ADOPTED = "adopted"
