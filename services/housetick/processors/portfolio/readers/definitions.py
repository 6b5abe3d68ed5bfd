"""Definitions that are read from files, for valuing a book with no broker."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar

from housetick.contracts.choices import LAG, SLICE, IndexMethod
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.known_definitions import known_definition_kinds
from housetick.contracts.market import Lag
from housetick.contracts.portfolio import CALIBRATION, FIVE_AREAS, KIND, LIMIT, SCENARIO, PortfolioSettings
from housetick.contracts.risk import Limit, Scenario
from housetick.contracts.saved_slices import SliceDefinition
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.readers.toml import definitions_in, plain_reader, read_toml

Record = TypeVar("Record")
DefinitionsInput = Path | Mapping[str, Any]
"""A TOML file of definitions, or the dictionary that one would hold."""

BANK_OF_ENGLAND = Path(__file__).with_name("boe.toml")
"""The Bank's stress scenarios. A user asks for them with the word "boe", in place of a file."""

_PORTFOLIO_RECORDS: dict[str, type] = {
    KIND: PortfolioSettings,
    SCENARIO: Scenario,
    LIMIT: Limit,
    CALIBRATION: Calibration,
    SLICE: SliceDefinition,
}
_MARKET_RECORDS: dict[str, type] = {LAG: Lag}
"""A lag is the market's definition. It is read here because, with no broker, nothing else can tell the market of it."""


@dataclass(frozen=True, slots=True)
class Defined:
    """The definitions that some files hold, by kind and name. It stands in for the journal's state."""

    records: dict[tuple[str, str], object] = field(default_factory=dict)

    @classmethod
    def read(cls, inputs: Iterable[DefinitionsInput]) -> Self:
        """Read each in turn, so that a later definition replaces an earlier. Other processors' are passed over."""
        readers = {kind: plain_reader(kind, record) for kind, record in (_PORTFOLIO_RECORDS | _MARKET_RECORDS).items()}
        other_kinds = set(known_definition_kinds()) - set(readers)
        records: dict[tuple[str, str], object] = {}
        for file_or_dictionary in inputs:
            path, document = _opened(file_or_dictionary)
            wanted = {kind: sections for kind, sections in document.items() if kind not in other_kinds}
            records |= definitions_in(wanted, path, readers)
        return cls(records)

    def all(self, kind: str, record: type[Record]) -> dict[str, Record]:
        """Return the definitions of one kind, by name."""
        return {
            name: definition
            for (its_kind, name), definition in self.records.items()
            if its_kind == kind and isinstance(definition, record)
        }

    @property
    def market_lags(self) -> dict[str, Lag]:
        """How late each publisher's figures may be before they count as stale."""
        return self.all(LAG, Lag)

    def columns_named(self) -> list[str]:
        """Return the columns that the definitions' filters test. A tape must be read with those."""
        with_filters = (record for record in self.records.values() if isinstance(record, Scenario | Limit))
        return [name for definition in with_filters for name in definition.columns_named]

    def saved_slice(self, name: str, *, portfolio: str | None = None) -> SliceDefinition:
        """Return a saved slice's definition. If a portfolio has been chosen, the slice must not be for others only."""
        definitions = self.all(SLICE, SliceDefinition)
        if name not in definitions:
            raise NotFoundError.among("saved slice", name, definitions)
        its_portfolios = definitions[name].portfolios
        if portfolio and its_portfolios and portfolio not in its_portfolios:
            raise InputError(f'The slice "{name}" is not for "{portfolio}". It is for: {", ".join(its_portfolios)}.')
        return definitions[name]

    def only_portfolio(self) -> str | None:
        """Return the one portfolio that the definitions mention, if any. With several, the user must choose."""
        mentioned = set(self.all(KIND, PortfolioSettings))
        for definition in self.records.values():
            if isinstance(definition, Scenario | Limit):
                mentioned.update(definition.portfolios)
        if len(mentioned) > 1:
            raise InputError(
                f"Several portfolios are defined. Choose one with --portfolio: {', '.join(sorted(mentioned))}."
            )
        return next(iter(mentioned), None)

    def with_settings(
        self,
        portfolio: str,
        *,
        ltv_bands_pct: tuple[float, ...] | None = None,
        method: IndexMethod | None = None,
        calibration: str | None = None,
    ) -> Self:
        """Override some of a portfolio's settings. If they name no calibration and there is only one, it is used."""
        settings = self.all(KIND, PortfolioSettings).get(portfolio, PortfolioSettings())
        if ltv_bands_pct is not None:
            settings = replace(settings, ltv_bands_pct=ltv_bands_pct)
        if method is not None:
            settings = replace(settings, method=method)
        calibrations = list(self.all(CALIBRATION, Calibration))
        if calibration:
            if calibration not in (FIVE_AREAS, *calibrations):
                raise NotFoundError.among(CALIBRATION, calibration, [FIVE_AREAS, *calibrations])
            settings = replace(settings, calibration=calibration)
        if not settings.calibration and len(calibrations) == 1:
            settings = replace(settings, calibration=calibrations[0])
        return replace(self, records=self.records | {(KIND, portfolio): settings})


def _opened(file_or_dictionary: DefinitionsInput) -> tuple[Path, Mapping[str, Any]]:
    """Return the path by which messages call some definitions, and their sections."""
    if not isinstance(file_or_dictionary, Path):
        return Path("definitions"), file_or_dictionary
    path = file_or_dictionary
    if str(path) == "boe" and not path.is_file():
        path = BANK_OF_ENGLAND
    return path, read_toml(path)
