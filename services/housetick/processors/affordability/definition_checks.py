"""What `apply` checks before it writes an affordability definition."""

from collections.abc import Iterator, Mapping

from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.unused_inputs import areas_with_no_prices
from housetick.streaming.journal.state import State


def check_studies(applied: Mapping[str, Study], state: State) -> Iterator[str]:
    """Yield a warning for each study that has inputs for areas with no published prices."""
    for name, study in applied.items():
        yield from areas_with_no_prices(name, study, state.market)
