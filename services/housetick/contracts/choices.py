"""The closed sets of words that commands, files and records use. This imports nothing heavy."""

from enum import StrEnum


class DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class Feed(StrEnum):
    """A family of series. Each has its own topic of ticks, and its own publisher."""

    HPI = "hpi"
    BUILD_COST = "build-cost"
    LAND_VALUE = "land-value"
    RATES = "rates"
    ECONOMY = "economy"
    GEOGRAPHY = "geography"
    SALES = "sales"
    SALES_INDEX = "sales-index"
    """The series that the index service makes from the sales. Nobody else publishes to it."""


FIGURE_FEEDS = (Feed.HPI, Feed.BUILD_COST, Feed.LAND_VALUE, Feed.RATES, Feed.ECONOMY)
"""The feeds to which anyone may offer figures."""
SALES_FEEDS = (Feed.SALES, Feed.SALES_INDEX)
"""The feeds whose releases are not laid on top of a market's series."""


class Status(StrEnum):
    """How far a figure can be relied on, as its provider says."""

    FIRM = "firm"
    REVISED = "revised"
    PROVISIONAL = "provisional"
    FORECAST = "forecast"


class Linking(StrEnum):
    """Whether a release is to be taken as being on a new reference, so that older history is linked on to it."""

    AUTO = "auto"
    ALWAYS = "always"
    NEVER = "never"


class Clock(StrEnum):
    """What sets the day: the real date, or only the commands `replay` and `day`."""

    WALL = "wall"
    MANUAL = "manual"


class TargetKind(StrEnum):
    """The indicative target follows the indices. The adopted one changes only at a policy's review."""

    INDICATIVE = "indicative"
    ADOPTED = "adopted"


class BookKind(StrEnum):
    MORTGAGE = "mortgage"
    EQUITY_RELEASE = "equity-release"


class Product(StrEnum):
    """How the balance of an equity-release loan grows: at a fixed rate, or with house prices as well."""

    ROLL_UP = "roll-up"
    INDEX_LINKED = "index-linked"


class RateType(StrEnum):
    """How a mortgage's rate is set. A book stores this and the next two as positions, so new members go last."""

    FIXED = "fixed"
    TRACKER = "tracker"
    VARIABLE = "variable"


class Repayment(StrEnum):
    """How a mortgage's balance is repaid. `OTHER` is a way for which housetick has no schedule."""

    REPAYMENT = "repayment"
    INTEREST_ONLY = "interest-only"
    PART_AND_PART = "part-and-part"
    OTHER = "other"


class Occupancy(StrEnum):
    """Whether the borrower lives in the home, or lets it."""

    OWNER = "owner"
    LET = "let"


class Sex(StrEnum):
    MALE = "male"
    FEMALE = "female"


class Cause(StrEnum):
    """What brought about an event."""

    NEW_FIGURE = "new_figure"
    REVISION = "revision"
    POLICY_CHANGE = "policy_change"
    REVIEW = "review"
    LOAN_CHANGE = "loan_change"
    TIME = "time"
    CORRECTION = "correction"


class AuthorKind(StrEnum):
    """How the maker of an entry is known: by a token's name, by a login name, or as one of housetick's services."""

    TOKEN = "token"
    USER = "user"
    SERVICE = "service"


class EntryKind(StrEnum):
    """The kinds of entry in the journal, as the history names them."""

    RELEASE = "release"
    BOOK = "book"
    DEFINITION = "definition"
    UNDO = "undo"
    REMOVAL = "removal"
    RENAME = "rename"
    CLOSE = "close"
    HOLD = "hold"
    DROP = "drop"
    LOAN_CHANGES = "loan-changes"
    DAY = "day"
    PRUNE = "prune"
    THINNING = "thinning"
    OLD_TAPE = "old-tape"


class ExitCase(StrEnum):
    """Andrews and Oberoi's three sets of assumptions about when a loan ends."""

    BASE = "base"
    ALTERNATIVE = "alternative"
    CARE = "care"


class Advance(StrEnum):
    """How an equity-release loan is paid to its borrower."""

    LUMP = "lump"
    INSTALMENTS = "instalments"


class IndexMethod(StrEnum):
    """Which series a home follows."""

    UKHPI = "ukhpi"
    """The closest in the UK HPI."""
    ARAC = "arac"
    """The UK HPI's for ARAC's counties, with ARAC's use of Nationwide."""
    ARAC_PRICES = "arac-prices"
    """The same, with the mean prices of the sales in place of the UK HPI's."""
    LOCAL = "local"
    """The closest in the UK HPI, times the local repeat-sales index."""

    @property
    def follows_arac(self) -> bool:
        return self in (IndexMethod.ARAC, IndexMethod.ARAC_PRICES)

    @property
    def needs_sales(self) -> bool:
        return self in (IndexMethod.ARAC_PRICES, IndexMethod.LOCAL)


class LoanFilter(StrEnum):
    """The loans that are referred for a proper valuation, or those that are due a new one."""

    REFERRED = "referred"
    DUE = "due"


class Unit(StrEnum):
    """Whether a rate is written as 4.5 or as 0.045."""

    PERCENT = "percent"
    FRACTION = "fraction"


class FileKind(StrEnum):
    """What `housetick check` can take a file to be."""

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
    """What a token may do. One that can write can read too."""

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
CONTROLS = "controls"
"""The kind of definition that says when a change is held."""
SLICE = "slice"
"""The kind of definition that saves a slice, for either kind of book."""
