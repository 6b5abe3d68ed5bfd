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
    "pp-RG30.csv": "uk/ppd/pp-RG30.csv",
    "bulletindataset9.xlsx": "uk/costs/bulletindataset9.xlsx",
    "HPI_PO_summary.xls": "us/fhfa/HPI_PO_summary.xls",
    "PMMS_history.csv": "us/freddiemac/PMMS_history.csv",
    "sca-tableall.csv": "us/umich/sca-tableall-on-2024-Dec-20.csv",
    "acs-2014-B19113.csv": "us/acs/us/acs-acs1-2014-GROUP_B19113_DATA.csv",
}
# Other tests run these: tests/operations/local, and tests/gateway/test_desk.py.
ELSEWHERE = ("make ", "housetick up", "grpcurl ", "kcat ")


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True) for line in lines if line and not line.startswith(ELSEWHERE)]
