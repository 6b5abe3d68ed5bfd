"""Every kind of definition, and reading a file of them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

from housetick.contracts import affordability as affordability
from housetick.contracts import errors
from housetick.contracts import nneg as nneg
from housetick.contracts import ownership as ownership
from housetick.contracts import viability as viability
from housetick.contracts.errors import suggestion
from housetick.contracts.market import LAG, Lag
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.unused_inputs import areas_with_no_prices
from housetick.processors.affordability.readers.study_file import read_study
from housetick.processors.nneg.readers.basis_file import read_basis
from housetick.processors.ownership.readers.definition_file import read_register, read_scheme
from housetick.processors.portfolio.readers import definitions as portfolio
from housetick.processors.viability.readers.policy_file import YORK, read_policy
from housetick.readers.toml import SectionReader, definitions_in, plain_reader, read_toml
from housetick.streaming.journal.state import State

SHIPPED = {"york": YORK, "boe": portfolio.BANK_OF_ENGLAND}


def section_readers(say: Callable[[str], None]) -> dict[str, SectionReader]:
    """Return the reader of each kind of section. Each gives its notes to `say`."""
    return {
        viability.DEFINITION: partial(read_policy, say=say),
        nneg.DEFINITION: partial(read_basis, say=say),
        affordability.KIND: partial(read_study, say=say),
        ownership.SCHEME: partial(read_scheme, say=say),
        ownership.REGISTER: partial(read_register, say=say),
        **{kind: plain_reader(kind, record) for kind, record in portfolio.RECORDS.items()},
    }


def read_definitions(path: Path, say: Callable[[str], None] = errors.warn) -> dict[tuple[str, str], object]:
    path = path if path.is_file() else SHIPPED.get(str(path), path)
    return definitions_in(read_toml(path), path, section_readers(say))


def any_follows_series(records: Iterable[object]) -> bool:
    """Tell whether `unknown_names` needs the market, which takes time to read."""
    return any(
        getattr(record, "series", ()) or isinstance(record, Lag) or (isinstance(record, Study) and record.area)
        for record in records
    )


def unknown_names(records: Mapping[tuple[str, str], object], state: State) -> Iterator[str]:
    """A definition may come before what it names, so a name that is not known is only a warning."""
    known: dict[str, Collection[str]] = {"series": state.market.series, "portfolio": state.books}
    for kind in ("scenario", "calibration"):
        known[kind] = [name for of_kind, name in (*state.definitions, *records) if of_kind == kind]
    for (kind, name), record in records.items():
        if isinstance(record, Study):
            yield from areas_with_no_prices(name, record, state.market.series)
        if kind == LAG and not any(series.startswith(name) for series in state.market.series):
            yield f'lag "{name}" has no effect yet: no series has a name that starts so.'
        named = [("series", each) for each in getattr(record, "series", ())]
        named += [
            ("portfolio", each) for each in ([name] if kind == "portfolio" else getattr(record, "portfolios", ()))
        ]
        named += [(key, each) for key in ("scenario", "calibration") if (each := getattr(record, key, ""))]
        for noun, each in named:
            if each not in known[noun]:
                verb = {"series": "published", "portfolio": "loaded"}.get(noun, "applied")
                yield (
                    f'{kind} "{name}" waits for the {noun} "{each}", which has not been '
                    f"{verb}.{suggestion(each, known[noun])}"
                )
