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
    ECONOMY = "economy"
    GEOGRAPHY = "geography"


FIGURE_FEEDS = tuple(feed for feed in Feed if feed is not Feed.GEOGRAPHY)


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


class BookKind(StrEnum):
    MORTGAGE = "mortgage"
    EQUITY_RELEASE = "equity-release"


class Product(StrEnum):
    ROLL_UP = "roll-up"
    INDEX_LINKED = "index-linked"


class Sex(StrEnum):
    MALE = "male"
    FEMALE = "female"


class Cause(StrEnum):
    """Of an event."""

    NEW_FIGURE = "new_figure"
    REVISION = "revision"
    POLICY_CHANGE = "policy_change"
    REVIEW = "review"
    LOAN_CHANGE = "loan_change"
    TIME = "time"


class ExitCase(StrEnum):
    """Andrews and Oberoi's three cases."""

    BASE = "base"
    ALTERNATIVE = "alternative"
    CARE = "care"


class Advance(StrEnum):
    LUMP = "lump"
    INSTALMENTS = "instalments"


class IndexMethod(StrEnum):
    """Where Nationwide's index is used: only before the UK HPI begins, or wherever ARAC uses it."""

    UKHPI = "ukhpi"
    ARAC = "arac"


class LoanFilter(StrEnum):
    REFERRED = "referred"
    DUE = "due"


class Unit(StrEnum):
    PERCENT = "percent"
    FRACTION = "fraction"


class FileKind(StrEnum):
    BOOK = "book"
    EQUITY_RELEASE = "equity-release"
    INDEX = "index"
    GEOGRAPHY = "geography"
    SALES = "sales"
    MATRIX = "matrix"
    REGISTER = "register"
    LIFE_TABLE = "life-table"
    DEFINITIONS = "definitions"


class Role(StrEnum):
    READ = "read"
    WRITE = "write"


class PropertyType(StrEnum):
    UNKNOWN = "unknown"
    DETACHED = "detached"
    SEMI_DETACHED = "semi-detached"
    TERRACED = "terraced"
    FLAT = "flat"


LAG = "lag"
"""The kind of definition that gives a source's lag. Its name is the start of the names of that source's series."""
