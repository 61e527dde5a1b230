import unicodedata

import pytest

CLEAN = (
    "id,lat,lon,hub_cost,region\nKöln,50.94,6.96,1250.5,west\n007,52.52,13.4,90,east\n7,48.1,11.6,,south\n"
)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1250,5", "1.250,50"),
    "thousands spaces": SEMICOLONS.replace("1250,5", "1\u202f250,5 €"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "separator line": "sep=;\n" + SEMICOLONS,
    "title": "Sites, as of May\n\nName,export 4\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\r\n,,,,\r\n \r\n"),
    "stray spaces": CLEAN.replace(",", "\xa0, "),
    "spaces for commas": CLEAN.replace(",,", ',"",').replace(",", "  "),
    "other headings": CLEAN.replace(
        "id,lat,lon,hub_cost,region", "Site ID,LATITUDE (deg),Lng,Hub Cost [EUR],Region"
    ),
    "other order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "totals": CLEAN + "Total,,,1340.5,\n",
    "units": CLEAN.replace("region\n", "region\n,deg,deg,EUR,\n"),
    "comments": CLEAN.replace("007", "# moved in May\n007"),
    "minutes": CLEAN.replace("48.1,11.6", "48°06'N,11° 36' 0'' E"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_network(files, how):
    clean = files.network({"clean.csv": CLEAN})
    assert [(s.id, s.lat, s.hub_cost) for s in clean.sites] == [
        ("Köln", 50.94, 1250.5),
        ("007", 52.52, 90),
        ("7", 48.1, None),
    ]
    assert files.network({"saved.dat": SAVED[how]}) == clean


@pytest.mark.parametrize(
    ("name", "page"),
    [("Łódź", "cp1250"), ("Århus", "cp1252"), ("Новосибирск", "cp1251"), ("München", "cp850")],
)
def test_a_guessed_code_page_is_reported(files, name, page):
    network, notes = files.read({"s.csv": f"id,x,y\n{name},1,2\n".encode(page)})
    assert network.sites[0].id == name
    assert name in notes[0] and "--encoding" in notes[0]


def test_the_encoding_can_be_named_and_spares_unicode_files(files):
    both = {"a.csv": "id,x,y\nPlzeň,1,2\n".encode("cp1250"), "b.csv": "id,x,y\nKöln,3,4\n"}
    network, notes = files.read(both, encoding="cp1250")
    assert list(network.index) == ["Plzeň", "Köln"] and not notes


def test_an_ambiguous_number_names_its_option(files):
    table = {"demands.csv": "a;b;volume\nA;B;1.250\nB;C;30\n"}
    (problem,) = files.problems(table)
    assert problem.startswith("demands.csv, row 2") and "1250 (--decimal comma)" in problem
    assert files.network(table, decimal="comma").demands[0].volume == 1250
    assert files.network(table, decimal="point").demands[0].volume == 1.25


def test_other_numbers_of_the_table_settle_the_mark(files):
    network = files.network({"s.csv": "id;lat;lon;hub_cost;homes\nA;52,125;13,375;1.250;12.000\n"})
    assert (network.sites[0].hub_cost, network.sites[0].properties) == (1250, {"homes": 12000})


def test_an_unquoted_decimal_comma_is_not_read_as_the_next_column(files):
    (problem,) = files.problems({"d.csv": "a,b,volume,\nA,B,12,5\n"})
    assert "row 2: has 4 cells, but the header has 3" in problem


def test_an_open_quote_does_not_swallow_rows(files):
    assert "row 2: a quotation mark" in files.problems({"s.csv": 'id,note\nA,"big\nB,small\n'})[0]
    assert files.network({"s.csv": 'id,note\nA,"two\nlines"\n'}).sites[0].properties == {"note": "two\nlines"}


@pytest.mark.parametrize(
    "text", ["A,B,12\nB,C,7\n", "Hin,Her,Art\nA,B,duct\nB,C,duct\n", "0,5,3\n5,0,4\n3,4,0\n"]
)
def test_a_first_row_of_data_is_not_taken_for_a_header(files, text):
    assert "no header" in files.problems({"t.csv": text})[0]


def test_data_that_looks_like_headings_stays_data(files):
    network = files.network({"s.csv": "id,x,y\nA,0,0\nB,3,4\n", "links.csv": "from,to,type\nA,B,duct\n"})
    assert [(x.a, x.b, x.length) for x in network.links] == [("A", "B", 5)]


def test_a_site_called_total_stays(files):
    assert "Total" in files.network({"s.csv": "id,x,y\nA,1,1\nB,2,2\nTotal,7,7\n"}).index


def test_the_apostrophe_that_guards_a_formula_goes(files):
    network = files.network({"s.csv": "id,x,y\n'=1+1,0,0\n''=x,1,1\n's-Hertogenbosch,2,2\n"})
    assert list(network.index) == ["=1+1", "'=x", "'s-Hertogenbosch"]
