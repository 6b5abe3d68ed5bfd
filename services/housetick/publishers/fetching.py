"""Fetching a file over HTTP: conditional requests, time-outs, retries with back-off, and a size limit."""

import asyncio
import random
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

import httpx

from housetick.contracts.errors import InputError, NotFoundError, UnavailableError
from housetick.contracts.settings import load_settings
from housetick.market.releases import Offer
from housetick.readers.indices.layouts import Hints, read_document, read_path
from housetick.readers.tables import ReadOptions, open_bytes

_LONGEST_PAUSE = 120.0


@dataclass(frozen=True, slots=True)
class Limits:
    timeout: float = 120.0
    """Seconds for one whole attempt, so that a server that drips cannot hold it open."""
    attempts: int = 4
    first_pause: float = 1.0
    most_bytes: int = 256 * 2**20


@dataclass(frozen=True, slots=True)
class Download:
    content: bytes
    validators: dict[str, str] = field(default_factory=dict)
    """The headers that ask for this file again only if it has changed."""


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def url_name(url: str) -> str:
    """Without the query or any password, which must not reach a log or the journal."""
    parts = urlsplit(url)
    return f"{parts.hostname}/{PurePosixPath(unquote(parts.path)).name}"


async def fetch(url: str, limits: Limits = Limits(), validators: dict[str, str] | None = None) -> Download | None:
    """None if the server says that the file has not changed."""
    try:
        name, _ = url_name(url), httpx.URL(url)
    except (ValueError, httpx.InvalidURL) as error:
        raise InputError(f"That is not a URL: {error}.") from None
    headers = {"User-Agent": load_settings().user_agent, **(validators or {})}
    async with httpx.AsyncClient(headers=headers, follow_redirects=True, timeout=limits.timeout) as client:
        for attempt in range(1, limits.attempts + 1):
            pause = limits.first_pause * 2 ** (attempt - 1) * random.uniform(1, 1.5)
            try:
                async with asyncio.timeout(limits.timeout), client.stream("GET", url) as response:
                    if response.status_code not in (408, 429) and not response.is_server_error:
                        return await _body(response, name, limits.most_bytes)
                    cause = f"HTTP {response.status_code}"
                    if (asked := response.headers.get("Retry-After", "")).isdecimal():
                        pause = max(pause, int(asked))
            except (httpx.HTTPError, TimeoutError) as error:
                timed_out = isinstance(error, TimeoutError | httpx.TimeoutException)
                cause = f"no answer in {limits.timeout:g} s" if timed_out else type(error).__name__
            if attempt < limits.attempts:
                await asyncio.sleep(min(pause, _LONGEST_PAUSE))
    raise UnavailableError(f"{name}: could not be fetched in {limits.attempts} attempts ({cause}).")


async def _body(response: httpx.Response, name: str, most_bytes: int) -> Download | None:
    if response.status_code == 304:
        return None
    if response.status_code == 403:
        # It counts as not found, because object stores answer so for a file that is not there.
        raise NotFoundError(
            f"{name}: the server refused the request (HTTP 403). Some publishers refuse programs that they do not "
            "know: set HOUSETICK_USER_AGENT to a name and a contact address, or fetch the file in a browser. Others "
            "answer so for a file that is not there."
        )
    if response.status_code == 401:
        raise InputError(f"{name}: the server wants a user and password (HTTP 401). Put valid ones in the address.")
    if not response.is_success:
        kind = NotFoundError if response.status_code in (404, 410) else InputError
        raise kind(f"{name}: the server answered HTTP {response.status_code}. Check the address.")
    content, declared = bytearray(), response.headers.get("Content-Length", "")
    too_large = InputError(
        f"{name}: it is over the limit of {most_bytes / 2**20:g} MiB. Raise `most_megabytes` for its source."
    )
    if declared.isdecimal() and int(declared) > most_bytes:
        raise too_large
    async for block in response.aiter_bytes():
        content += block
        if len(content) > most_bytes:
            raise too_large
    pairs = (("ETag", "If-None-Match"), ("Last-Modified", "If-Modified-Since"))
    return Download(bytes(content), {ask: response.headers[said] for said, ask in pairs if said in response.headers})


def read_source(source: str, hints: Hints, options: ReadOptions) -> Offer:
    """From a path or a URL."""
    if not is_url(source):
        return read_path(source, hints, options)
    download = asyncio.run(fetch(source))
    return read_document(open_bytes(download.content if download else b"", url_name(source), options), hints)
