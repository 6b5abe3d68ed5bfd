"""What a processor declares about itself, once, in the `declaration.py` of its folder.

The list of services, `apply`, the gateway, the metrics, previews and the Avro schemas are all made from these
declarations. A declaration imports only contracts, so it names its heavier parts as text, "module:name", and they are
imported when they are needed.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from housetick.contracts.choices import BookKind, Role
from housetick.contracts.gauges import GaugeTable

T = TypeVar("T")


@dataclass(frozen=True, slots=True, kw_only=True)
class DefinitionKind:
    """A kind of section in a file for `housetick apply`, such as [scheme.NAME].

    If its record has a `series` attribute, `apply` warns of any of those series that has not been published.
    """

    name: str
    reader: str
    """Names what makes the record for the journal: a dataclass whose fields are the section's keys, or a function
    that takes the section's name, its keys, the file's path, and `say` for its notes."""
    record: str | None = None
    """Names the dataclass that the journal holds, if `reader` is not that dataclass itself."""
    about_portfolios: bool
    """Whether it can say something of a portfolio, and so is kept from a token that is limited to others."""
    check: str | None = None
    """Names a function that `apply` calls first, with its definitions of this kind by name, and the `State` as it
    will be. It returns warnings, and raises InputError to refuse them."""
    check_needs_market: Callable[[Any], bool] = lambda record: False
    """Tells whether that function looks at series for a record. Reading them takes time, so they may be left out."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ResultKind(Generic[T]):
    """A kind of result. There is one for each definition of a kind, each book of a kind, or each pair of the two."""

    record: type[T]
    definition: str | None = None
    book: BookKind | None = None
    definition_suits_other_books: bool = False
    """Whether such a definition may be meant for another processor's books, so that only a book gives this one work."""
    noun: str
    """What an error message calls the thing that has such a result."""
    key_prefix: str
    """Sets these results apart from the processor's others on Kafka. It is stored, so it must never change."""
    compared: tuple[str, ...] = ()
    """The fields that a preview shows if they would change. Dots lead into records, and into each of a list."""
    unknown_fields: Callable[[T, Mapping[str, Any]], Iterable[str]] = lambda result, all_results: ()
    """Lists those of `compared` that are zero only because there is nothing to work them out from. It is given a
    result, and all of its processor's results by their keys."""
    gauges: tuple[GaugeTable, ...] = ()
    outlives_its_definition: bool = False
    """Whether a result stays, for the sake of its history, after its definition is removed."""
    series_judge: str | None = None
    """Names a function that judges how old the series under these results are, if they have no `freshness` field.
    It takes the latest results and the market, and yields a `Freshness` for each series."""

    @property
    def first_work(self) -> str | None:
        """The kind of definition or of book whose first entry gives its processor something to work out."""
        return self.book if self.definition_suits_other_books else self.definition or self.book

    def key(self, name: str) -> str:
        return self.key_prefix + name


@dataclass(frozen=True, slots=True, kw_only=True)
class EventKind:
    record: type
    listed_as: str | None = None
    """The field of `ListEventsResponse` that holds the latest of these events, if it has one."""
    about_portfolios: bool = False
    """Whether each event's subject is a portfolio, so that a limited token sees only its own."""


PortfoliosConcerned = Callable[[Any], Iterable[str] | None]
"""Gives the portfolios that a request concerns, which its token must cover. None stands for all of them."""


def no_portfolio(request: Any) -> Iterable[str]:
    """This is for a request about the market, or one whose answer is cut down to what the token covers."""
    return ()


def its_portfolio(request: Any) -> Iterable[str]:
    return [request.portfolio]


def every_portfolio(request: Any) -> None:
    return None


@dataclass(frozen=True, slots=True, kw_only=True)
class PlainResult:
    """The answer to an RPC that only gets or watches one result, which the gateway gives with no code for it."""

    kind: ResultKind[Any]
    name_field: str
    """The field of the request that names the result."""
    result_field: str
    """The field of the response that holds it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Rpc:
    name: str
    role: Role
    """The role that its caller's token needs."""
    concerns: PortfoliosConcerned
    plain: PlainResult | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class RpcService:
    """A service in a proto file. The gateway refuses to start unless each of its RPCs is declared here."""

    name: str
    proto: str
    """The name of its file in proto/housetick/v1, without `.proto`."""
    rpcs: tuple[Rpc, ...]
    servicer: str | None = None
    """Names the class that has a method for each RPC that is not plain. It is given the gateway's `Logs`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ProcessorDeclaration:
    name: str
    """The name of its folder, of its service, and of its topics."""
    port_offset: int
    """How far above the port base it serves /metrics, /healthz and /readyz. Processors have 11 to 19."""
    shares_process_with: str | None = None
    """Another processor, in whose process `housetick up` runs this one to save memory."""
    definitions: tuple[DefinitionKind, ...]
    shipped_definitions: Mapping[str, str] = field(default_factory=dict)
    """For each short name that `apply` takes in place of a file, names the path of that file."""
    results: tuple[ResultKind[Any], ...]
    events: EventKind | None = None
    rpc_services: tuple[RpcService, ...]

    @property
    def processor(self) -> str:
        """Names the `Processor` that works out its results."""
        return f"housetick.processors.{self.name}.processor:PROCESSOR"

    @property
    def stored_records(self) -> list[type]:
        """The records that it writes to Kafka, each of which needs an Avro schema."""
        records = [result.record for result in self.results]
        if self.events:
            records.append(self.events.record)
        return records
