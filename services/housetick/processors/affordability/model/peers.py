"""Where each of a study's areas stands among the others, so that a ranking compares like with like."""

from dataclasses import replace
from datetime import date

from housetick.contracts.affordability import Affordability, Group
from housetick.contracts.periods import parse_period
from housetick.market.alignment import Aligned
from housetick.processors.affordability.model.abolished import ABOLISHED
from housetick.processors.affordability.model.alignments import Alignments
from housetick.processors.affordability.model.caveats import caveats_about
from housetick.processors.affordability.model.definition import UNNAMED_AREA, Study
from housetick.processors.affordability.model.inputs import Inputs
from housetick.processors.affordability.model.places import kinds_of, replacements_of

_NO_INPUTS = Inputs()


class Peers:
    """All of a study's areas, in one market."""

    def __init__(self, study: Study, alignments: Alignments) -> None:
        self.areas = study.areas_in(alignments.market.series)
        self.alignments = alignments
        self._study = study
        self._shared = study.inputs_for(UNNAMED_AREA)
        self._kinds = kinds_of(self.areas)
        self._abolished_from = {area: self._first_day_abolished(area) for area in self.areas}

    def placed(self, figures: Affordability) -> Affordability:
        """Return an area's figures with its group, its other codes and the notes on comparing it filled in."""
        area = figures.area
        study = self._study
        own = study.area.get(self.alignments.code_among(study.area, area), _NO_INPUTS)
        notes = list(study.notes)
        if len(self.areas) > 1:
            notes += caveats_about(study, shared=self._shared, own=own, kind=self._kinds[area])
        other_codes = tuple(code for code in self.alignments.other_codes(area) if code in self._kinds)
        for code in other_codes:
            if self._has_later_prices(code, than=area):
                notes.append(f"{area} is also {code}, and has later prices under that code.")
        return replace(
            figures,
            group=own.group or study.group or self._group_in(figures.period, area).value,
            other_codes=other_codes,
            notes=tuple(notes),
        )

    def _prices_of(self, area: str) -> Aligned | None:
        """Return the series of an area's prices, unless its price is a stated number or has not been published."""
        price = self._study.inputs_for(area).price
        if price is None or isinstance(price, int | float):
            return None
        return self.alignments.aligned(price, area)

    def _has_later_prices(self, area: str, *, than: str) -> bool:
        its_prices = self._prices_of(area)
        other_prices = self._prices_of(than)
        return bool(its_prices and other_prices and its_prices.starts[-1] > other_prices.starts[-1])

    def _group_in(self, period: str | None, area: str) -> Group:
        abolished_from = self._abolished_from[area]
        if abolished_from and (period is None or parse_period(period).last_day >= abolished_from):
            return Group.ABOLISHED
        return self._kinds[area]

    def _first_day_abolished(self, area: str) -> date | None:
        """Return the day from which a council is set apart, or None if it never is.

        A successor's prices are often worked out for years before it existed. The council is then set apart in those
        years too, or the same homes would be ranked twice.
        """
        code = area.upper()
        days = [ABOLISHED[code].day] if code in ABOLISHED else []
        for replacement in replacements_of(code, self.alignments.market.geography) & self._kinds.keys():
            if prices := self._prices_of(replacement):
                days.append(prices.every.first_day(int(prices.starts[0])))
        return min(days, default=None)
