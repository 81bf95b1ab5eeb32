"""What could change a plan unseen: ids that look alike, columns that are not read, advice and workbooks."""

import io
import re
import zipfile

import openpyxl
import pytest

from data_contracts.reader.ids import Register

STOCK = "site,item,quantity"


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        *(("1", other) for other in ("-1", "−1", "1-", "+1", "1+", "<1", "10", "1.000", "0.1", "(1)")),
        ("12", "1-2"),
        ("12", "1 2"),
        ("1-11", "11-1"),
        ("saline 0.9", "saline 09"),
        ("freezer 20", "freezer -20"),
        ("blood O", "blood O-"),
        ("blood O-", "blood O+"),
        ("masks", "mask S"),
        ("10", "1e1"),
        ("102", "10²"),
    ],
)
def test_ids_that_differ_in_meaning_are_never_joined(ours, theirs):
    assert Register([ours]).matches(theirs) == Register([theirs]).matches(ours) == []


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("06037", 6037.0), ("-1", "−01"), ("north_depot", "North Depot"), ("N95", "n-95"), ("A1", "Ａ１")],
)
def test_spellings_of_one_id_are(ours, theirs):
    assert Register([ours]).matches(theirs) == [ours]


def warnings(made):
    return [check.message for check in made.read().checks if check.severity == "warning"]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Quarantined", 'on_hold = "Quarantined"'),
        ("unitsPerPack", 'pack_size = "unitsPerPack"'),
        ("Unit", 'no account of "Unit"'),
        ("gesperrt", 'no account of "gesperrt"'),
        ("Blocked by", '"Blocked by"'),
        ("Unit name", '"Unit name"'),
        ("Status description", '"Status description"'),
    ],
)
def test_a_column_that_is_not_read_is_a_warning_until_it_is_ignored(workspace, header, words):
    stock = f"{STOCK},{header},Product name\nhub,masks,5,1,Masks"
    (warning,) = warnings(workspace(stock=stock))
    assert words in warning and "Product name" not in warning
    advised = re.search(r"ignore = \[.*\]", warning)[0]
    assert not warnings(workspace(f"[sources.stock]\n{advised}", stock=stock))


def test_a_remark_is_harmless_until_it_says_that_goods_are_unusable(workspace):
    assert not warnings(workspace(stock=f"{STOCK},Comment\nhub,masks,5,top shelf"))
    assert '"Comment"' in warnings(workspace(stock=f"{STOCK},Comment\nhub,masks,5,Recalled in May"))[0]


def test_a_line_list_may_hold_cases_that_were_ruled_out(workspace):
    cases = "date,area,age,Final classification\n2020-03-01,NA,31,discarded"
    (warning,) = warnings(workspace("sources.cases.line_list = true", cases=cases))
    assert 'no account of "Final classification".' in warning


def test_the_advised_mapping_reads_the_column(workspace):
    supply = "site,item,quantity,price,Lead time (d)\nhub,masks,5,1,21"
    (warning,) = warnings(workspace(supply=supply))
    made = workspace("[sources.supply]\n" + re.search("columns = {.*}", warning)[0], supply=supply)
    assert not warnings(made) and made.table("supply")["lead_time_days"].tolist() == [21]


def test_no_refusal_advises_dropping_rows_that_differ(workspace):
    said = "\n".join(
        workspace(
            stock=f"{STOCK}\nhub,masks,60\nhub,masks,40\nhub,maks,3",
            supply="site,item,quantity,price\nhub,masks,1,5\nhub,masks,1,6",
            cases="date,area,new_cases\n2020-03-01,NA,2\n2020-03-01,NA,3",
        ).faults()
    )
    assert said.count('duplicates = "sum"') == 2 and "They differ in `price`" in said
    assert not re.search('"last"|"first"|skip_unknown', said)


def test_keeping_one_of_rows_that_differ_is_a_warning(workspace):
    made = workspace("sources.stock.duplicates = 'last'", stock=f"{STOCK}\nhub,masks,60\nhub,masks,40")
    assert "row 2: dropped" in warnings(made)[0]


