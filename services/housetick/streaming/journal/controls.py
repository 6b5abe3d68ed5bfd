"""Which controls cover a change, and whether they make it wait for a second person."""

from collections.abc import Iterator
from dataclasses import dataclass

from housetick.contracts.choices import CONTROLS, Feed
from housetick.contracts.controls import Controls
from housetick.contracts.errors import AccessError
from housetick.contracts.portfolio import KIND as PORTFOLIO_SETTINGS
from housetick.streaming.journal.entries import (
    Book,
    Change,
    Definition,
    Entry,
    Hold,
    Proposal,
    Release,
    Removal,
    Rename,
    Undo,
)
from housetick.streaming.journal.inventory import portfolios_named_in
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.journal.state import State


@dataclass(frozen=True, slots=True, kw_only=True)
class Scope:
    """What a change bears on. If it is none of these, as with a policy, only general controls cover it."""

    feed: Feed | None = None
    portfolios: frozenset[str] = frozenset()
    every_portfolio: bool = False
    controls: str = ""
    """The name of the controls that it changes. Controls always cover themselves."""


def controls_over(ledger: Ledger, scope: Scope) -> dict[str, Controls]:
    """Return the controls in force that cover a scope, by name."""
    in_force = State(definitions=ledger.definitions).all(CONTROLS, Controls)
    return {name: controls for name, controls in in_force.items() if _covers(name, controls, scope)}


def _covers(name: str, controls: Controls, scope: Scope) -> bool:
    if controls.is_for_everything or scope.feed in controls.feeds or name == scope.controls:
        return True
    return any(scope.every_portfolio or portfolio in scope.portfolios for portfolio in controls.portfolios)


def scope_of(ledger: Ledger, entry: Entry) -> Scope:
    match entry:
        case Release() | Hold():
            return Scope(feed=entry.feed)
        case Book() | Removal():
            return Scope(portfolios=frozenset([entry.portfolio]))
        case Rename():
            return Scope(portfolios=frozenset([entry.portfolio, entry.new_name]))
        case Definition():
            return _scope_of_definition(ledger, entry)
        case Proposal():
            return scope_of(ledger, entry.proposed())
        case Undo():
            return _scope_of_undo(ledger, entry)
    return Scope()


def _scope_of_definition(ledger: Ledger, definition: Definition) -> Scope:
    if definition.kind == CONTROLS:
        return Scope(controls=definition.name)
    if definition.kind == PORTFOLIO_SETTINGS:
        return Scope(portfolios=frozenset([definition.name]))
    old_and_new = (ledger.definitions.get((definition.kind, definition.name)), definition.body)
    lists = [named for body in old_and_new if body and (named := portfolios_named_in(body)) is not None]
    return Scope(portfolios=frozenset().union(*lists), every_portfolio=any(not named for named in lists))


def _scope_of_undo(ledger: Ledger, undo: Undo) -> Scope:
    """A book may have been renamed since the entry that is undone, so its present name counts too."""
    undone = ledger.non_cuts[undo.undone]
    scope = scope_of(ledger, undone)
    if not isinstance(undone, Book | Removal | Rename):
        return scope
    names = set(scope.portfolios)
    for _version, later in ledger.non_cuts_between(undo.undone, ledger.version):
        if isinstance(later, Rename) and later.portfolio in names:
            names.add(later.new_name)
    return Scope(portfolios=frozenset(names))


def waits_for_everything(controls: dict[str, Controls]) -> Iterator[str]:
    """Yield the reason to hold any change at all that these controls cover, if there is one."""
    for name, its_controls in controls.items():
        if its_controls.hold_everything:
            yield f'The controls "{name}" hold every change for a second person.'
            return


def reasons_to_wait(ledger: Ledger, change: Change) -> list[str]:
    """Return why a change must wait for a second person, however sound it looks."""
    scope = scope_of(ledger, change)
    controls = controls_over(ledger, scope)
    if reasons := list(waits_for_everything(controls)):
        return reasons
    for name, its_controls in controls.items():
        # Each of these could otherwise be used to get round the controls.
        if its_controls.second_person and (isinstance(change, Undo | Removal | Rename) or name == scope.controls):
            return [f'The controls "{name}" hold this for a second person.']
    return []


def check_may_accept(ledger: Ledger, hold: Hold | Proposal, signature: Signature) -> None:
    """Refuse to let anyone accept their own change, if any controls that cover it ask for a second person."""
    if hold.signature is None or not signature.is_same_person_as(hold.signature):
        return
    for name, controls in controls_over(ledger, scope_of(ledger, hold)).items():
        if controls.needs_a_second_person:
            raise AccessError(
                f'{signature.who} sent this, and the controls "{name}" need a second person to accept it. '
                "Ask someone else, or drop it."
            )
