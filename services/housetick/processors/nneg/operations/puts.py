"""Pricing a single put on a house."""

from housetick.processors.nneg.model.black import Put


def put(request: Put) -> float:
    """Return the put's value. Nothing is read, so the model's own record is the request, and there are no notes."""
    return request.value()
