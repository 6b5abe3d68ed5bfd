"""Loans that are parts on one home: their prior charges, and signs that the home's LTV may be wrong."""

import numpy as np
import polars as pl

from housetick.readers.tables import Table

OTHER_LENDERS = "other_lenders"
"""A column that a tape's loans may have while it is read: the pence of `prior_charges` that other lenders hold."""
_ROUNDING = 100
"""Pence. Two amounts that are this close are taken to be the same."""


def settle_prior_charges(table: Table, loans: pl.DataFrame, *, includes_own_parts: bool) -> pl.DataFrame:
    """Give every part on a home the charges that rank ahead of all the parts, so that no part is counted twice.

    On a regulatory tape, a part's figure `includes_own_parts`: the lender's own earlier parts on that home.
    """
    if OTHER_LENDERS in loans.columns:
        stated = [name for name in ("prior_charges", OTHER_LENDERS) if name in loans.columns]
        loans = loans.with_columns(prior_charges=pl.max_horizontal(stated))
    if "prior_charges" in loans.columns and (loans["prior_charges"] > 0).any() and (parts := _parts(loans)).height:
        homes = _cumulative_charges(table, parts) if includes_own_parts else _plain_charges(table, parts)
        settled = loans.select("home_id").join(homes, on="home_id", how="left", maintain_order="left")
        loans = loans.with_columns(prior_charges=settled["charges"].fill_null(loans["prior_charges"]))
    return loans.drop(OTHER_LENDERS, strict=False)


def _parts(loans: pl.DataFrame) -> pl.DataFrame:
    """Give the loans that share their home with another."""
    if "home_id" not in loans.columns:
        return loans.clear()
    # Sorting hashes is far quicker than counting ids. A loan whose hash only happens to repeat is a harmless extra.
    hashes = np.sort(loans["home_id"].drop_nulls().hash().to_numpy())
    repeated = pl.Series(hashes[1:][hashes[1:] == hashes[:-1]])
    return loans.filter(loans["home_id"].hash().is_in(repeated.implode()))


def _cumulative_charges(table: Table, parts: pl.DataFrame) -> pl.DataFrame:
    """Give each home's `charges`, which are those of its senior part: the one with the smallest figure."""
    if OTHER_LENDERS not in parts.columns:
        parts = parts.with_columns(pl.lit(None, dtype=pl.Int64).alias(OTHER_LENDERS))
    homes = (
        parts.sort("prior_charges", "balance", nulls_last=True)
        .group_by("home_id")
        .agg(
            smallest=pl.col("prior_charges").first(),
            its_balance=pl.col("balance").first(),
            its_other_lenders=pl.col(OTHER_LENDERS).first().fill_null(0),
            largest=pl.col("prior_charges").max(),
            most_other_lenders=pl.col(OTHER_LENDERS).max(),
            total=pl.col("balance").sum(),
            last_balance=pl.col("balance").filter(pl.col("prior_charges").is_not_null()).last(),
            unranked=pl.col("balance").filter(pl.col("prior_charges").is_null()).sum(),
        )
    )
    # Parts with no figure may rank ahead of the smallest figure, and be included in it, or rank behind it.
    unranked = pl.col("unranked")
    room = pl.col("smallest") - pl.col("its_other_lenders")
    fit_exactly = (room - unranked).abs() <= _ROUNDING
    in_doubt = (unranked > 0) & (unranked < room) & ~fit_exactly
    homes = homes.with_columns(
        charges=pl.when(fit_exactly & (unranked > 0))
        .then("its_other_lenders")
        .when(in_doubt & (unranked > pl.col("its_balance")))
        .then(pl.col("smallest") - unranked)
        .otherwise("smallest")
    )
    _note_homes(
        table,
        homes.filter(in_doubt),
        "some parts give their prior balances and others do not, so their order is in doubt",
        "The larger loan is taken to rank first. Give every part's prior balances to settle it.",
    )
    own_parts_ahead = pl.col("total") - pl.col("last_balance")
    unexplained = pl.max_horizontal(pl.col("largest") - own_parts_ahead, "most_other_lenders") - pl.col("charges")
    _note_homes(
        table,
        homes.filter(unexplained > _ROUNDING),
        "more ranks ahead of a later part than the earlier parts and their prior charges add up to",
        "A charge that ranks between the parts is not counted, so the LTV may be too low.",
    )
    return homes.select("home_id", "charges")


def _plain_charges(table: Table, parts: pl.DataFrame) -> pl.DataFrame:
    """Give `charges` for the homes whose figures prove that they include the lender's own earlier parts."""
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
    """A home is valued as one of its parts describes it, so say where the others describe it differently."""
    parts = _parts(loans)
    if not parts.height:
        return
    latest = parts.filter(pl.col("valuation_date") == pl.col("valuation_date").max().over("home_id"))
    comparisons = (
        (parts, "postcode", "postcodes"),
        (parts, "area_code", "areas"),
        (parts.filter(pl.col("property_type") > 0), "property_type", "property types"),
        (parts, "share", "shares"),
        (latest, "valuation", "valuations for one date"),
    )
    for rows, field, what in comparisons:
        if field in rows.columns:
            homes = rows.group_by("home_id").agg(differ=pl.col(field).min() != pl.col(field).max())
            _note_homes(
                table,
                homes.filter("differ"),
                f"the parts give different {what}",
                "The home is counted once, as one of them describes it. Check that they are on the same home.",
            )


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
    ids = homes["home_id"].unique().sort()
    if len(ids):
        which = f'home "{ids[0][:60]}"' if len(ids) == 1 else f'{len(ids):,} homes, such as "{ids[0][:60]}"'
        table.notes.append(f"{table.sheet.name}: on {which}, {finding}. {consequence}")
