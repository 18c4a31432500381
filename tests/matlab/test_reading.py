"""Text that is long, deep or malformed."""

import random
import sys

import pytest

from matlab_runs import value_after
from modc import limits
from modc.errors import ModelFileError
from modc.matlab import lexer, nodes
from modc.matlab.parser import parse_file
from modc.matlab.problems import MatlabError


def unreadable(text):
    return [node.reason for node in nodes.walk(parse_file(text, "f.m"), True) if type(node) is nodes.Unreadable]


@pytest.mark.parametrize(
    "text",
    [
        "if n ~ 0\nend",
        "if a\nelseif\n b\nend",
        "switch a\ncase, 'b'\nend",
        "c = {1, @(h, ~) set (h, 2)};",
        "x = 0x00_ff + 1_000;",
        'x = "a\\\nb";',
        'x = ["C:\\", name];',
        "try x; catch err disp(1); end",
        "s. ...\n a = 1;",
        "while (k-- > 0) end",
    ],
)
def test_rare_spellings(text):
    assert unreadable(text) == []


@pytest.mark.parametrize(
    "text", ["x = (1", "x = [1 2", "x = 'a", "x = 1 +* 2", "1 = x", "x = a" + ".b" * 300, "v(k++) += 1"]
)
def test_a_bad_line_fails_only_when_it_is_reached(text):
    assert value_after(f"res = 1; return\n{text}") == 1
    with pytest.raises(MatlabError):
        value_after(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x = " + "(" * 10_000, "brackets nest deeper"),
        ("x = " + "@()" * 10_000, "brackets nest deeper"),
        ("if 1, " * 300, "blocks nest deeper"),
        ("x = 1" + "+1" * 10_000, "longer than the limit"),
        ('x = "' + '\\"' * 50_000, "longer than the limit"),
        ("for k = 1:2", "never closed"),
        ("end", "closes nothing"),
        ("else", "cannot be read here"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_cannot_be_read_names_its_line(text, cause, monkeypatch):
    monkeypatch.setattr(lexer, "MOST_TOKENS", 5_000)
    with pytest.raises(ModelFileError, match=cause) as raised:
        parse_file(f"a = 1; % first\n{text}", "f.m")
    assert raised.value.place.line == 2


def test_junk_gives_a_tree_or_an_error_with_a_place():
    chance = random.Random(0)
    words = [
        *"()[]{}'\"\\\n ,;=+-~@.:%#!1x\0é",
        "...",
        "++",
        "%{\n",
        *"if end function for catch arguments until".split(),
    ]
    for _ in range(1500):
        try:
            found = parse_file("".join(chance.choices(words, k=chance.randint(1, 12))), "f.m")
        except ModelFileError as error:
            found = error.place
        assert isinstance(found, tuple)


def test_a_matrix_of_data_is_one_constant():
    rows = "".join(f"{k}, -0.5 ... a\n 1e-3 NaN Inf % b\n" for k in range(1000))
    (statement,) = parse_file(f"data = [\n{rows}];", "f.m")
    assert statement.value.value.shape == (1000, 5)


def test_inf_in_a_short_matrix_may_be_a_variable():
    assert value_after("inf = 2; res = [1 inf];").tolist() == [[1, 2]]


def test_an_expression_too_deep_for_the_stack_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "EXPRESSION_DEPTH", 1)
    assert "too long" in value_after("x = 1; res = 1" + "+x" * sys.getrecursionlimit()).reason
