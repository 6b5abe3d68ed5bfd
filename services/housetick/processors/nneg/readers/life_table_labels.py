"""What the headings and titles of a life table say: whose rates they are, for when, and in what unit."""

import re

from housetick.contracts.choices import Sex

SEXES = {
    **dict.fromkeys(("male", "males", "man", "men", "mens", "m"), Sex.MALE),
    **dict.fromkeys(("female", "females", "woman", "women", "womens", "f", "w"), Sex.FEMALE),
}
BOTH_SEXES = ("persons", "person", "people", "both", "bothsexes", "all", "total", "t", "unisex", "combined")

_AGE_WORDS = {"age", "ages", "agex", "x"}
_WORDS_BESIDE_AGE = {"y", "years", "in", "exact", "attained", "last", "nearest", "birthday"}
_DEATH_WORDS = {"qx", "qy", "q", "death", "mortality", "dying"}
_WORDS_BESIDE_DEATH = {"x", "y", "p", "rate", "rates", "probability", "prob", "chance", "of", "healthy", "annual", "s"}
_RESTATEMENTS = {"mx", "lx", "dx", "ex", "px", "tx", "ax", "my", "ly", "dy", "ey"}
"""The other columns of a life table. They follow from qx, and so cannot change the answer."""
_OTHER_SUBJECT = re.compile(
    r"(?i)improve|reduction|expect|surviv|population|exposure|care|\bltc\b|lapse|prepay|central|\b[mlde]x\b"
)
"""Words which show that a column headed only by a sex or a period holds something other than death rates."""
_PERIOD = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:\s*(?:-|\u2013|/|to)\s*((?:19|20)?\d\d))?(?!\d)")
"""A year, or two years as in 2021-2023, 2021/23 and 2021 to 2023."""
_LONGEST_PERIOD_YEARS = 10
_FOOTNOTE_MARK = re.compile(r"(?i)\[(?:note)?[ \d]*\]")
_GAP_IN_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_QX_BEFORE_A_SEX = re.compile(r"(?<![a-z])qx(?=(?:fe)?males?\b|[mf]\b)")
_QX_AFTER_A_SEX = re.compile(r"(?<=male)qx")
_WORD = re.compile(r"[^\W_]+")
_UNITS = {
    100_000: re.compile(r"(?i)per[ _]?(?:100[,. ]?000|100k|hundred thousand)"),
    10_000: re.compile(r"(?i)per[ _]?(?:10[,. ]?000|ten thousand)"),
    1000: re.compile(r"(?i)per[ _-]?(?:1[,. ]?000|mille?|thousand)|\u2030|1,?000 ?(?=q)|[*\u00d7] ?1,?000"),
    100: re.compile(r"(?i)%|per[ _]?cent|pct|per[ _]?100"),
}
"""The ways of saying that a rate is for so many lives. The largest come first, since "per 100" starts "per 1000"."""


def is_age(heading: str) -> bool:
    """Tell whether a column holds ages."""
    words = set(_words(heading)) - SEXES.keys()
    return bool(words & _AGE_WORDS) and words <= _AGE_WORDS | _WORDS_BESIDE_AGE


def is_death_rate(heading: str, *, context: str) -> bool:
    """Tell whether a column holds one-year chances of death. `context` is what is written over its heading.

    Every word must be one that is known, so that "male improvement" is not taken for men's mortality. A heading that
    gives only a sex or a period counts unless its context is about something else.
    """
    words = set(_words(heading))
    if not words <= {*SEXES, *BOTH_SEXES, *_DEATH_WORDS, *_WORDS_BESIDE_DEATH}:
        return False
    if words & _DEATH_WORDS:
        return True
    names_a_group = bool(words & {*SEXES, *BOTH_SEXES}) or bool(period_in(heading))
    return names_a_group and not _OTHER_SUBJECT.search(context)


def is_restatement(heading: str) -> bool:
    """Tell whether a column only restates the death rates, as the numbers of survivors (lx) do."""
    words = set(_words(heading)) - SEXES.keys()
    return bool(words) and words <= _RESTATEMENTS


def is_qy(heading: str) -> bool:
    """Tell whether a heading is qy. Actuaries write x for a man's age and y for a woman's."""
    words = _words(heading)
    return "qy" in words or ("q" in words and "y" in words)


def sex_in(text: str, *, allow_initials: bool = False) -> Sex | None:
    """Return the sex that some text names, if it names just one."""
    words = _words(text)
    if not allow_initials:
        words = [word for word in words if len(word) > 1]
    sexes = {SEXES[word] for word in words if word in SEXES}
    return sexes.pop() if len(sexes) == 1 else None


def period_in(text: str, *, allow_one_year: bool = True) -> str:
    """Return the first period in some text, as 2021-2023 or 2021, or empty text if there is none."""
    for match in _PERIOD.finditer(text):
        first, last = match.groups()
        if last is not None:
            last_year = _year_in_full(last, not_before=int(first))
            # In 2021-03 the second part is a month.
            if 0 <= last_year - int(first) <= _LONGEST_PERIOD_YEARS:
                return f"{first}-{last_year}"
        if allow_one_year:
            return str(first)
    return ""


def _year_in_full(digits: str, *, not_before: int) -> int:
    """Return a year of four digits as it is. For two digits, return the next year that ends in them."""
    if len(digits) > 2:
        return int(digits)
    return not_before + (int(digits) - not_before) % 100


def first_year_of(period: str) -> int:
    """Return the year in which a period from `period_in` starts."""
    first, _, _ = period.partition("-")
    return int(first)


def last_year_of(period: str) -> int:
    """Return the year in which a period from `period_in` ends. For no period it is 0, which sorts first."""
    _, _, last = period.rpartition("-")
    return int(last or 0)


def lives_per_rate(text: str) -> int | None:
    """Return 1000 for text that says "per 1,000", 100 for percent, and so on."""
    for lives, pattern in _UNITS.items():
        if pattern.search(text):
            return lives
    return None


def without_unit(text: str) -> str:
    for pattern in _UNITS.values():
        text = pattern.sub(" ", text)
    return text


def _words(text: str) -> list[str]:
    """Split text into words in lower case, without its unit, period and footnote marks."""
    text = _PERIOD.sub(" ", without_unit(text))
    text = _FOOTNOTE_MARK.sub(" ", text)
    text = _GAP_IN_CAMEL_CASE.sub(" ", text).lower()
    text = _QX_BEFORE_A_SEX.sub("qx ", text)
    text = _QX_AFTER_A_SEX.sub(" qx", text)
    return _WORD.findall(text)
