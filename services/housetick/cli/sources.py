"""The command `housetick get sources`, for either kind of book."""

from housetick.contracts.records import to_json_fields
from housetick.options.general import Json, KnownAt, Version
from housetick.options.live import BasisName, PricingDay, connected, version_known
from housetick.reports.terminal import show_json, show_table

_HASH_SHOWN = 12
"""A table shows this much of each hash, which for a basis is its `basis_hash`."""
_LABELS = {"hpi": "house prices", "rates": "yield curve"}


def get_sources(
    portfolio: str,
    basis: BasisName = "",
    on: PricingDay = None,
    known_at: KnownAt = None,
    version: Version = None,
    as_json: Json = False,
) -> None:
    with connected() as client:
        sources = client.sources(portfolio, version_known(client, version, known_at), basis=basis, on=on)
    if as_json:
        show_json({"sources": [to_json_fields(source) for source in sources]})
        return
    rows = [
        (
            _LABELS.get(source.kind, source.kind),
            source.name,
            source.sha256[:_HASH_SHOWN] or "-",
            source.written_at,
            source.version,
        )
        for source in sources
    ]
    show_table(("What", "Name", "SHA-256 starts", "Recorded", "Version"), rows, text_columns=4)
