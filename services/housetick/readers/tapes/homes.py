"""Loans that are parts on one home: their prior charges, and signs that the home's LTV may be wrong."""

import numpy as np
import polars as pl

from housetick.books.loans import UNKNOWN_TYPE
from housetick.contracts.loan_columns import LOAN_COLUMNS
from housetick.readers.tables import Table

OTHER_LENDERS = "other_lenders"
"""A column that a tape's loans may have while it is read: the pence of `prior_charges` that other lenders hold."""
_ROUNDING = 100
"""Two amounts that are within this many pence of each other are taken to be the same."""


def settle_prior_charges(table: Table, loans: pl.DataFrame, *, includes_own_parts: bool) -> pl.DataFrame:
    """Give every part on a home the charges that rank ahead of all the parts, so that no part is counted twice.

    On a regulatory tape, a part's figure `includes_own_parts`: the lender's own earlier parts on that home.
    """
    if OTHER_LENDERS in loans.columns:
        stated = [name for name in ("prior_charges", OTHER_LENDERS) if name in loans.columns]
        loans = loans.with_columns(prior_charges=pl.max_horizontal(stated))
    has_charges = "prior_charges" in loans.columns and (loans["prior_charges"] > 0).any()
    parts = _parts(loans) if has_charges else loans.clear()
    if parts.height:
        homes = _cumulative_charges(table, parts) if includes_own_parts else _plain_charges(table, parts)
        settled = loans.select("home_id").join(homes, on="home_id", how="left", maintain_order="left")
        loans = loans.with_columns(prior_charges=settled["charges"].fill_null(loans["prior_charges"]))
    return loans.drop(OTHER_LENDERS, strict=False)


def _parts(loans: pl.DataFrame) -> pl.DataFrame:
    """Return the loans that share their home with another."""
    if "home_id" not in loans.columns:
        return loans.clear()
    # Sorting hashes is far quicker than counting ids. A loan whose hash only happens to repeat is a harmless extra.
    hashes = np.sort(loans["home_id"].drop_nulls().hash().to_numpy())
    same_as_previous = hashes[1:] == hashes[:-1]
    repeated = pl.Series(hashes[1:][same_as_previous])
    return loans.filter(loans["home_id"].hash().is_in(repeated.implode()))


def _ranked_parts_by_home(parts: pl.DataFrame) -> pl.DataFrame:
    """Sum up each home's parts, which are ranked by their prior charges.

    The senior part has the smallest figure, and the junior part the largest. A part with no figure is unranked.
    """
    if OTHER_LENDERS not in parts.columns:
        parts = parts.with_columns(pl.lit(None, dtype=pl.Int64).alias(OTHER_LENDERS))
    is_ranked = pl.col("prior_charges").is_not_null()
    return (
        parts.sort("prior_charges", "balance", nulls_last=True)
        .group_by("home_id")
        .agg(
            senior_charges=pl.col("prior_charges").first(),
            senior_balance=pl.col("balance").first(),
            senior_other_lenders=pl.col(OTHER_LENDERS).first().fill_null(0),
            junior_charges=pl.col("prior_charges").max(),
            junior_balance=pl.col("balance").filter(is_ranked).last(),
            most_other_lenders=pl.col(OTHER_LENDERS).max(),
            total_balance=pl.col("balance").sum(),
            unranked_balance=pl.col("balance").filter(~is_ranked).sum(),
        )
    )


def _cumulative_charges(table: Table, parts: pl.DataFrame) -> pl.DataFrame:
    """Return each home's `charges`, where a part's figure includes the earlier parts. They are the senior part's."""
    # Unranked parts may rank ahead of the senior part, and so be included in its figure, or they may rank behind it.
    unranked = pl.col("unranked_balance")
    room_for_own_parts = pl.col("senior_charges") - pl.col("senior_other_lenders")
    fit_exactly = (room_for_own_parts - unranked).abs() <= _ROUNDING
    in_doubt = (unranked > 0) & (unranked < room_for_own_parts) & ~fit_exactly
    homes = _ranked_parts_by_home(parts).with_columns(
        charges=pl.when(fit_exactly & (unranked > 0))
        .then("senior_other_lenders")
        .when(in_doubt & (unranked > pl.col("senior_balance")))
        .then(pl.col("senior_charges") - unranked)
        .otherwise("senior_charges")
    )
    _note_homes(
        table,
        homes.filter(in_doubt),
        "some parts give their prior balances and others do not, so their order is in doubt",
        "The larger loan is taken to rank first. Give every part's prior balances to settle it.",
    )
    own_parts_ahead = pl.col("total_balance") - pl.col("junior_balance")
    others_ahead_of_junior = pl.max_horizontal(pl.col("junior_charges") - own_parts_ahead, "most_other_lenders")
    unexplained = others_ahead_of_junior - pl.col("charges")
    _note_homes(
        table,
        homes.filter(unexplained > _ROUNDING),
        "more ranks ahead of a later part than the earlier parts and their prior charges add up to",
        "A charge that ranks between the parts is not counted, so the LTV may be too low.",
    )
    return homes.select("home_id", "charges")


