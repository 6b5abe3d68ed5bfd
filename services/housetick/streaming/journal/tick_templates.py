"""The Avro bytes of ticks, written and read for many series at once.

The ticks of a release mostly have the same periods and statuses. After their names and titles, their bytes then differ
only in the eight of each number. So one template serves them all, and NumPy moves the numbers in or out.

This follows the schema of `Tick` by hand, and a test holds it to the bytes that fastavro writes.
"""

import struct
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from housetick.contracts.market import Link
from housetick.market.panel import Flags, Floats, Ints, Panel
from housetick.market.series import Series

# A field that may be null starts with a byte that says whether it is.
_NULL = b"\x00"
_NOT_NULL = b"\x02"
_END_OF_ARRAY = b"\x00"

_DOUBLE = struct.Struct("<d")
_ROOM_FOR_A_DOUBLE = _NOT_NULL + bytes(_DOUBLE.size)
_BITS_A_BYTE_OF_A_COUNT = 7
_MORE_BYTES_FOLLOW = 0x80


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class _Slots:
    """Where the values, or the volumes, go in a template."""

    is_known: Flags
    """Whether each observation has such a number."""
    offsets: Ints
    """The place of every byte of those numbers."""

    def write(self, figures: Floats, *, into: NDArray[np.uint8]) -> None:
        into[:, self.offsets] = np.ascontiguousarray(figures[:, self.is_known], dtype=_DOUBLE.format).view(np.uint8)

    def read(self, encoded: NDArray[np.uint8]) -> Floats:
        figures = np.full((len(encoded), len(self.is_known)), np.nan)
        figures[:, self.is_known] = np.ascontiguousarray(encoded[:, self.offsets]).view(_DOUBLE.format)
        return figures


class Template:
    """The bytes of a series' observations, with room for the numbers of any series that has the same form.

    To have the same form is to have the same periods and statuses, and values and volumes at the same periods.
    """

    def __init__(self, series: Series) -> None:
        self._series = series
        encoded = bytearray(_count(len(series.periods)))
        value_ends: list[int] = []
        volume_ends: list[int] = []
        for period, value, volume, status in series.rows():
            encoded += _common_text(period)
            for number, ends in ((value, value_ends), (volume, volume_ends)):
                if number is None:
                    encoded += _NULL
                else:
                    encoded += _ROOM_FOR_A_DOUBLE
                    ends.append(len(encoded))
            encoded += _common_text(status)
        self._bytes = np.frombuffer(encoded + _END_OF_ARRAY, dtype=np.uint8)
        self._values = _Slots(is_known=~np.isnan(series.values), offsets=_bytes_of_doubles(value_ends))
        self._volumes = _Slots(is_known=~np.isnan(series.volumes), offsets=_bytes_of_doubles(volume_ends))

    def __len__(self) -> int:
        return len(self._bytes)

    def write(self, panel: Panel) -> list[bytes]:
        """Return the encoded observations of each series in a panel. They must all have this form."""
        encoded = self._bytes[np.newaxis].repeat(len(panel), axis=0)
        self._values.write(panel.values, into=encoded)
        self._volumes.write(panel.volumes, into=encoded)
        return [row.tobytes() for row in encoded]

    def read(self, observations: list[bytes]) -> tuple[Panel, Flags]:
        """Decode observations that are each as long as the template, and say which of them do have its form.

        The panel's rows for the others mean nothing.
        """
        encoded = np.frombuffer(b"".join(observations), dtype=np.uint8).reshape(len(observations), len(self))
        panel = Panel(
            periods=self._series.periods,
            values=self._values.read(encoded),
            volumes=self._volumes.read(encoded),
            statuses=self._series.statuses[np.newaxis].repeat(len(observations), axis=0),
        )
        is_fixed = np.ones(len(self), dtype=np.bool_)
        is_fixed[self._values.offsets] = False
        is_fixed[self._volumes.offsets] = False
        bytes_differ = ((encoded != self._bytes) & is_fixed).any(axis=1)
        has_an_empty_observation = (np.isnan(panel.values) & np.isnan(panel.volumes)).any(axis=1)
        return panel, ~bytes_differ & ~has_an_empty_observation


def encoded_heading(series: Series, link: Link | None) -> bytes:
    """Return the fields of a tick that come before its observations."""
    return _text(series.name) + _text(series.title) + encoded_sort(series, link)


def encoded_sort(series: Series, link: Link | None) -> bytes:
    """Return the fields of a tick that come between its title and its observations."""
    frequency_and_measure = _common_text(series.frequency) + _common_text(series.measure)
    if link is None:
        return frequency_and_measure + _NULL
    return frequency_and_measure + _NOT_NULL + _text(link.period) + _DOUBLE.pack(link.factor) + _text(link.known_until)


def text_at(encoded: bytes, start: int) -> tuple[str, int]:
    """Return the text that starts at a place, and the place after it. Other bytes raise ValueError or IndexError."""
    doubled_length = 0
    shift = 0
    while encoded[start] & _MORE_BYTES_FOLLOW:
        doubled_length |= (encoded[start] ^ _MORE_BYTES_FOLLOW) << shift
        shift += _BITS_A_BYTE_OF_A_COUNT
        start += 1
    doubled_length |= encoded[start] << shift
    if doubled_length % 2:
        raise ValueError("The length of a text is negative.")
    end = start + 1 + doubled_length // 2
    return encoded[start + 1 : end].decode(), end


def _text(text: str) -> bytes:
    encoded = text.encode()
    return _count(len(encoded)) + encoded


_common_text = lru_cache(maxsize=65536)(_text)


@lru_cache(maxsize=1024)
def _count(count: int) -> bytes:
    """Avro doubles a count, since odd numbers stand for negative ones, and writes it seven bits at a time."""
    remaining = 2 * count
    encoded = bytearray()
    while remaining >= _MORE_BYTES_FOLLOW:
        encoded.append(remaining % _MORE_BYTES_FOLLOW | _MORE_BYTES_FOLLOW)
        remaining >>= _BITS_A_BYTE_OF_A_COUNT
    encoded.append(remaining)
    return bytes(encoded)


def _bytes_of_doubles(ends: list[int]) -> Ints:
    """Return the place of each byte of the numbers that end at these places."""
    return np.add.outer(np.array(ends, dtype=np.int64), np.arange(-_DOUBLE.size, 0)).ravel()
