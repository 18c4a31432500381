"""Reading and writing data files."""

import io
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from matlab_runs import machine_after
from modc.errors import NOWHERE
from modc.matlab import mat_reader
from modc.matlab.library.classes import are_equal
from modc.matlab.matfile import mat_bytes, plain, variables_in
from modc.matlab.problems import Unevaluable, Unknown
from modc.matlab.values import class_of

SAMPLES = "a = [1 2; 3 4i]; b = [true false]; c = ['ab'; 'cd'];"
SAMPLES += "d = {1, ''; [], 'é'}; e = struct('f', {1, 'x'}); g = struct();"


@pytest.fixture
def result(tmp_path):
    def run(code, **files):
        for name, content in files.items():
            (tmp_path / name.replace("_", ".")).write_bytes(content.encode() if isinstance(content, str) else content)
        return machine_after(code, tmp_path).base.find("res")

    return run


def test_mat_bytes_keep_classes_and_leave_out_what_is_unknown():
    variables, unknown = dict(machine_after(SAMPLES).base.variables), Unknown(NOWHERE, "why")
    loaded = variables_in(mat_bytes(variables | {"u": unknown, "s": {"u": unknown, "k": 1.0}}), NOWHERE)
    assert are_equal(loaded, variables | {"s": {"k": 1.0}})
    assert [class_of(loaded[name]) for name in variables] == list(map(class_of, variables.values()))
    assert plain({"e": loaded["e"], "u": unknown}) == {"e": [{"f": 1.0}, {"f": "x"}]}


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
def test_versions_of_mat_files(result, options):
    variables = {"i": np.int16([[1, -2]]), "s": scipy.sparse.csc_array([[0, 2.5], [3, 0]]), "t": "ab"}
    scipy.io.savemat(stream := io.BytesIO(), variables, **options)
    assert (
        result("load d; res = isequal({i / 2, s, t}, {[0.5 -1], [0 2.5; 3 0], 'ab'});", d_mat=stream.getvalue()) is True
    )


def test_damaged_and_huge_mat_files_are_refused(monkeypatch):
    whole = mat_bytes({"x": np.zeros((100, 100))})
    packed = zlib.compress(whole[128:])
    monkeypatch.setattr(mat_reader, "MOST_BYTES", 1000)
    huge = whole[:128] + np.uint32([15, len(packed)]).tobytes() + packed
    for content, cause in [(whole[:-9], "damaged"), (huge, "more than"), (b"MATLAB 7.3" + whole, "7.3")]:
        with pytest.raises(Unevaluable, match=cause):
            variables_in(content, NOWHERE)


def test_octaves_text_format(result):
    content = "# name: x\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 3 NA\n\n\n"
    content += "# name: t\n# type: sq_string\n# elements: 1\n# length: 2\nab\n"
    assert result("res = isequaln(load('d'), struct('x', [1 2; 3 NaN], 't', 'ab'));", d=content) is True


@pytest.mark.parametrize(
    ("code", "wanted"),
    [
        (
            "a1 = 1; a2 = @sin; b = 2; save f a*; save('f', 'b', '-append'); x = fieldnames(load('f'))",
            "{'a1'; 'a2'; 'b'}",
        ),
        ("s.p = 3; s.q = 4; save('f.mat', '-struct', 's', 'p'); load f p; x = p", "3"),
        (
            "diary log.txt; diary off; csvwrite('w.csv', 1); x = {isfile('log.txt'), evalc('type w.csv')(1)}",
            "{true, '1'}",
        ),
        ("xlswrite('w', 1, 'S'); [~, x] = xlsfinfo('w'); restoredefaultpath", "{'S'}"),
        ("y = [1 2; 3 4]; save f.txt y -ascii; load f.txt; x = f", "[1 2; 3 4]"),
        (
            "xlswrite('w', {'=a', 'b'}, 'S'); xlswrite('w', [pi 2], 'S', 'A2'); [n, t] = xlsread('w', 'S'); x = {n, t}",
            "{[pi 2], {'=a', 'b'}}",
        ),
        (
            "writematrix([1 2; 3 4], 'w.xlsx'); x = {xlsread('w.xlsx', 'B1:B2'), sheetnames('w.xlsx')}",
            "{[2; 4], {'Sheet1'}}",
        ),
        ("writecell({'a,b', 1; 'c', 2}, 'w.csv'); x = readcell('w.csv')", "{'a,b', 1; 'c', 2}"),
        (
            "y = [1; 2]; n = {'a'; 'b'}; writetable(table(n, y), 'w.csv'); T = readtable('w.csv'); x = {T.n, T.y}",
            "{n, y}",
        ),
        ("mkdir a/b; f = fopen('a/b/g.m', 'w'); fprintf(f, 'x = 5;'); fclose(f); addpath(genpath('a')); g", "5"),
        (
            "mkdir a; addpath a; rmpath a; cd a; [~, n] = fileparts(pwd); chdir ..; x = {n, path, ls, which('zz')}",
            "{'a', '', 'a', ''}",
        ),
        (
            "mkdir d/e; csvwrite('d/dynare.m', 1); csvwrite('d/dynare_config.m', 1); addpath d d/e absent; x = path",
            "''",
        ),
    ],
)
def test_what_is_written_is_read_back(result, code, wanted):
    assert result(f"{code}; res = isequal(x, {wanted});") is True


@pytest.mark.parametrize(
    "content",
    ["y,c\n1.5,2\n3,4\n", "\ufeffy;c\r\n1,5;2\r\n3;4\r\n", "My data\n\ny\tc\n1.5\t2\n3\t4", "y c\n1,5  2\n3,0 4\n"],
)
def test_layouts_of_delimited_files(result, content):
    code = "T = readtable('d.csv'); i = importdata('d.csv'); s = dseries('d.csv');"
    assert (
        result(code + "res = isequal([1.5 2; 3 4], readmatrix('d.csv'), [T.y T.c], i.data, s.data);", d_csv=content)
        is True
    )


@pytest.mark.parametrize(
    ("call", "content", "cause"),
    [
        ("csvread", "y,c\n1,2\n", "'y' where a number belongs"),
        ("load", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("csvread", "1,5;2\n", "not separated by commas"),
        ("load", "1,05\n2,5\n", "ambiguous"),
        ("readmatrix", "y;c\n1,234;2\n", "ambiguous"),
        ("readmatrix", "y,c\n1,2\n3,4 %\n", "in a column of numbers"),
        ("dseries", ",y\n1990Q1,1\n1990Q3,2\n", "without gaps"),
    ],
)
def test_a_file_that_would_be_misread_is_refused(result, call, content, cause):
    assert cause in result(f"res = {call}('d.csv');", d_csv=content).reason


@pytest.mark.parametrize(
    ("name", "content"), [("d_m", "INIT__ = '1990Q4'; y = [1 2];"), ("d_csv", ",y\n1990Q4,1\n1991Q1,2\n")]
)
def test_series_from_files(result, name, content):
    series = result(f"res = dseries('{name.replace('_', '.')}');", **{name: content})
    assert (series.names, series.data.tolist(), series.dates.labels()) == (["y"], [[1], [2]], ["1990Q4", "1991Q1"])


def test_an_error_cell_at_the_start_of_a_line_keeps_its_row(result):
    assert result("res = isequaln(readmatrix('d.csv'), [NaN 2; 3 4]);", d_csv="y,c\n#N/A,2\n3,4\n") is True


def test_nothing_is_read_after_a_write_that_is_unknown(result):
    assert isinstance(result("csvwrite('d.csv', det('x', 2, 3)); res = csvread('d.csv');", d_csv="1"), Unknown)