def _plain_charges(table: Table, parts: pl.DataFrame) -> pl.DataFrame:
    """Return `charges` for the homes whose figures prove that they include the lender's own earlier parts."""
    homes = (
        parts.with_columns(pl.col("prior_charges").fill_null(0))
        .sort("prior_charges", "balance")
        .group_by("home_id")
        .agg(
            charges=pl.col("prior_charges").first(),
            largest=pl.col("prior_charges").last(),
            own_parts_ahead=pl.col("balance").sum() - pl.col("balance").last(),
        )
        .filter(pl.col("largest") > pl.col("charges"))
    )
    cumulative = (pl.col("largest") - pl.col("charges") - pl.col("own_parts_ahead")).abs() <= _ROUNDING
    _note_homes(
        table,
        homes.filter(cumulative),
        "a later part's prior charges are just the earlier parts and their own prior charges",
        "The earlier parts are counted once.",
    )
    _note_homes(
        table,
        homes.filter(~cumulative),
        "the parts give different prior charges",
        "The largest is used. It should hold only other lenders' loans.",
    )
    return homes.filter(cumulative).select("home_id", "charges")


def note_parts_that_disagree(table: Table, loans: pl.DataFrame) -> None:
    """Say where the parts on a home describe it differently, since it is valued as only one of them describes it."""
    parts = _parts(loans)
    if not parts.height:
        return
    for column in LOAN_COLUMNS:
        if column.if_parts_differ is None or column.name not in parts.columns:
            continue
        values = pl.col(column.name)
        homes = _comparable(parts, column.name).group_by("home_id").agg(differ=values.min() != values.max())
        _note_homes(
            table,
            homes.filter("differ"),
            f"the parts give different {column.if_parts_differ}",
            "The home is counted once, as one of them describes it. Check that they are on the same home.",
        )


def _comparable(parts: pl.DataFrame, name: str) -> pl.DataFrame:
    """Return the parts whose values in this column ought to be the same, home by home."""
    if name == "valuation":
        return parts.filter(pl.col("valuation_date") == pl.col("valuation_date").max().over("home_id"))
    if name == "property_type":
        return parts.filter(pl.col("property_type") != UNKNOWN_TYPE)
    return parts


def note_missing_parts(
    table: Table, loans: pl.DataFrame, *, rejected: pl.DataFrame, homes_of_closed_loans: pl.Series
) -> None:
    """Say which homes are valued without one of their parts."""
    if "home_id" not in loans.columns:
        return
    _note_homes(
        table,
        loans.filter(pl.col("home_id").is_in(rejected["home_id"].drop_nulls().implode())),
        "one part is rejected and another is not",
        "The rejected part is in the LTV only if the other's prior charges include it.",
    )
    _note_homes(
        table,
        loans.filter(pl.col("home_id").is_in(homes_of_closed_loans.implode())),
        "one part is left out and another is live",
        "The live part's prior charges are used as written, so they should hold only what is still owed.",
    )


def _note_homes(table: Table, homes: pl.DataFrame, finding: str, consequence: str) -> None:
    """Say what was found on these homes, if there are any, with their number and the first as an example."""
    home_ids = homes["home_id"].unique().sort()
    if not len(home_ids):
        return
    example = home_ids[0][:60]
    subject = f'home "{example}"' if len(home_ids) == 1 else f'{len(home_ids):,} homes, such as "{example}"'
    table.notes.append(f"{table.sheet.name}: on {subject}, {finding}. {consequence}")
