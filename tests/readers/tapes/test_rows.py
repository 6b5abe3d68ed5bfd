"""Every row, column and sheet of a tape is used, rejected or named in a note."""

import pytest

from housetick.contracts.errors import InputError
from tests.support.tapes import pounds, read, said, value_text, zipped

HEADER = "id,postcode,valuation,val date,balance"
HOME = "M14 5AA,100000,2020-01-15"
CLEAN = f"{HEADER}\nA,{HOME},90000\n"
BANK_HEADER = "AR1,AR3,AR67,AR128,AR136,AR138"
BANK_LOAN = "31-01-2023,A,90000,UKD,100000,15-01-2020"
ESMA_HEADER = "RREL6,RREL3,RREL30,RREC6,RREC17,RREC19"
ESMA_LOAN = "2023-01-31,A,90000,UKD33,100000,2020-01-15"


def plain_with(headings, cells):
    return f"{HEADER},{headings}\nA,{HOME},90000,{cells}\n"


def bank_with(headings, cells):
    return f"{BANK_HEADER},{headings}\n{BANK_LOAN},{cells}\n"


def esma_with(headings, cells):
    return f"{ESMA_HEADER},{headings}\n{ESMA_LOAN},{cells}\n"


@pytest.mark.parametrize(
    "text",
    [
        plain_with("Status,Currency,Region,Country,Empty,Redemption Date", "Live,GBP,North West,UK,,31/12/9999"),
        bank_with("AR60,AR65,AR131,AR132,AR137,AR166,AR175,AR4", "N,GBP,1,2,1,2,ND,ND"),
        esma_with("RREC2,RREL9,RREL28,RREL69,RREC9,RREC22", "A,ND5,GBP,ARRE,RHOS,GBP"),
    ],
)
def test_a_tape_whose_columns_are_all_used_has_no_notes(text):
    assert read(text).notes == ()


def test_all_unused_columns_are_named_in_one_note():
    (note,) = read(plain_with("Tranche Held,,Indexed Value,First Lender Owed", "50,x,130000,60000")).notes
    assert '"Tranche Held", column 7, which has no heading, "Indexed Value", "First Lender Owed"' in note
    assert 'not used: "AR82".' in said(read(bank_with("AR82", "5000")))


def test_sheets_and_collateral_that_are_passed_over_are_named():
    assert '"tape.csv (more.csv)"' in said(read(zipped(book=CLEAN, more="Key,Owed\nB,5\n")))
    loans = "RREL3,RREL6,RREL30\nA,2023-01-31,5\n"
    homes = "RREC2,RREC6,RREC8,RREC17,RREC19\nA,UKD33,2,9,2020-01-15\nZ,UKD33,1,9,2020-01-15\n"
    notes = said(read(zipped(loans=loans, homes=homes)))
    assert 'no loan has this id ("Z" on line 3)' in notes
    assert 'not used: "RREC8"' in notes
    assert "these sheets" not in notes


@pytest.mark.parametrize("title", ["All amounts in £000", "Figures in EUR", f"B,{HOME},5000"])
def test_a_unit_or_a_loan_above_the_header_is_named(title):
    assert "line 1:" in said(read(f"{title}\n{CLEAN}"))


@pytest.mark.parametrize(
    ("headings", "live", "closed"),
    [
        ("Account Status", "Live", "Redeemed"),
        ("Status", "In arrears", "PAID OFF"),
        ("Redeemed?", "N", "Y"),
        ("Reporting Date,Redemption Date", "2023-01-31,", "2023-01-31,2022-12-05"),
    ],
)
def test_a_closed_loan_is_left_out_with_its_balance(headings, live, closed):
    tape = read(plain_with(headings, live) + f"B,nowhere,0,never,700,{closed}\n")
    assert tape.loans["loan_id"].to_list() == ["A"]
    assert "left out, with a balance of 700.00" in said(tape)


@pytest.mark.parametrize(
    ("heading", "live", "closed"),
    [
        ("RREL69", "PERF", "RDMD"),
        ("RREL69", "DFLT", "REOT"),
        ("RREL9", "ND5", "2023-01-05"),
        ("RREL8", "", "2022-01-05"),
    ],
)
def test_a_closed_loan_on_esmas_tape_is_left_out(heading, live, closed):
    tape = read(esma_with(heading, live) + ESMA_LOAN.replace(",A,", ",B,") + f",{closed}\n")
    assert tape.loans["loan_id"].to_list() == ["A"]


@pytest.mark.parametrize(
    "text",
    [
        plain_with("Status", "X9"),
        plain_with("Redemption Date", "2045-01-01"),
        plain_with("Reporting Date,Status,Redemption Date", "2023-01-31,Live,2022-01-01"),
        bank_with("AR166", "6"),
    ],
)
def test_a_loan_that_may_be_closed_is_counted_with_a_note(text):
    tape = read(text)
    assert tape.loans.height == 1
    assert "counted as live" in said(tape)


def test_a_mapping_says_what_a_status_means():
    with pytest.raises(InputError, match=r"(?s)no loans.*left out, with a balance of 90,000.00"):
        read(plain_with("Status", "X9"), values={"status": {"X9": "redeemed"}})


