"""What a reader must know before comparing a study's areas: where its inputs fall short of the paper's."""

from collections.abc import Iterator

from housetick.contracts.affordability import Group
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.inputs import AREA_PLACEHOLDER, Inputs, series_named_by

_LOCAL_HOMES = (
    "Each area is priced at its own median or average home, so the homes that are compared differ in size and quality. "
    "Bourassa and Haurin's paper prices one constant-quality house everywhere, and rejects local medians."
)
_ONE_INCOME = "Areas with no income of their own share one, so they are ranked only by their costs."
_ONE_STATE_TAX = (
    "Areas with no rate of state income tax of their own share one. "
    "Bourassa and Haurin's paper gives each metro its own state's rate."
)
_WIDER_THAN_A_STATE = (Group.DIVISIONS, Group.REGIONS, Group.NATIONS)
"""For these, the paper too uses one rate of state income tax."""


def caveats_about(study: Study, *, shared: Inputs, own: Inputs, kind: Group) -> Iterator[str]:
    """Yield a sentence for each way in which one area is not compared as the paper compares its areas.

    `shared` are the inputs that the study gives to every area, and `own` are those that it gives to this one.
    """

    def is_local(name: str) -> bool:
        if getattr(own, name) is not None:
            return True
        return any(AREA_PLACEHOLDER in series for series in series_named_by(getattr(shared, name)))

    has_a_base_value = own.base_value is not None or shared.base_value is not None
    if not study.constant_quality and is_local("base_value" if has_a_base_value else "price"):
        yield _LOCAL_HOMES
    if not is_local("income") and not is_local("pay"):
        yield _ONE_INCOME
    tax_rate = "state_tax_pct" if study.tax_mode == "itemising" else "tax_rate_pct"
    if study.profile == "us" and kind not in _WIDER_THAN_A_STATE and not is_local(tax_rate):
        yield _ONE_STATE_TAX
