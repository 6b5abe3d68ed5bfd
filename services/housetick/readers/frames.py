"""What the public Python functions share: paths or pandas frames in, pandas frames and warnings out."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import pandas as pd
import polars as pl

from housetick.contracts.bridges import Bridge
from housetick.contracts.errors import HousetickWarning
from housetick.contracts.slices import Slice
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.inputs import NamedFrame, TableInput
from housetick.readers.tapes.tape import Tape
from housetick.readers.toml import DefinitionRequest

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


def definitions_inputs(given: FileOrDictionary | Sequence[FileOrDictionary]) -> list[Path | Mapping[str, object]]:
    if isinstance(given, str | PathLike | Mapping):
        given = [given]
    return [definitions if isinstance(definitions, Mapping) else Path(definitions) for definitions in given]


@contextmanager
def notes_as_warnings() -> Iterator[Callable[[str], None]]:
    """Give a public function the `say` for its operation. If that succeeds, each note becomes a HousetickWarning."""
    notes: list[str] = []
    yield notes.append
    for note in notes:
        # The warning points past this generator, contextlib and the public function, to the user's own line.
        warnings.warn(note, HousetickWarning, stacklevel=4)


def point_to_rejects(say: Callable[[str], None], tape: Tape) -> None:
    """Tell a Python caller where the rejected rows are. A command writes them to a file instead."""
    say(f"{tape.rejects.height:,} rows were rejected. They are in `.rejects`.")


def to_pandas(frame: pl.DataFrame) -> pd.DataFrame:
    """Convert a frame column by column. Polars' own conversion would need PyArrow."""
    return pd.DataFrame({column.name: column.to_numpy() for column in frame})


def slice_to_pandas(sliced: Slice, say: Callable[[str], None]) -> pd.DataFrame:
    """Return a slice's rows, with a column for each grouping and each measure, and say its notes."""
    for note in sliced.notes:
        say(note)
    names = [heading.name for heading in sliced.by] + [heading.name for heading in sliced.measures]
    frame = pd.DataFrame(sliced.records(), columns=names)
    # A measure that no group has would otherwise be a column of None.
    return frame.astype({measure.name: float for measure in sliced.measures if frame[measure.name].isna().any()})


def bridge_to_pandas(bridge: Bridge, say: Callable[[str], None]) -> pd.DataFrame:
    """Return a bridge's rows, with a column for each end and each step, and say its notes."""
    for note in bridge.notes:
        say(note)
    frame = pd.DataFrame(bridge.records(), columns=bridge.record_names)
    return frame.astype(dict.fromkeys(bridge.total[0].figures(), float))
