"""Reading limits and scenarios for `check` and `apply`, which refuse a filter that no book could ever suit."""

from collections.abc import Sequence
from pathlib import Path

from housetick.books.slicing.filtering import Filter
from housetick.contracts.errors import InputError
from housetick.contracts.filters import Condition
from housetick.contracts.portfolio import LIMIT, SCENARIO
from housetick.contracts.records import from_fields
from housetick.contracts.risk import Limit, Scenario
from housetick.processors.portfolio.model.credit.columns import CREDIT_COLUMNS
from housetick.processors.portfolio.operations.widest_catalogue import widest_catalogue
from housetick.readers.tapes.reading import Say


def read_limit(name: str, section: object, path: Path, *, say: Say) -> Limit:
    place = f"{path.name}, {LIMIT}.{name}"
    limit = from_fields(Limit, section, place)
    _refuse_if_it_never_works(limit.conditions, stressed=bool(limit.scenario), place=place)
    return limit


def read_scenario(name: str, section: object, path: Path, *, say: Say) -> Scenario:
    place = f"{path.name}, {SCENARIO}.{name}"
    scenario = from_fields(Scenario, section, place)
    for column in CREDIT_COLUMNS:
        if column.name in scenario.columns_named:
            raise InputError(f"{place}: a shock cannot name {column.name}. It can name a loan's terms, and its stage.")
    for shock in scenario.shocks:
        _refuse_if_it_never_works(shock.where, stressed=False, place=place)
    return scenario


def _refuse_if_it_never_works(conditions: Sequence[Condition], *, stressed: bool, place: str) -> None:
    """Any name but one of housetick's may be a tape's heading, and so cannot be judged yet."""
    if not conditions:
        return
    catalogue = widest_catalogue(stressed=stressed)
    try:
        Filter([condition for condition in conditions if catalogue.is_reserved(condition.column)], catalogue)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
