"""The publishers' files that the expected valuations were made from."""

INDEX_2023 = ("uk/hpi/Average-prices-2023-01.csv.gz", "uk/hpi/Sales-2023-01.csv.gz")
GEOGRAPHY = ("uk/geography/postcode-sector-to-district.csv", "uk/geography/la_all_codes.csv")
MARKET_2023 = (*INDEX_2023, *GEOGRAPHY)
INDEX_2025 = "uk/hpi/full-file-layout-2025-10.csv.gz"
EARNINGS = "uk/earnings/ons-house-price-to-workplace-earnings-2025.xlsx"
BOOK = "books/real-sales-book.csv"
EXPECTED = "books/real-sales-book.expected-2023-01.csv"
TOTAL_2023, TOTAL_2025 = 20_255_997_586.54, 20_446_597_039
WORKED_HOMES = (
    "loan_id,postcode,valuation,valuation_date,balance\n"
    "merton,SW19 3AA,500000,2012-06,1\ngedling,NG14 5AA,200000,2012-06,1\n"
)


def assert_loans_as_expected(loans, data):
    import pandas as pd

    expected = pd.read_csv(data / EXPECTED).set_index("loan_id")
    loans = loans.set_index("loan_id").sort_index()
    assert list(loans.index) == list(expected.index)
    assert list(loans.index_area) == list(expected.index_area)
    assert (loans.indexed_value - expected.indexed_value).abs().max(skipna=False) < 0.011
