"""The options with which a command chooses how a running system prices a book."""

from dataclasses import dataclass

from housetick.client import Client
from housetick.contracts.names import names_a_close
from housetick.contracts.nneg import Footing
from housetick.options.groups import OptionGroup
from housetick.options.live import BasisName, PricingDay, WhenOptions
from housetick.reports.terminal import say


@dataclass(frozen=True, slots=True, kw_only=True)
class LivePricingOptions(OptionGroup):
    """The basis, the day, the month of the house prices, and the version."""

    basis: BasisName = ""
    on: PricingDay = None
    when: WhenOptions

    def say_if_not_the_day_of_the_close(self, client: Client, footing: Footing) -> None:
        """A close gives the figures that were reported, which are not always of the day to which it reports."""
        name = self.when.version
        if self.on or name is None or not names_a_close(name):
            return
        for close in client.closes():
            if close.name == name and footing.day and close.day != footing.day:
                say(
                    f'The close "{name}" reports to {close.day}, and these figures are of {footing.day}, the '
                    f"system's day at its version. To price on its own day, add --on {close.day}."
                )
