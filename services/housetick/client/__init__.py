"""A typed client for the gateway. It waits for the gateway to come back, and resumes streams by itself."""

from housetick.books.loans import Action, Loan, LoanChange
from housetick.choices import Feed, Status
from housetick.client.asynchronous import AsyncClient
from housetick.client.blocking import Client
from housetick.market.house_prices import PropertyType
from housetick.market.series import Observation
from housetick.market.submissions import Figures, Submission

__all__ = [
    "Action",
    "AsyncClient",
    "Client",
    "Feed",
    "Figures",
    "Loan",
    "LoanChange",
    "Observation",
    "PropertyType",
    "Status",
    "Submission",
]
