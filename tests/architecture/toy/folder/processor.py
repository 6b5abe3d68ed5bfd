"""The toy service, which keeps the rent of every letting current."""

from housetick.contracts.toy import LETTING, Letting, Rent
from housetick.processors.toy.declaration import DECLARATION, RENTS
from housetick.processors.toy.model.rent import yearly_rent

from housetick.contracts.choices import Feed
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.processor import Processor
from housetick.streaming.runtime.steps import Output, Step


def _moved(step: Step) -> list[Subject]:
    return step.definitions_moved(LETTING, all_moved=step.is_release_of(Feed.HPI))


async def _work_out(step: Step, subject: Subject) -> Output:
    key = RENTS.key(subject.name)
    letting = step.state.definition(LETTING, subject.name, Letting)
    if letting is None:
        return Output({key: None})
    prices = step.state.market.series.get(letting.price_series)
    rent = yearly_rent(price=float(prices.values[-1]), yield_pct=letting.yield_pct) if prices else None
    return Output({key: Rent(name=subject.name, version=step.state.version, yearly_rent=rent)})


PROCESSOR = Processor(declaration=DECLARATION, feeds=[Feed.HPI], moved=_moved, work_out=_work_out)
