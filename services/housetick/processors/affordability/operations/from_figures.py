"""The operations that need only a few typed figures. Each request is one of the model's own records."""

from housetick.contracts.affordability import Affordability
from housetick.processors.affordability.model.indices import Hai
from housetick.processors.affordability.model.typed import DhaiTerms, HaiTerms


def dhai(request: DhaiTerms) -> Affordability:
    """Return the Dynamic Housing Affordability Index, with its working."""
    return request.figures()


def hai(request: HaiTerms) -> Hai:
    """Return the Housing Affordability Index, with its working."""
    return request.figures()
