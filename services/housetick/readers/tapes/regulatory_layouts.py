"""The fields and codes of the Bank of England's and ESMA's tapes. docs/tapes.md says what they rest on."""

import re
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ValuationFields:
    """The codes of the three columns that describe one valuation."""

    amount: str
    method: str
    day: str

    @property
    def codes(self) -> tuple[str, ...]:
        return (self.amount, self.method, self.day)


@dataclass(frozen=True, slots=True)
class Layout:
    """Where a regulator's template puts each thing that housetick needs. Columns are named by their codes."""

    name: str
    fields: Mapping[str, tuple[str, ...]]
    """For each field of a plain tape, the codes of the columns that can be read as it, best first."""
    region: str
    property_type: str
    types: Mapping[str, str]
    """For each code in the column of property types, the word that a plain tape would have."""
    original: ValuationFields
    current: ValuationFields
    indexed: str
    """The code for the method of a valuation that is itself indexed."""


BANK = Layout(
    name="Bank of England loan-level tape",
    fields={
        "cut_off": ("AR1",),
        "loan_id": ("AR3",),
        "home_id": ("AR8",),
        "currency": ("AR65",),
        "balance": ("AR67",),
        "prior_charges": ("AR80",),
        "postcode": ("AR129",),
        "status": ("AR166",),
        "redemption_date": ("AR175",),
    },
    region="AR128",
    property_type="AR131",
    types={"1": "house", "2": "flat", "3": "bungalow", "4": "terraced"},
    original=ValuationFields(amount="AR136", method="AR137", day="AR138"),
    current=ValuationFields(amount="AR143", method="AR144", day="AR145"),
    indexed="5",
)
BANK_SHARED_OWNERSHIP = "AR60"
BANK_OTHER_LENDERS = "AR81"
BANK_NEW_BUILD = "AR132"
BANK_STATUSES = {"1": "performing", "2": "arrears", "3": "default", "4": "redeemed", "5": "repurchased"}

ESMA = Layout(
    name="ESMA Annex 2 tape",
    fields={
        "cut_off": ("RREL6",),
        "loan_id": ("RREL3",),
        "home_id": ("RREC4", "RREC3"),
        "repurchase_date": ("RREL8",),
        "redemption_date": ("RREL9",),
        "currency": ("RREL28",),
        "valuation_currency": ("RREC22",),
        "balance": ("RREL30",),
        "prior_charges": ("RREL31",),
        "status": ("RREL69",),
    },
    region="RREC6",
    property_type="RREC9",
    types={"RHOS": "house", "RFLT": "flat", "RBGL": "bungalow", "RTHS": "terraced"},
    original=ValuationFields(amount="RREC17", method="RREC18", day="RREC19"),
    current=ValuationFields(amount="RREC13", method="RREC14", day="RREC15"),
    indexed="IDXD",
)
ESMA_LOAN_OF_COLLATERAL = "RREC2"
ESMA_OCCUPANCY = "RREC7"

LAYOUT_NAMED = {layout.name: layout for layout in (BANK, ESMA)}


def code_in(text: str) -> str:
    """Return the code in a cell as the templates list it, so that "5.0", "05" and "Indexed (5)" are all "5"."""
    if bracketed := re.search(r"\((\w+)\)$", text):
        text = bracketed[1]
    # A number may have zeros before it, a fraction of zero after it, and then its meaning, as in "5 - Indexed".
    if number := re.fullmatch(r"0*(\d+)(?:[.,]0+)?(?: ?[-:] ?\D.*)?", text):
        return number[1]
    return text.upper()
