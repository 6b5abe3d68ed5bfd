"""The gRPC service for series, definitions and publishing."""

import asyncio
from collections.abc import AsyncIterator
from dataclasses import replace

from housetick.books.filled_prices import FilledPrices
from housetick.contracts.changes import SourceFile
from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.market import Submission, Verdict
from housetick.contracts.periods import parse_time
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import from_fields
from housetick.contracts.revisions import MOST_RELEASES, USUAL_RELEASES
from housetick.gateway.revisions import revisions_of
from housetick.market.house_prices import type_called
from housetick.market.linking import family_of
from housetick.market.market import Market
from housetick.market.sales_index import ARAC, LOCAL, RELATIVE
from housetick.market.submissions import offer_of
from housetick.sales.local_series import series_of_place
from housetick.streaming.journal.off_loop import off_loop_if
from housetick.streaming.journal.releasing import Releaser
from housetick.streaming.journal.sales_indexes import index_release_at
from housetick.streaming.journal.state import State
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER
from housetick.streaming.serving.previews import Supposition, preview_of
from housetick.streaming.serving.versions import given_version, journal_version
from housetick.v1 import market_pb2 as pb
from housetick.v1.market_pb2_grpc import MarketServiceServicer


class MarketService(MarketServiceServicer):
    def __init__(self, logs: Logs) -> None:
        self._journal = logs.journal
        self._timeline = logs.timeline
        self._releaser = Releaser(logs.timeline)

    async def _state(self, request: object) -> State:
        """Return everything that was known at the request's version."""
        version = await journal_version(self._journal, given_version(request))
        return await self._timeline.at(version)

    async def _market(self, request: object, *, with_sales_index: bool) -> Market:
        state = await self._state(request)
        return (await self._timeline.with_sales_index(state) if with_sales_index else state).market

    async def ListSeries(self, request: pb.ListSeriesRequest, context: Context) -> pb.ListSeriesResponse:
        """The series that are made from the sales are very many, so they are listed only when they are looked for."""
        feed = from_fields(Feed, request.feed, "feed") if request.feed else None
        words = request.search.casefold().split()
        looks_for_them = feed is Feed.SALES_INDEX or _is_of_the_sales(request.prefix) or (feed is None and bool(words))
        market = await self._market(request, with_sales_index=looks_for_them)

        def listing() -> pb.ListSeriesResponse:
            titles = {name: series.title for name, series in market.series.items() if feed in (None, series.feed)}
            if looks_for_them and feed in (None, Feed.SALES_INDEX):
                titles = market.sales_index.titles() | titles
            names = [
                name
                for name, title in titles.items()
                if name.startswith(request.prefix) and _has_every_word(f"{name} {title}", words)
            ]
            # The published series come first, where a search finds both kinds.
            names.sort(key=lambda name: (name not in market.series, name))
            listed = filter(None, map(market.find, names[: given_version(request, "most")]))
            summaries = (to_message(pb.SeriesSummary, series.summary()) for series in listed)
            return pb.ListSeriesResponse(version=market.version, series=summaries, matches=len(names))

        return await off_loop_if(looks_for_them, listing)

    async def GetLocalSeries(self, request: pb.GetLocalSeriesRequest, context: Context) -> pb.GetLocalSeriesResponse:
        market = await self._market(request, with_sales_index=True)
        release = index_release_at(self._journal.ledger, market.version)
        if release is None:
            raise NotFoundError(
                "There is no local index yet. Publish Price Paid files, and the index service then builds one."
            )
        property_type = type_called(request.property_type)
        series = await asyncio.to_thread(
            series_of_place, request.place, property_type, market, source=release.origin.source
        )
        return pb.GetLocalSeriesResponse(series=to_message(pb.LocalSeries, series))

    async def GetSeries(self, request: pb.GetSeriesRequest, context: Context) -> pb.GetSeriesResponse:
        market = await self._market(request, with_sales_index=_is_of_the_sales(request.name))
        series = market.named(request.name)
        return pb.GetSeriesResponse(
            version=market.version,
            summary=to_message(pb.SeriesSummary, series.summary()),
            observations=(to_message(pb.Observation, observation) for observation in series.observations()),
        )

    async def ListRevisions(self, request: pb.ListRevisionsRequest, context: Context) -> pb.ListRevisionsResponse:
        releases = request.releases if request.HasField("releases") else USUAL_RELEASES
        if not 1 <= releases <= MOST_RELEASES:
            raise InputError(f"releases: give a number from 1 to {MOST_RELEASES:,}.")
        market = await self._market(request, with_sales_index=_is_of_the_sales(request.name))
        # A monthly local series is never released. The sales revise it through its relative index.
        series = market.sales_index.series.get(request.name + RELATIVE) or market.named(request.name)
        revisions = await revisions_of(series, self._timeline, version=market.version, releases=releases)
        return to_message(pb.ListRevisionsResponse, revisions)

    async def StreamPrices(
        self, request: pb.StreamPricesRequest, context: Context
    ) -> AsyncIterator[pb.StreamPricesResponse]:
        """The whole index takes seconds to lay out, so the work is kept off the thread that answers other calls."""
        market = (await self._state(request)).market
        prices = await asyncio.to_thread(FilledPrices, market)

        def response_for(area: str) -> pb.StreamPricesResponse:
            rows = (pb.MonthlyPrice(**row) for row in prices.of(area).iter_rows(named=True))
            return pb.StreamPricesResponse(area=area, version=market.version, prices=rows)

        for area in prices.areas(request.areas):
            yield await asyncio.to_thread(response_for, area)

    async def GetDefinition(self, request: pb.GetDefinitionRequest, context: Context) -> pb.GetDefinitionResponse:
        state = await self._state(request)
        body = state.definitions.get((request.kind, request.name))
        if body is None:
            raise NotFoundError.among(request.kind or "definition", request.name, state.names(request.kind))
        return pb.GetDefinitionResponse(version=state.version, body=body)

    async def ListDefinitions(self, request: pb.ListDefinitionsRequest, context: Context) -> pb.ListDefinitionsResponse:
        state = await self._state(request)
        return pb.ListDefinitionsResponse(names=state.names(request.kind))

    async def FindVersion(self, request: pb.FindVersionRequest, context: Context) -> pb.FindVersionResponse:
        await journal_version(self._journal)
        ledger = self._journal.ledger
        if request.close:
            return pb.FindVersionResponse(version=ledger.version_of_close(request.close, request.portfolio))
        known = await self._journal.version_at(parse_time(request.time))
        return pb.FindVersionResponse(version=ledger.live_version_by(known))

    async def Publish(self, request: pb.PublishRequest, context: Context) -> pb.PublishResponse:
        offer = offer_of(from_request(Submission, request.submission))
        file = from_request(SourceFile, request.file)
        offer = replace(offer, source=file.name or offer.source, sha256=file.sha256)
        signature = CALLER.get().signature(request.reason)
        outcome = await self._releaser.publish(offer, dry_run=request.dry_run, signature=signature)
        if request.dry_run and outcome.verdict is not Verdict.UNCHANGED:
            preview = await preview_of(self._journal, [Supposition(offer=offer)], CALLER.get())
            outcome = replace(outcome, effects=preview.effects, notes=(*outcome.notes, *preview.notes))
        return pb.PublishResponse(outcome=to_message(pb.Outcome, outcome))


def _is_of_the_sales(name: str) -> bool:
    """Tell whether a name, or the start of one, is in a family of the sales index."""
    return f"{family_of(name)}/" in (ARAC, LOCAL)


def _has_every_word(text: str, words: list[str]) -> bool:
    searched = text.casefold()
    return all(word in searched for word in words)
