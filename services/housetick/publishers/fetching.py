"""Fetching a file over HTTP, with conditional requests, time-outs, retries with back-off, and a limit on size."""

import asyncio
import io
import random
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from http import HTTPStatus
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO
from urllib.parse import unquote, urlsplit

import httpx

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError, NotFoundError, UnavailableError
from housetick.contracts.settings import load_settings
from housetick.market.releases import Offer
from housetick.readers.indices.layouts import Hints
from housetick.readers.sales.offers import offer_in, offer_in_document, sales_offer
from housetick.readers.tables import ReadOptions, open_bytes
from housetick.readers.tables.limits import LARGEST_FILE

MEBIBYTE = 2**20

_LONGEST_PAUSE_SECONDS = 120.0
_LONGEST_FILE_NAME = 60
_MOST_JITTER = 1.5
"""Each pause is stretched at random by up to this factor, so that many clients do not all try again together."""
_WORTH_TRYING_AGAIN = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
"""A request is tried again after one of these statuses, and after any server error."""
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
"""For each header that tells one state of a file from another, the header in which a later request quotes it."""


@dataclass(frozen=True, slots=True)
class Limits:
    """How long, how often and how much a fetch may try."""

    timeout: float = 120.0
    """The seconds for one whole attempt, so that a server that sends slowly cannot hold it open."""
    attempts: int = 4
    first_pause: float = 1.0
    """The seconds before the second attempt. Each later pause is twice the one before."""
    most_bytes: int = 256 * MEBIBYTE


SALES_LIMITS = Limits(timeout=3600.0, most_bytes=LARGEST_FILE)
"""The complete Price Paid file has over 5 GB."""


@dataclass(frozen=True, slots=True)
class Download:
    """A file that has been fetched. It has no content if it was written to disk."""

    content: bytes
    validators: dict[str, str] = field(default_factory=dict)
    """The headers that ask for this file again only if it has changed."""


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def url_name(url: str) -> str:
    """Return a URL's host and file name, without the query or any password, which must reach no log or journal."""
    parts = urlsplit(url)
    return f"{parts.hostname}/{PurePosixPath(unquote(parts.path)).name}"


@contextmanager
def scratch_file_for(url: str) -> Iterator[Path]:
    """Yield a path to download to, which is removed afterwards. It has the file's own name, for messages."""
    with TemporaryDirectory(prefix="housetick-") as folder:
        name = PurePosixPath(unquote(urlsplit(url).path)).name
        yield Path(folder) / (re.sub(r"[^\w.-]", "_", name).strip(".")[:_LONGEST_FILE_NAME] or "download")


async def fetch(
    url: str, limits: Limits = Limits(), validators: dict[str, str] | None = None, *, into: Path | None = None
) -> Download | None:
    """Fetch a file. Given an earlier download's `validators`, return None if the file has not changed since.

    With `into`, the file is written there, and is not kept in memory.
    """
    try:
        name = url_name(url)
        httpx.URL(url)  # httpx refuses some addresses that Python's own parser takes.
    except (ValueError, httpx.InvalidURL) as error:
        raise InputError(f"That is not a URL: {error}.") from None
    headers = {"User-Agent": load_settings().user_agent, **(validators or {})}
    async with httpx.AsyncClient(headers=headers, follow_redirects=True, timeout=limits.timeout) as client:
        for attempt in range(1, limits.attempts + 1):
            pause = limits.first_pause * 2 ** (attempt - 1) * random.uniform(1, _MOST_JITTER)
            try:
                async with asyncio.timeout(limits.timeout), client.stream("GET", url) as response:
                    if response.status_code not in _WORTH_TRYING_AGAIN and not response.is_server_error:
                        return await _download_from(response, name=name, most_bytes=limits.most_bytes, into=into)
                    cause = f"HTTP {response.status_code}"
                    pause = max(pause, _pause_asked_for(response))
            except (TimeoutError, httpx.TimeoutException):
                cause = f"no answer in {limits.timeout:g} s"
            except httpx.HTTPError as error:
                cause = type(error).__name__
            if attempt < limits.attempts:
                await asyncio.sleep(min(pause, _LONGEST_PAUSE_SECONDS))
    raise UnavailableError(f"{name}: could not be fetched in {limits.attempts} attempts ({cause}).")


def _pause_asked_for(response: httpx.Response) -> int:
    """Return the seconds that a server asks us to wait, or zero if it does not give a number."""
    retry_after = response.headers.get("Retry-After", "")
    return int(retry_after) if retry_after.isdecimal() else 0


async def _download_from(response: httpx.Response, *, name: str, most_bytes: int, into: Path | None) -> Download | None:
    if response.status_code == HTTPStatus.NOT_MODIFIED:
        return None
    if not response.is_success:
        raise _error_for(response.status_code, name)
    in_memory = io.BytesIO()
    try:
        with into.open("wb") if into else nullcontext(in_memory) as body:
            await _read_body(response, body, name=name, most_bytes=most_bytes)
    except OSError as error:
        raise InputError(f"{name}: it cannot be written to {into} ({error.strerror}). Set TMPDIR.") from None
    validators = {
        request_header: response.headers[response_header]
        for response_header, request_header in _VALIDATORS.items()
        if response_header in response.headers
    }
    return Download(content=in_memory.getvalue(), validators=validators)


def _error_for(status: int, name: str) -> InputError:
    """Return the error for a status that trying again would not change."""
    if status == HTTPStatus.FORBIDDEN:
        # It counts as not found, because object stores answer so for a file that is not there.
        return NotFoundError(
            f"{name}: the server refused the request (HTTP 403). Some publishers refuse programs that they do not "
            "know: set HOUSETICK_USER_AGENT to a name and a contact address, or fetch the file in a browser. Others "
            "answer so for a file that is not there."
        )
    if status == HTTPStatus.UNAUTHORIZED:
        return InputError(f"{name}: the server wants a user and password (HTTP 401). Put valid ones in the address.")
    error_class = NotFoundError if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE) else InputError
    return error_class(f"{name}: the server answered HTTP {status}. Check the address.")


async def _read_body(response: httpx.Response, body: IO[bytes], *, name: str, most_bytes: int) -> None:
    """Copy a body up to the limit. It is also counted as it comes, since a server need not declare its length."""
    too_large = InputError(
        f"{name}: it is over the limit of {most_bytes / MEBIBYTE:g} MiB. Raise `most_megabytes` for its source, "
        "or if it is of sales, set its feed to that."
    )
    declared_length = response.headers.get("Content-Length", "")
    if declared_length.isdecimal() and int(declared_length) > most_bytes:
        raise too_large
    async for block in response.aiter_bytes():
        body.write(block)
        if body.tell() > most_bytes:
            raise too_large


def read_source(source: str, hints: Hints, options: ReadOptions) -> Offer:
    """Read what a file offers, given its path or its URL."""
    if not is_url(source):
        return offer_in(Path(source), hints, options)
    if hints.feed is Feed.SALES:
        with scratch_file_for(source) as path:
            asyncio.run(fetch(source, SALES_LIMITS, into=path))
            return replace(sales_offer(path, options), source=url_name(source))
    download = asyncio.run(fetch(source))
    content = download.content if download else b""
    return offer_in_document(open_bytes(content, url_name(source), options), hints, options)
