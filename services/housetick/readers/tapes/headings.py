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
            "agreement, facility, roll, case, policy, loan policy, plan, contract",
            _NUMBER,
        ),
        *_all("loan, account, id, ref, reference"),
    ],
    "balance": [
        *_all(
            "-, current, curr, cur, outstanding, o/s, closing, total, current outstanding, total outstanding",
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
    "prior_charges": [
        "prior_charges",
        *_all("prior, senior", "charge, balances, balance, charge balance, lien, charge amount, lien balance"),
    ],
    "share": [
        *_all("share_pct, share, share %, share owned, share owned pct, share owned %, ownership share, owned share"),
        *_all("ownership share %, ownership %, ownership pct, % owned, percent owned, percentage owned"),
    ],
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
_HOME = "property, security, collateral, prop"
REGION_HEADINGS = {
    "region": [
        *_all(f"-, {_HOME}, geographic, geographical, uk, government office", "region", "-, name, code"),
        *_all("itl, itl1, itl2, itl3, nuts, nuts1, nuts2, nuts3", "-, code, region"),
    ],
    "country": _all(f"-, {_HOME}", "country", "-, name, code"),
}
STATUS_HEADINGS = {
    "status": _all("-, account, loan, mortgage, policy, current", "status"),
    "redeemed": _all("-, is", "redeemed, closed, repaid", "-, flag, indicator"),
    "redemption_date": [
        *_all("redemption, redeemed, closed, closure", "date"),
        *_all("date redeemed, date of redemption, date closed, redeemed on"),
    ],
    "repurchase_date": _all("repurchase_date, date of repurchase, date repurchased"),
}
CURRENCY_HEADINGS = {
    "currency": [*_all("-, loan, balance, account", "currency, ccy, currency code"), "currency denomination"],
    "valuation_currency": _all(f"valuation, {_HOME}", "currency, ccy"),
}
METHOD_HEADINGS = {
    "valuation_method": _all("-, latest, last, current, most recent", "valuation, val", "method, type, basis, source")
}
ORIGINAL_VALUATION_HEADINGS = {
    "original_amount": _all("original, orig, initial", "valuation, valuation amount, property value, value, val"),
    "original_date": [*_all("original, orig, initial", "valuation, val", "date, dt"), "date of original valuation"],
}
