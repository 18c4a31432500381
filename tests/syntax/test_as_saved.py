import pytest

import modc
from modc.data.sheets import read_sheet

CLEAN = """// Modèle simple
var y (long_name='Café'); varexo e; parameters rho;
@#define n = 5
rho = 0.5;
model;
  y = rho*y(-1) + exp(e);  % a comment
end;
steady;
shocks; var e; periods 1; values 0.1; end;
perfect_foresight_setup(periods=@{n});
perfect_foresight_solver;
"""
KEYWORDS = (
    "var ",
    "varexo",
    "parameters",
    "model",
    "end",
    "steady",
    "shocks",
    "periods",
    "values",
    "exp",
    "perfect_fo",
)


def shouted(text):
    for word in KEYWORDS:
        text = text.replace(word, word.upper())
    return text


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n").encode(),
    "old mac lines": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "no-break spaces": CLEAN.replace(" ", "\u00a0").encode(),
    "no final newline": CLEAN.rstrip().encode(),
    "capitals": shouted(CLEAN).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it(run, tmp_path, way):
    path = tmp_path / "mes modèles" / "été 1.mod"
    path.parent.mkdir()
    path.write_bytes(SAVED[way])
    saved = modc.run(path, out=path.with_suffix(""))
    assert saved.steps[-1].paths.equals(run(CLEAN).steps[-1].paths)
    assert saved.variables["y"].long_name == "Café"


@pytest.mark.parametrize(
    "text",
    ["a,b\n1.5,2\n3,4\n", "a;b\n1,5;2\n3;4", "My data\n\na\tb\n1.5\t2\n\n3\t4\n", 'sep=,\n"a","b"\n"1,5",2\n3,4\n,\n'],
)
def test_data_as_spreadsheets_save_them(write, text):
    sheet = read_sheet(write(text, "data.csv"))
    assert sheet.rows[0] == ["a", "b"]
    assert [[sheet.number(row, column) for column in (0, 1)] for row in (1, 2)] == [[1.5, 2], [3, 4]]


def test_an_ambiguous_number_is_named(write):
    with pytest.raises(modc.ModcError, match=r"may be 1\.234 or 1234"):
        read_sheet(write("a;b\n1,234;2\n", "data.csv"))
