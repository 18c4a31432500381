import codecs
import math

import pytest

import modc
from helpers import GROWTH
from modc.errors import Place
from modc.syntax.expression import show
from modc.syntax.parser import parse_expression

VALUES = [
    ("-2^2", -4),
    ("2^-1*4", 2),
    ("(-2)^2", 4),
    ("8/4/2", 1),
    ("8/4*2", 4),
    ("8/(4*2)", 1),
    ("8 - 4 - 2", 2),
    ("8 - (4 - 2)", 6),
    ("2*-3", -6),
    ("1 - -1", 2),
    ("1 + 2 < 4 == 1", 1),
    ("3 > 2 > 1", 0),
    ("(1 != 2) + (2 >= 2) - (2 <= 1)", 2),
    ("1d-3 + .5E1 + 2.", 7.001),
    ("LN(Exp(2))*log10(1000)", 6),
    ("max(1, 2) + min(3, 4) + abs(-1) + sign(-2) + cbrt(-8)", 3),
    ("normcdf(1, 1, 3) + normpdf(0)", 0.5 + 1 / math.sqrt(2 * math.pi)),
]


@pytest.mark.parametrize(("text", "value"), VALUES)
def test_value_is_the_same_as_parameter_in_the_model_and_printed_back(last, text, value):
    printed = show(parse_expression(text, Place("", 1, 1)))
    step = last(f"var x y; parameters p; p = {text}; model; x = {text}; y = {printed}; end; steady;")
    assert [step.parameters["p"], *step.steady_state] == pytest.approx([value] * 3)


def test_declarations_comments_and_case(run):
    result = run(
        """
        VAR y $y_{50\\%}$ (long_name='output; 100% // real'), c;  % a comment; with 'a quote
        Parameters a /* inline; */ b;
        a = 1; b = 2 // the statement goes on
          + a;
        MODEL; # d = b*a; [name="it's", note='x;y'] y = d; c - 2*y; End ;
        Steady;
        """
    )
    assert result.variables["y"].long_name == "output; 100% // real"
    assert list(result.steps[0].steady_state) == [3, 6]


SAVED_AS = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" = ", "\t=\t").encode(),
    "no-break spaces": lambda text: text.replace(" = ", "\u00a0=\u00a0").encode("cp1252"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_people_save_them(tmp_path, form):
    path = tmp_path / "mon modèle.mod"
    path.write_bytes(SAVED_AS[form]("// Galí\n" + GROWTH.replace("var c", "var c (long_name='café')") + "steady;"))
    result = modc.run(path)
    assert result.variables["c"].long_name == "café"
    assert result.steps[0].steady_state["k"] == pytest.approx(0.285 ** (1 / 0.7))


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("var x y\nparameters a;", "1:8", "`;` is missing"),
        ("parameters a b;\na = 1\nb = 2;", "2:6", "`;` is missing"),
        ("var x y;\nmodel;\nx = 1 // one\ny = 2;\nend;", "3:6", "`;` is missing"),
        ("var x y;\nmodel;\nx = 1\n-y = 2;\nend;", "3:6", "`;` is missing"),
        ("var x;\nmodel;\nx = 1\nend;", "3:6", "`;` is missing"),
        ("var x;\nmodel\nx = 1;\nend;", "2:6", "`;` is missing"),
        ("var x;\nmodel;\nx = 1;\nend\nsteady;", "4:4", "`;` is missing"),
        ("var x; model; x = 1; end;\nsteady", "2:7", "`;` is missing"),
        ("var x;\nmodel;\nx = 1;\nsteady;", "2:1", "never closed by `end;`"),
        ("var x; model; x = a^b^c; end;", "1:22", "Write (a^b)^c or a^(b^c)."),
        ("var x; model; x = 1 − 2; end;", "1:21", "U+2212 (minus sign)"),
        ("var x; model; x = 1 ⊥ x > 0; end;", "1:21", "Type `⟂`"),
        ("var x; model; x = e_|_x > 0; end;", "1:19", "spaces around `_|_`"),
        ("var x; model; x = (1 + 2; end;", "1:19", "`(` is never closed"),
        ("var x; model; x = 2 x; end;", "1:21", "operator"),
        ("var x; model; x = 2**x; end;", "1:21", "`^`"),
        ("var x; /* model;", "1:8", "comment is never closed"),
    ],
)
def test_syntax_errors(failure, text, place, message):
    error = failure(text)
    assert error.startswith(f"error: model.mod:{place}: ")
    assert message in error


def test_all_syntax_errors_are_reported_in_one_pass(failure):
    error = failure("var x y;\nmodel;\nx = 1 +;\ny = *2;\nend;")
    assert "model.mod:3:" in error
    assert "model.mod:4:" in error
