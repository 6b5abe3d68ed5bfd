"""The headings that lenders give a tape's columns, best first."""

from itertools import product


def _all(*parts: str) -> list[str]:
    """Each way of taking one word or phrase from every part, in turn. A lone dash is nothing."""
    return [" ".join(filter("-".__ne__, words)) for words in product(*(part.split(", ") for part in parts))]


_NUMBER = "id, no, number, num, nbr, ref, reference, identifier"
_WHEN = "-, latest, last, current, most recent, original, orig, initial"
HEADINGS = {
    "loan_id": [
        "loan_id",
        *_all(
            "loan, loan part, sub account, account, acct, acc, a/c, mortgage, mortgage account, loan account, "
            "agreement, facility, roll, case",
            _NUMBER,
        ),
        *_all("loan, account, id, ref, reference"),
    ],
    "balance": [
        *_all(
            "-, current, curr, cur, outstanding, o/s, closing, total",
            "-, loan, mortgage, principal, capital",
            "balance, bal",
        ),
        *_all("balance, bal, principal, capital, amount", "outstanding, o/s, owed, current"),
        *_all("outstanding", "principal, capital, amount, debt"),
        "current debt",
    ],
    "valuation": [
        *_all(
            _WHEN,
            "valuation, valuation amount, valuation amt, property valuation, property value, security value, "
            "collateral value, market value",
        ),
        *_all(_WHEN, "value, val"),
        "purchase price",
    ],
    "valuation_date": [
        "valuation_date",
        *_all(_WHEN, "valuation, val, property valuation", "date, dt"),
        *_all("date of", _WHEN, "valuation"),
        *_all("valued on, date valued, valuation month, purchase date, date of purchase"),
    ],
    "postcode": [
        *_all("property, security, collateral, prop, -", "postcode, postal code, pcode"),
        "outcode",
        "postcode district",
    ],
    "area_code": _all("area_code, local authority code, district code, lad code, la code, gss code, ons code"),
    "property_type": [*_all("property, prop, dwelling, house, home, security", "type"), "type"],
}
HEADINGS["postcode"].insert(0, "postcode")
TERM_HEADINGS = {
    "home_id": ["home_id", *_all("property, collateral, security", _NUMBER), "uprn"],
    "prior_charges": ["prior_charges", *_all("prior, senior", "charge, balances, balance, charge balance, lien")],
    "share": _all(
        "share_pct, share, share %, share owned, share owned pct, share owned %, ownership share, owned share"
    ),
    "new_build": _all("new_build, is new build, new build flag, new build indicator"),
    "default": _all("default_pct, pd, pd_pct, pd %, probability of default, default probability"),
    "possession": _all("possession_pct, ppd, ppd_pct, ppd %, probability of possession, possession probability"),
}
CUT_OFF = {
    "cut_off": [
        "cut_off_date",
        *_all(
            "data cut off, pool cut off, reporting, report, as at, as of, snapshot, extract, month end, balance", "date"
        ),
        *_all("cut off, as at, as of, month end"),
    ]
}
