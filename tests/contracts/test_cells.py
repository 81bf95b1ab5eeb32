"""Numbers, dates, flags and ids, as people write them."""

import pytest


def stock(workspace, column, cells, source="", delimiter=";"):
    """A workspace whose stock has these cells in one column."""
    rows = [{"site": "hub", "item": "masks", "quantity": "1", column: f'"{cell}"'} for cell in cells]
    text = "\n".join(delimiter.join(row) for row in (rows[0], *(row.values() for row in rows)))
    return workspace(f"[sources.stock]\n{source}", stock=text)


@pytest.mark.parametrize(
    ("cells", "source", "expected"),
    [
        (["1,5", "1,234", "1.234"], "", [1.5, 1.234, 1234]),
        (["1.5", "1,234", "1.234"], "", [1.5, 1234, 1.234]),
        (["1,234,567", "1,234"], "", [1234567, 1234]),
        (["1.234,5", "0,125"], "", [1234.5, 0.125]),
        (["1 234", "1\u202f234", "1'234", "12,34,567"], "", [1234, 1234, 1234, 1234567]),
        (["1,5E+03", "１２", "€ 4", "−2", "(3)"], "", [1500, 12, 4, -2, -3]),
        (["1,234"], 'decimal = "."', [1234]),
        (["1,234"], 'decimal = ","', [1.234]),
        (["2"], "scale = { quantity = 50 }", [100]),
    ],
)
def test_numbers(workspace, cells, source, expected):
    assert stock(workspace, "quantity", cells, source).table("stock")["quantity"].tolist() == expected


@pytest.mark.parametrize(
    ("cells", "source", "expected"),
    [
        (["1,234"], "", '"1,234" may be 1.234 or 1234'),
        (["1.234"], "", 'decimal = ","'),
        (["1,5", "2.5", "1,234"], "", "may be"),
        (["1,5"], 'decimal = "."', "does not fit"),
        (["#DIV/0!"], "", "the error of a formula"),
        *[([cell], "", "not a number") for cell in ("12 kg", "inf", "1e999", "1,2,3", "5%", "1 2")],
    ],
)
def test_doubtful_numbers_are_refused(workspace, cells, source, expected):
    assert expected in stock(workspace, "quantity", cells, source).read_faults()


def test_a_point_is_decimal_in_a_comma_separated_file_unless_it_would_split_a_person(workspace):
    assert stock(workspace, "quantity", ["1.234"], delimiter=",").table("stock")["quantity"][0] == 1.234
    assert "may be" in workspace(areas="area,population,lat\nNA,250.000,22.5").read_faults()


def test_a_columns_range_settles_its_decimal_mark(workspace):
    areas = workspace(areas="area;population;lat;vulnerable_share\nNA;250.000;22,559;25 %").table("areas")
    assert areas.loc[0, ["population", "lat", "vulnerable_share"]].tolist() == [250_000, 22.559, 0.25]


@pytest.mark.parametrize(
    ("cells", "source"),
    [
        (["2020-03-04", "2020/3/4", "2020.03.04", "20200304", "2020年3月4日", "43894", "43894.75"], ""),
        (["2020-03-04 23:59", "2020-03-04T23:59:00+08:00", "2020-03-04T00:00:00.000Z"], ""),
        (["4 March 2020", "04-Mar-20", "Wednesday, March 4th, 2020", "4. März 2020", "04MAR2020"], ""),
        (["4 de marzo de 2020", "Mar 4, 2020 5:30 PM", "04.03.2020"], ""),
        (["04/03/2020", "4/3/2020 10:00"], 'date_format = "%d/%m/%Y"'),
        (["20/03/04"], 'date_format = "%y/%m/%d"'),
        (["3月4日", "4 Mar"], "year = 2020"),
        (["3/4"], 'year = 2020\ndate_format = "%m/%d"'),
    ],
)
def test_spellings_of_the_fourth_of_march(workspace, cells, source):
    dates = stock(workspace, "date", cells, source).table("stock")["date"]
    assert dates.astype(str).tolist() == ["2020-03-04"] * len(cells)


@pytest.mark.parametrize(
    ("witness", "expected"), [("13/04/2020", "2020-04-03"), ("04/13/2020", "2020-03-04")]
)
def test_one_date_settles_the_order_of_all(workspace, witness, expected):
    dates = stock(workspace, "date", ["03/04/2020", witness]).table("stock")["date"]
    assert dates.astype(str).tolist() == [expected, "2020-04-13"]


@pytest.mark.parametrize(
    ("cells", "source", "expected"),
    [
        (["03/04/2020", "04/04/2020"], "", 'date_format = "%d/%m/%Y" or "%m/%d/%Y"'),
        (["13/04/2020", "04/13/2020"], "", "Write all alike"),
        (["20/02/05", "20/02/06"], "", "start or end with the year"),
        (["3月4日"], "", "year = 2020"),
        (["12月31日", "1月1日"], "year = 2020", "one year into the next"),
        (["2020-12"], "", "a week or a month"),
        (["2021-02-29"], "", "not in the calendar"),
        (["04/13/2020"], 'date_format = "%d/%m/%Y"', "does not fit"),
        *[([cell], "", "not a date") for cell in ("soon", "12", "2020", "March 2020", "Mar-2020")],
    ],
)
def test_doubtful_dates_are_refused(workspace, cells, source, expected):
    assert expected in stock(workspace, "date", cells, source).read_faults()


def test_flags(workspace):
    items = workspace(items="item,durable\na,Yes\nb,n\nc,TRUE\nd,0\ne,\nf,是\ng,1.0").table("items")
    assert items["durable"].tolist() == [True, False, True, False, False, True, True]
    assert "neither yes nor no" in workspace(items="item,durable\na,maybe").read_faults()


def test_an_area_is_known_by_its_code_name_or_alias(workspace):
    spellings = ["6037", "6037.0", '"=""06037"""', " los  ANGELES ", "la", "洛杉矶", "NA", "na", "Namibia"]
    text = "date,area,new_cases\n" + "\n".join(f"2020-03-01,{area},1" for area in spellings)
    assert workspace(cases=text).table("cases")["area"].tolist() == ["06037"] * 6 + ["NA"] * 3


def test_an_id_beats_a_name_and_a_shared_name_is_refused(workspace):
    areas = "area,name,population\n1,01,9\n01,Lee,9\n2,Lee,9"
    cases = "date,area,new_cases\n2020-03-01,{},1"
    assert workspace(areas=areas, cases=cases.format("01")).table("cases")["area"][0] == "01"
    assert '"Lee" may mean 01 and 2' in workspace(areas=areas, cases=cases.format("Lee")).read_faults()


def test_na_is_blank_only_where_it_is_no_id(workspace):
    lanes = "origin,destination,mode,hours,item,date,capacity_kg\nhub,coast,road,2,NA,NA,NA"
    tables = workspace(lanes=lanes).read().tables
    assert tables["lanes"][["item", "date", "capacity_kg"]].isna().all(axis=None)
    assert tables["sites"]["area"][2] == "NA"


def test_modes_and_choices_take_one_spelling(workspace):
    tables = (
        workspace(
            lanes="origin,destination,mode,hours\nhub,coast,Road,2\nhub,desert,ROAD,2",
            orders="order,origin,destination,item,quantity,departs,status,mode\n"
            "1,HUB,coast,Masks,1,2020-03-01,In Transit,road",
        )
        .read()
        .tables
    )
    assert {*tables["lanes"]["mode"], *tables["orders"]["mode"]} == {"Road"}
    assert tables["orders"].loc[0, ["origin", "item", "status"]].tolist() == ["hub", "masks", "in_transit"]
