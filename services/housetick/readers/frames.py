"""What the Python functions share: paths or pandas frames in, pandas frames and warnings out."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import pandas as pd
import polars as pl

from housetick.contracts.errors import HousetickWarning
from housetick.market.market import Market
from housetick.readers.indices.layouts import read_document
from housetick.readers.indices.market_files import MarketRequest, market_from
from housetick.readers.inputs import NamedFrame, TableInput
from housetick.readers.tables import Document, ReadOptions, open_file, open_frame
from housetick.readers.toml import DefinitionRequest, section_in

Source = str | PathLike[str] | pd.DataFrame
Sources = Source | Sequence[Source]
DefinitionSource = str | PathLike[str] | Mapping[str, object]


def opened(source: Source, name: str, options: ReadOptions = ReadOptions()) -> Document:
    return open_frame(source, name, options) if isinstance(source, pd.DataFrame) else open_file(Path(source), options)


def each(given: Sources) -> Sequence[Source]:
    return [given] if isinstance(given, str | PathLike | pd.DataFrame) else given


def paths_or_opened(given: Sources, name: str) -> Iterator[Path | Document]:
    """For a reader that opens its own files, a piece at a time."""
    return (opened(one, name) if isinstance(one, pd.DataFrame) else Path(one) for one in each(given))


def market_of(remarks: list[str], accept_doubtful: bool = False, **given: Sources) -> Market:
    documents = (opened(source, name) for name, sources in given.items() for source in each(sources))
    return market_from(map(read_document, documents), remarks.append, accept_doubtful)


def section_of(definition: DefinitionSource, kind: str, name: str | None) -> tuple[str, object, Path]:
    """What a definition's reader takes."""
    if isinstance(definition, Mapping):
        return name or "given", dict(definition), Path()
    return *section_in(Path(definition), kind, name), Path(definition)


def warn(remarks: Iterable[str]) -> None:
    for remark in remarks:
        warnings.warn(remark, HousetickWarning, stacklevel=3)


def to_pandas(frame: pl.DataFrame) -> pd.DataFrame:
    """Column by column, which needs no PyArrow."""
    return pd.DataFrame({column.name: column.to_numpy() for column in frame})


FileOrFrame = str | PathLike[str] | pd.DataFrame
FilesOrFrames = FileOrFrame | Sequence[FileOrFrame]
FileOrDictionary = str | PathLike[str] | Mapping[str, object]


def table_input(given: FileOrFrame, name: str) -> TableInput:
    """`name` is the parameter that was given it, by which a message calls a data frame."""
    return NamedFrame(name=name, frame=given) if isinstance(given, pd.DataFrame) else Path(given)


def table_inputs(given: FilesOrFrames, name: str) -> list[TableInput]:
    if isinstance(given, str | PathLike | pd.DataFrame):
        return [table_input(given, name)]
    return [table_input(table, name) for table in given]


def market_request(*, index: FilesOrFrames, geography: FilesOrFrames = (), accept_doubtful: bool) -> MarketRequest:
    return MarketRequest(
        index=table_inputs(index, "index"),
        geography=table_inputs(geography, "geography"),
        accept_doubtful=accept_doubtful,
    )


def definition_request(given: FileOrDictionary, name: str | None) -> DefinitionRequest:
    return DefinitionRequest(definition=given if isinstance(given, Mapping) else Path(given), name=name)


@contextmanager
def notes_as_warnings() -> Iterator[Callable[[str], None]]:
    """Give a public function the `say` for its operation. If that succeeds, each note becomes a HousetickWarning."""
    notes: list[str] = []
    yield notes.append
    for note in notes:
        # The warning points past this generator, contextlib and the public function, to the user's own line.
        warnings.warn(note, HousetickWarning, stacklevel=4)