def test_rows_read_are_those_accepted_rejected_and_left_out(tmp_path):
    text = plain_with("Status", "Live") + f"B,{HOME},0,Redeemed\nC,{HOME},lots,Live\n"
    ran = value_text(tmp_path, text, "--skip-bad-rows", "--rejects", tmp_path / "rejects.csv")
    assert "3 rows read, 1 accepted, 1 left out, and 1 with" in ran.err


@pytest.mark.parametrize("loan_id", ["#1002", "NOTE-7", "Total Homes Ltd", "*B", "SUM 12"])
def test_a_last_loan_whose_id_starts_like_a_footer_is_a_loan(loan_id):
    tape = read(f"{CLEAN}{loan_id},{HOME},10000\nTotal,,200000,2020-01-15,100000\n")
    assert pounds(tape, "balance") == [90_000, 10_000]


def test_a_total_among_the_loans_is_not_a_loan():
    tape = read(f"{CLEAN}Subtotal,,100000,,90000\nB,{HOME},10000\nBook total,,200000,,100000\n")
    assert pounds(tape, "balance") == [90_000, 10_000]
    assert "named as a total (2 rows" in said(tape)


def test_a_unit_in_a_description_or_after_a_code_is_used():
    described = f"{HEADER}\nReference,Where,Survey figure,Survey day,Owed in thousands\nA,{HOME},90\n"
    assert pounds(read(described), "balance") == [90_000]
    coded = f"{BANK_HEADER.replace('AR136', 'AR136 Valuation (£000)')}\n{BANK_LOAN}\n"
    assert pounds(read(coded), "valuation") == [100_000_000]


def test_a_small_credit_is_nothing_owed_and_a_large_one_is_rejected():
    tape = read(f"{HEADER}\nA,{HOME},-0.99\nB,{HOME},-90000\n", skip=True)
    assert pounds(tape, "balance") == [0]
    assert tape.rejects["id"].to_list() == ["B"]


@pytest.mark.parametrize(
    "text",
    [
        plain_with("Currency", "EUR"),
        bank_with("AR65", "USD"),
        esma_with("RREL28", "EUR"),
        esma_with("RREC22", "EUR"),
        CLEAN.replace("90000", "€90000"),
        CLEAN.replace("100000", "$100000"),
        CLEAN.replace("balance", "Balance (USD)"),
    ],
)
def test_another_currency_is_refused(text):
    with pytest.raises(InputError, match="only sterling books"):
        read(text)


def test_the_original_valuation_stands_in_for_one_that_is_indexed_or_missing():
    tape = read(
        "id,balance,Latest Valuation,Latest Valuation Date,Valuation Type,Original Valuation,Original Valuation Date\n"
        "A,1,300,2022-01,Full,100,2010-01\nB,1,300,2022-01,HPI indexed,100,2010-01\nC,1,,,,100,2010-01\n"
    )
    assert pounds(tape, "valuation") == [300, 100, 100]
    assert [day.year for day in tape.loans["valuation_date"]] == [2022, 2010, 2010]


@pytest.mark.parametrize(
    "text", [plain_with("Valuation Method", "Indexed"), CLEAN.replace("valuation", "Valuation [indexed]")]
)
def test_an_indexed_valuation_with_no_other_is_said(text):
    assert "is itself indexed" in said(read(text))


def test_a_mapping_of_another_field_does_not_excuse_a_valuation_with_the_wrong_date():
    with pytest.raises(InputError, match="does not go with the date"):
        read("KEY,balance,latest valuation,purchase date\nA,1,1,2019-01\n", columns={"loan_id": "KEY"})


@pytest.mark.parametrize("method", ["5.0", "05", "Indexed", "Indexed (5)"])
def test_the_code_for_an_indexed_valuation_is_known_however_it_is_written(method):
    assert pounds(read(bank_with("AR143,AR144,AR145", f"130000,{method},31-01-2023")), "valuation") == [100_000]


@pytest.mark.parametrize(
    ("headings", "cells", "note"),
    [
        ("AR60", "4", "may mark shared ownership"),
        ("AR131", "10", 'a type such as "10"'),
        ("AR143,AR145", "130000,ND", "has no date in AR145"),
        ("AR65", "2", "currency's code is not known"),
    ],
)
def test_a_regulatory_code_that_cannot_be_used_is_named(headings, cells, note):
    assert note in said(read(bank_with(headings, cells)))


def test_a_new_build_and_a_share_are_read_from_the_banks_tape():
    tape = read(bank_with("AR132,AR60,share_pct", "1,4,40"))
    assert tape.loans.select("new_build", "share").rows() == [(True, 0.4)]
    assert "shared ownership" not in said(tape)


def test_a_regulatory_valuation_keeps_its_pence_with_a_decimal_comma():
    text = "AR3;AR67;AR128;AR136;AR138\nA;5;UKD;100.000,05;15-01-2020\n"
    tape = read(text, decimal_mark="comma")
    assert (pounds(tape, "valuation"), tape.notes) == ([100_000.05], ())


def test_a_row_of_units_under_the_codes_is_skipped_and_a_loan_with_no_bare_number_is_not():
    tape = read('AR3,AR67,AR128,AR136,AR138\n,-,,-,\nA,"£90,000",UKD,"£100,000",15 Jan 2020\n')
    assert pounds(tape, "balance") == [90_000]
