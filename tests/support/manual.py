"""The commands in the manual, and the real files that stand for those that it names."""

import re
import shlex

REAL = {
    "book.csv": "books/real-sales-book.csv",
    "UK-HPI-full-file.csv": "uk/hpi/full-file-layout-2025-10.csv.gz",
    "Average-prices.csv": "uk/hpi/Average-prices-2023-01.csv.gz",
    "Sales.csv": "uk/hpi/Sales-2023-01.csv.gz",
    "postcodes.csv": "uk/geography/postcode-sector-to-district.csv",
    "latest-yield-curve-data.zip": "uk/boe/latest-yield-curve-data.zip",
    "bank-rate.csv": "uk/boe/bank-rate-history-2025.csv",
    "pp-RG30.csv": "uk/ppd/pp-RG30.csv",
    "bulletindataset9.xlsx": "uk/costs/bulletindataset9.xlsx",
    "HPI_PO_summary.xls": "us/fhfa/HPI_PO_summary.xls",
    "PMMS_history.csv": "us/freddiemac/PMMS_history.csv",
    "sca-tableall.csv": "us/umich/sca-tableall-on-2024-Dec-20.csv",
    **{f"acs-{year}-B19113.csv": f"us/acs/us/acs-acs1-{year}-GROUP_B19113_DATA.csv" for year in range(2005, 2015)},
    "acs-2018-B25082.csv": "us/acs/state/acs-acs1-2018-GROUP_B25082_DATA.csv",
    "acs-2018-B25090.csv": "us/acs/state/acs-acs1-2018-GROUP_B25090_DATA.csv",
    "hpi_po_monthly_hist.xlsx": "us/fhfa/hpi_po_monthly_hist.xlsx",
    "MEFAINUSA646N.csv": "us/fred/MEFAINUSA646N.csv",
    "Section8-FY25.xlsx": "us/hud/Section8-FY25.xlsx",
    "Metro_zhvi.csv": "us/zillow/Metro_zhvi_uc_sfrcondo_tier_0.33_0.67_sm_sa_month.csv",
    "workplace-earnings.xlsx": "uk/earnings/ons-house-price-to-workplace-earnings-2025.xlsx",
    "quoted-mortgage-rates.csv": "uk/boe/database-quoted-mortgage-5y-fixed.csv",
}
# Other tests run these: tests/operations/local, and tests/gateway/desk/test_demo.py.
ELSEWHERE = ("make ", "housetick up", "grpcurl ", "kcat ")


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    run_here = [line for line in lines if line and not line.startswith(ELSEWHERE)]
    return [shlex.split(_with_ranges_expanded(line), comments=True) for line in run_here]


def _with_ranges_expanded(line):
    """Write out a word such as a-{1..3}.csv once for each number, as a shell does."""

    def expanded(word):
        before, first, last, after = word.groups()
        return " ".join(f"{before}{number}{after}" for number in range(int(first), int(last) + 1))

    return re.sub(r"(\S*)\{(\d+)\.\.(\d+)\}(\S*)", expanded, line)
