"""Putting the sections of a pack in order."""

from importlib import metadata

from housetick.client import Client
from housetick.contracts.choices import BookKind
from housetick.operations.pack import shared_sections
from housetick.operations.pack.ends import PackRequest, ends_of
from housetick.operations.pack.equity_release import of_equity_release
from housetick.operations.pack.mortgages import of_mortgages
from housetick.reports.pack.contents import Pack


def gather_pack(client: Client, request: PackRequest) -> Pack:
    """Ask a running system for everything that a committee pack shows."""
    ends = ends_of(client, request)
    of_its_kind = of_mortgages if ends.trend.kind is BookKind.MORTGAGE else of_equity_release
    particular = of_its_kind(client, request, ends)
    row = ends.trend.rows[-1]
    bridges = [bridge for bridge in (ends.bridge, particular.further_bridge) if bridge]
    notes_of_bridges = list(dict.fromkeys(note for bridge in bridges for note in bridge.notes))
    cautions = shared_sections.notes_section(ends, particular.notes_by_end, notes_of_bridges)
    findings = list(particular.findings)
    if cautions.tables:
        findings.append("Read the cautions at the end before relying on these figures.")
    sections = (
        shared_sections.summary(ends, particular.headlines, findings=findings),
        shared_sections.trend_section(ends),
        shared_sections.bridges_section(ends, bridges),
        shared_sections.slices_section(client, request, ends, said_already=particular.notes_by_end[-1]),
        *particular.sections,
        shared_sections.sources_section(client, ends),
        cautions,
    )
    prices = f"house prices of {row.as_at}" if row.as_at else "no house prices"
    return Pack(
        title=f"{request.portfolio}, {ends.this.label}",
        subtitle=f"Committee pack for {row.day}, with {prices}. Made by housetick {metadata.version('housetick')}.",
        sections=sections,
    )
