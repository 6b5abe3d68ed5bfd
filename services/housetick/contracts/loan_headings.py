"""The longer lists of headings in the table of loan columns, and the functions that spell such lists out.

Each list is in order of preference: where a tape has two of the headings, the earlier one is read.
"""

from collections.abc import Sequence
from itertools import product


def one_of(listed: str) -> tuple[str, ...]:
    """Return the words or phrases of a list that is written with commas between them."""
    return tuple(listed.split(", "))


def optional(listed: str) -> tuple[str, ...]:
    """Return the choices for a part of a heading that may be left out: first nothing, and then each in the list."""
    return ("", *one_of(listed))


def phrases(*parts: Sequence[str]) -> tuple[str, ...]:
    """Return every heading that can be made by taking one choice from each part in turn.

    For example, `phrases(optional("loan"), one_of("id, ref"))` gives "id", "ref", "loan id" and "loan ref".
    """
    return tuple(" ".join(filter(None, words)) for words in product(*parts))


WORDS_FOR_HOME = one_of("property, security, collateral, prop")
_WORDS_FOR_NUMBER = one_of("id, no, number, num, nbr, ref, reference, identifier")
_WORDS_FOR_LOAN = one_of(
    "loan, loan part, sub account, account, acct, acc, a/c, mortgage, mortgage account, loan account, "
    "agreement, facility, roll, case, policy, loan policy, plan, contract"
)
_WHICH_VALUATION = optional("latest, last, current, most recent, original, orig, initial")

LOAN_ID = (
    "loan_id",
    *phrases(_WORDS_FOR_LOAN, _WORDS_FOR_NUMBER),
    *one_of("loan, account, id, ref, reference"),
)
BALANCE = (
    *phrases(
        optional("current, curr, cur, outstanding, o/s, closing, total, current outstanding, total outstanding"),
        optional("loan, mortgage, principal, capital"),
        one_of("balance, bal"),
    ),
    *phrases(one_of("balance, bal, principal, capital, amount"), one_of("outstanding, o/s, owed, current")),
    *phrases(["outstanding"], one_of("principal, capital, amount, debt")),
    "current debt",
)
VALUATION = (
    *phrases(
        _WHICH_VALUATION,
        one_of(
            "valuation, valuation amount, valuation amt, property valuation, property value, security value, "
            "collateral value, market value"
        ),
    ),
    *phrases(_WHICH_VALUATION, one_of("value, val")),
    "purchase price",
)
VALUATION_DATE = (
    "valuation_date",
    *phrases(_WHICH_VALUATION, one_of("valuation, val, property valuation"), one_of("date, dt")),
    *phrases(["date of"], _WHICH_VALUATION, ["valuation"]),
    *one_of("valued on, date valued, valuation month, purchase date, date of purchase"),
)
POSTCODE = (
    "postcode",
    *phrases(WORDS_FOR_HOME, one_of("postcode, postal code, pcode")),
    *one_of("postal code, pcode, outcode, postcode district"),
)
PROPERTY_TYPE = (*phrases(one_of("property, prop, dwelling, house, home, security"), ["type"]), "type")
HOME_ID = ("home_id", *phrases(one_of("property, collateral, security"), _WORDS_FOR_NUMBER), "uprn")
PRIOR_CHARGES = (
    "prior_charges",
    *phrases(
        one_of("prior, senior"),
        one_of("charge, balances, balance, charge balance, lien, charge amount, lien balance"),
    ),
)
SHARE = one_of(
    "share_pct, share, share %, share owned, share owned pct, share owned %, ownership share, owned share, "
    "ownership share %, ownership %, ownership pct, % owned, percent owned, percentage owned"
)
RATE = one_of(
    "rate_pct, rate, interest rate, interest rate %, rate %, roll up rate, roll up rate %, rollup_pct, "
    "roll_up_rate_pct, rollup, aer, aer %, current interest rate, current interest rate %, loan interest rate"
)

_IN_PERCENT = optional("pct, %")
MORTGAGE_RATE = (
    "rate_pct",
    *phrases(
        optional("current, curr"),
        one_of("interest rate, int rate, mortgage rate, pay rate, rate, loan interest rate"),
        _IN_PERCENT,
    ),
)
RATE_TYPE = (
    "rate_type",
    *phrases(optional("current"), one_of("interest rate type, int rate type, interest type, rate basis, rate type")),
)
FIXED_UNTIL = (
    "fixed_until",
    *phrases(
        one_of("fixed rate, fixed, fix, fixed period, initial rate, product, deal"),
        one_of("end, expiry"),
        ["date", ""],
    ),
    *one_of("reversion date, revert date, rate reversion date, rate end date, fixed to"),
)
REVERT_RATE = phrases(one_of("revert, reversion, reversionary, revert to, follow on"), ["rate"], ["pct", "", "%"])
MATURITY_DATE = (
    *phrases(optional("loan, mortgage, final, legal"), ["maturity"], ["date", "", "dt"]),
    *one_of("date of maturity, term end date, end of term, loan end date"),
)
REPAYMENT = (*phrases(["repayment"], optional("type, method, basis")), *one_of("repay type, repay method"))
INTEREST_ONLY_BALANCE = phrases(one_of("interest only, io"), one_of("balance, bal, amount, part, portion"))
OCCUPANCY = (
    *phrases(["occupancy"], optional("type, status")),
    *phrases(one_of("buy to let, btl"), ["flag", "indicator", ""]),
)
MONTHLY_RENT = (
    *phrases(optional("gross"), ["monthly"], one_of("rent, rental, rental income")),
    *one_of("rent pcm, rent per month"),
)
INCOME = phrases(optional("total, joint, household, borrower"), optional("gross"), optional("annual"), ["income"])
DAYS_PAST_DUE = one_of("days_past_due, dpd, days in arrears, arrears days, days overdue, days delinquent")
STAGE = one_of("stage, ifrs9 stage, ifrs stage, ecl stage, impairment stage")
ORIGINATION_DEFAULT = (
    "origination_default_pct",
    *phrases(one_of("origination, original, orig, initial"), one_of("pd, probability of default"), _IN_PERCENT),
    *phrases(["pd at origination"], _IN_PERCENT),
)
CASH_FLOW_DEPENDENT = one_of("cash_flow_dependent, materially dependent, income producing")
