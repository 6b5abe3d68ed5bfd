"""The English councils that have been abolished since 2019. Older files of the UK House Price Index still have them."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True, slots=True)
class Abolition:
    day: date
    """The first day on which the council no longer existed."""
    successor: str | None
    """The council that took over its whole area, if one did."""


def _merged(codes: str, *, year: int, into: str | None) -> dict[str, Abolition]:
    return dict.fromkeys(codes.split(), Abolition(day=date(year, 4, 1), successor=into))


ABOLISHED = {
    # Bournemouth, Christchurch and Poole; Dorset; East Suffolk; West Suffolk; Somerset West and Taunton.
    **_merged("E06000028 E06000029 E07000048", year=2019, into="E06000058"),
    **_merged("E07000049 E07000050 E07000051 E07000052 E07000053 E10000009", year=2019, into="E06000059"),
    **_merged("E07000205 E07000206", year=2019, into="E07000244"),
    **_merged("E07000201 E07000204", year=2019, into="E07000245"),
    **_merged("E07000190 E07000191", year=2019, into="E07000246"),
    # Buckinghamshire.
    **_merged("E07000004 E07000005 E07000006 E07000007 E10000002", year=2020, into="E06000060"),
    # North Northamptonshire; West Northamptonshire; and the county that they divided.
    **_merged("E07000150 E07000152 E07000153 E07000156", year=2021, into="E06000061"),
    **_merged("E07000151 E07000154 E07000155", year=2021, into="E06000062"),
    **_merged("E10000021", year=2021, into=None),
    # Cumberland; Westmorland and Furness; and Cumbria, which they divided.
    **_merged("E07000026 E07000028 E07000029", year=2023, into="E06000063"),
    **_merged("E07000027 E07000030 E07000031", year=2023, into="E06000064"),
    **_merged("E10000006", year=2023, into=None),
    # North Yorkshire; Somerset.
    **_merged(
        "E07000163 E07000164 E07000165 E07000166 E07000167 E07000168 E07000169 E10000023", year=2023, into="E06000065"
    ),
    **_merged("E07000187 E07000188 E07000189 E07000246 E10000027", year=2023, into="E06000066"),
}
"""Each council's abolition, by its code."""
