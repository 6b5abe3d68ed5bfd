"""Reading a file that is to be published or applied, which may hold sales as well as figures or a look-up."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import TypeGuard

import polars as pl

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError, SalesFileError
from housetick.market.postcodes import UK_POSTCODE_OR_PART
from housetick.market.releases import Offer
from housetick.readers.indices.layouts import Hints, read_document
from housetick.readers.inputs import TableInput, open_input
from housetick.readers.sales.layouts import holds_sales
from housetick.readers.sales.pieces import PIECE_BYTES, pieces
from housetick.readers.sales.price_paid import no_sales_error, read_rows
from housetick.readers.sales.saved_index import is_a_saved_index, read_saved_index
from housetick.readers.tables import Document, ReadOptions
from housetick.sales.rows import last_words

LAYOUT = "Price Paid"
_BYTES_TO_TELL_THE_KIND = 2**20


def offer_in(table: TableInput, hints: Hints, options: ReadOptions) -> Offer:
    """Read a file or a data frame of any kind that a market takes. The kind is told from its content."""
    if isinstance(table, Path) and is_a_saved_index(table):
        return read_saved_index(table)
    if _is_large(table) and (hints.feed is Feed.SALES or _starts_with_sales(table, options)):
        return sales_offer(table, options)
    return offer_in_document(open_input(table, options), hints, options)


def offer_in_document(document: Document, hints: Hints, options: ReadOptions) -> Offer:
    if hints.feed is Feed.SALES or holds_sales(document.sheets):
        return _offer_of(document, options, skip_bad_rows=None)
    return read_document(document, hints)


def sales_offer(table: TableInput, options: ReadOptions, *, skip_bad_rows: bool | None = None) -> Offer:
    """Read a file of sales. A large one is read a piece at a time. `skip_bad_rows` is as for `read_rows`."""
    file = table if _is_large(table) else open_input(table, options)
    return _offer_of(file, options, skip_bad_rows=skip_bad_rows)


def sha256_of(file: Path | Document) -> str:
    if isinstance(file, Document):
        return file.sha256
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _is_large(table: TableInput) -> TypeGuard[Path]:
    return isinstance(table, Path) and table.is_file() and table.stat().st_size > PIECE_BYTES


def _starts_with_sales(path: Path, options: ReadOptions) -> bool:
    with closing(pieces(path, options, _BYTES_TO_TELL_THE_KIND)) as documents:
        return holds_sales(next(documents).sheets)


def _offer_of(file: Path | Document, options: ReadOptions, *, skip_bad_rows: bool | None) -> Offer:
    notes: list[str] = []
    with ThreadPoolExecutor(max_workers=1) as pool:
        sha256 = pool.submit(sha256_of, file)
        try:
            rows = last_words(read_rows(file, options, skip_bad_rows=skip_bad_rows, say=notes.append))
        except InputError as error:
            raise SalesFileError(str(error)) from None
    if not rows.height:
        raise no_sales_error([file.name])
    # A cell that is no postcode may be part of an address, and no address is ever stored.
    is_no_postcode = (~rows["postcode"].str.contains(UK_POSTCODE_OR_PART)).fill_null(False)
    if count := is_no_postcode.sum():
        rows = rows.with_columns(postcode=pl.when(~is_no_postcode).then("postcode"))
        notes.append(f"{file.name}: {count:,} postcodes are not valid, so those sales are in no smaller area.")
    return Offer(
        feed=Feed.SALES,
        source=file.name,
        layout=LAYOUT,
        sales=rows,
        sha256=sha256.result(),
        notes=tuple(dict.fromkeys(notes)),
    )