def test_absent_rows_may_be_zeros_but_a_suppressed_count_never_is(workspace):
    made = workspace(
        "sources.cases = { absent = 'zero', blanks = ['<5'] }",
        cases="date,area,new_cases\n2020-03-01,NA,9\n2020-03-02,NA,<5\n2020-03-04,NA,8",
    )
    namibia = made.table("cases").query("area == 'NA'")
    assert dict(zip(namibia["date"].dt.day, namibia["new_cases"], strict=True)) == {1: 9, 3: 0, 4: 8}


def test_a_footnotes_mark_is_no_digit(workspace):
    assert '"12¹" is not a number' in workspace(stock=f"{STOCK}\nhub,masks,12¹").read_faults()


def test_a_second_row_of_dates_is_a_header_even_with_no_label(workspace):
    cases = ",2020-03-01,2020-03-02\nLA,1,2\n,2020-03-04,2020-03-03\nNA,4,3"
    read = workspace("sources.cases = { wide = 'dates', values = 'new_cases' }", cases=cases).table("cases")
    assert read["date"].dt.day.tolist() == read["new_cases"].tolist() == [1, 2, 4, 3]


def test_a_pivot_tables_totals_are_no_stock(workspace):
    stock = f"{STOCK}\nhub,masks,60\nhub Total,,60\ncoast,masks,4\ncoast Total,,4\nGrand Total,,64"
    assert workspace(stock=stock).table("stock")["quantity"].tolist() == [60, 4]


def test_a_total_of_lots_is_no_further_lot(workspace):
    made = workspace(
        stock=f"{STOCK},batch\nhub,masks,5,A\nhub,masks,6,B\nhub,masks,11,Total\ncoast,masks,2,All"
    )
    assert made.table("stock")["quantity"].tolist() == [5, 6, 2] and "row 4" in warnings(made)[0]


def test_a_named_total_is_not_added_to_its_one_part(workspace):
    cases = "date,area,ward,new_cases\n2020-03-01,NA,north,4\n2020-03-01,NA,Namibia total,4"
    made = workspace("sources.cases.duplicates = 'sum'", cases=cases)
    assert made.table("cases")["new_cases"].tolist() == [4]


def test_a_formulas_error_is_not_offered_as_a_blank(workspace):
    faults = workspace(cases="date,area,new_cases\n2020-03-01,NA,#REF!").read_faults()
    assert "Correct the formula" in faults and "blanks" not in faults


def workbook(merged=None, *changes):
    """Two lots of stock. Each change is a pattern in the workbook's XML, and what replaces it."""
    book = openpyxl.Workbook()
    for row in STOCK.split(","), ["hub", "masks", 60], ["coast", "masks", 40]:
        book.active.append(row)
    if merged:
        book.active.merge_cells(merged)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name).decode()
            for pattern, replacement in changes:
                content = re.sub(pattern, replacement, content)
            new.writestr(name, content)
    return changed.getvalue()


def test_a_strict_workbook_is_read(workspace):
    usual = r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/(main|relationships)"
    strict = workbook(None, (usual, r"purl.oclc.org/ooxml/\1/\2"))
    assert workspace(stock=strict).table("stock")["quantity"].tolist() == [60, 40]


def test_a_merged_name_holds_for_each_row_but_a_merged_quantity_is_refused(workspace):
    assert workspace(stock=workbook("B2:B3")).table("stock")["item"].tolist() == ["masks", "masks"]
    assert 'row 3, column "quantity": A merged cell' in workspace(stock=workbook("C2:C3")).read_faults()


def test_a_formula_is_read_only_if_it_was_calculated(workspace):
    def with_result(result, calculation):
        formula = "<v>60</v>", f"<f>20*3</f><v>{result}</v>"
        return workspace(stock=workbook(None, formula, ("<calcPr[^>]*>", f"<calcPr {calculation}/>")))

    assert with_result(60, "").table("stock")["quantity"].tolist() == [60, 40]
    for result, calculation in ("", ""), (0, 'fullCalcOnLoad="1"'), (55, 'calcCompleted="0"'):
        assert "Open the workbook and save it" in with_result(result, calculation).read_faults()
