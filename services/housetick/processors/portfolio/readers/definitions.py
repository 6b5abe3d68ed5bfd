"""The portfolio's definitions, and a file of them for use with no broker."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar

from housetick.contracts.choices import LAG
from housetick.contracts.errors import InputError
from housetick.contracts.known_definitions import known_definition_kinds
from housetick.contracts.market import Lag
from housetick.contracts.names import checked_name
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, PortfolioSettings
from housetick.contracts.records import to_json_fields
from housetick.contracts.risk import Limit, Scenario
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.readers.toml import definitions_in, plain_reader, read_toml

T = TypeVar("T")
RECORDS: dict[str, type] = {
    KIND: PortfolioSettings,
    SCENARIO: Scenario,
    LIMIT: Limit,
    CALIBRATION: Calibration,
    LAG: Lag,
}
BANK_OF_ENGLAND = Path(__file__).with_name("boe.toml")


@dataclass(frozen=True, slots=True)
class Defined:
    records: dict[tuple[str, str], object] = field(default_factory=dict)

    @classmethod
    def read(cls, sources: Iterable[Path | Mapping[str, Any]]) -> Self:
        """TOML files, or what they would hold. Other services' sections are passed over."""
        found: dict[tuple[str, str], object] = {}
        readers = {kind: plain_reader(kind, record) for kind, record in RECORDS.items()}
        other_kinds = set(known_definition_kinds()) - set(readers)
        for source in sources:
            if isinstance(source, Path):
                source = BANK_OF_ENGLAND if str(source) == "boe" and not source.is_file() else source
            place, sections = (source, read_toml(source)) if isinstance(source, Path) else (Path("definitions"), source)
            found |= definitions_in(
                {kind: each for kind, each in sections.items() if kind not in other_kinds}, place, readers
            )
        return cls(found)

    def all(self, kind: str, record: type[T]) -> dict[str, T]:
        return {
            name: each for (of_kind, name), each in self.records.items() if of_kind == kind and isinstance(each, record)
        }

    def portfolio(self, name: str | None, otherwise: str) -> str:
        """With no name, the only one that the definitions mention."""
        named = {name for kind, name in self.records if kind == KIND}
        named |= {name for each in self.records.values() for name in getattr(each, "portfolios", ())}
        if not name and len(named) > 1:
            raise InputError(
                f"Several portfolios are defined. Choose one with --portfolio: {', '.join(sorted(named))}."
            )
        return name or next(iter(named), otherwise)

    def with_settings(self, portfolio: str, **given: Any) -> Self:
        """The only calibration needs no naming."""
        settings = self.all(KIND, PortfolioSettings).get(portfolio, PortfolioSettings())
        if not settings.calibration and len(calibrations := self.all(CALIBRATION, Calibration)) == 1:
            given["calibration"] = next(iter(calibrations))
        settings = replace(settings, **{key: each for key, each in given.items() if each is not None})
        return replace(self, records=self.records | {(KIND, portfolio): settings})


def calibration_toml(name: str, calibration: Calibration) -> str:
    figures = to_json_fields(calibration)
    scales = (
        ", ".join(f"{key} = {json.dumps(value)}" for key, value in each.items()) for each in figures.pop("scales")
    )
    lines = [f"[{CALIBRATION}.{json.dumps(checked_name(name, CALIBRATION), ensure_ascii=False)}]"]
    lines += [f"{key} = {json.dumps(value)}" for key, value in figures.items()]
    return "\n".join([*lines, "scales = [", *(f"    {{ {each} }}," for each in scales), "]\n"])
