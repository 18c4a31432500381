import pytest

import modc
from modc.syntax.macro.expand import expand


@pytest.fixture
def expanded(write):
    return lambda text, **defines: expand(write(text), defines).source.text.split()


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("1/3", "0.333333333333333"),
        ("100000000", "100000000"),
        ("1e-5", "1e-05"),
        ("1d2", "100"),
        ("-2^2", "-4"),
        ("2^-1", "0.5"),
        ("1/0", "inf"),
        ("mod(-5, 3)", "-2"),
        ("round(2.5)", "3"),
        ("1 + 1:4", "[2, 3, 4]"),
        ("6:-2.1:-1", "[6, 3.9, 1.8, -0.3]"),
        ("3:1", "[]"),
        ("[1:2]", "[[1, 2]]"),
        ('"a" + "b" < "b"', "true"),
        ("1 == true", "false"),
        ("false && undefined", "false"),
        ('"b" in ["a", "b"] || undefined', "true"),
        ("[1, 2] | [2, 3]", "[1, 2, 3]"),
        ("[1, 2] & [2, 3]", "[2]"),
        ("[1, 2, 3] - [2]", "[1, 3]"),
        ("(1:2)^2", "[(1, 1), (1, 2), (2, 1), (2, 2)]"),
        ('[1]*["a"]*[true]', "[(1, a, true)]"),
        ("[i in 1:5 when mod(i, 2) == 0]", "[2, 4]"),
        ("[(j, i + 1) for (i, j) in (1:2)*(1:2) when i < j]", "[(2, 2)]"),
        ("v[2] + v[3]", "13"),
        ("v[2:3]", "[6, 7]"),
        ("s[2:3]", "el"),
        ("length(s) + sum(v)", "23"),
        ("isempty([]) && isreal(1) && !isboolean(0)", "true"),
        ('(real) "1" + 2', "3"),
        ("(array) 5 + (array) 6", "[5, 6]"),
        ('(string) (3 + 4) + "}"', "7}"),
        ("defined(v) && !defined(w)", "true"),
    ],
)
def test_expression(expanded, expression, text):
    assert " ".join(expanded(f'@#define v = [5, 6, 7]\n@#define s = "hello"\n@{{{expression}}}')) == text


def test_branches_and_loops(expanded):
    text = """
    @#for (n, word) in [(1, "a"), (2, "b"), (3, "c"), \\\\
                        (4, "d")] when n != 2   // not b
      @# if n == 1
        first_@{word}
      @#elseif n == 3
        third_@{word}
      @#ELSE
        other_@{word}
      @#endif
    @#endfor
    """
    assert expanded(text) == ["first_a", "third_c", "other_d"]


def test_function_sees_the_globals_at_its_call_and_not_its_callers_arguments(expanded):
    assert expanded("@#define a = 1\n@#define f(x) = x + a\n@#define g(a) = f(1) + a\n@#define a = 3\n@{g(2)}") == ["6"]


def test_bare_define_equals_both_one_and_true(expanded):
    assert expanded("@#define x\n@{x} @{x == 1} @{x == true}") == ["1", "true", "true"]


def test_directives_run_in_block_comments_but_not_after_slashes(expanded):
    assert expanded("/*\n@#define a = 1\n*/\n// @#define a = 2\n@{a}")[-1] == "1"


def test_defines_act_as_lines_before_the_file(write):
    path = write("@#ifndef N\n@#define N = 1\n@#endif\n@#define M = 1\n@{N} @{M}")
    expansion = expand(path, {"N": 3, "M": 3, "unread": 1})
    assert expansion.source.text.split() == ["3", "1"]
    assert "replaces the value given for `M`" in expansion.warnings[0].message
    assert "never reads the macro variable `unread`" in expansion.warnings[1].message


def test_includes(write, expanded):
    write('inner\n@#include "leaf.inc"', "parts/branch.inc")
    write("leaf_@{n}", "parts/leaf.inc")
    assert expanded('@#includepath "parts"\n@#include "branch" + ".inc"', n=2) == ["inner", "leaf_2"]


def test_error_keeps_its_place_through_loop_and_include(write):
    write("\n  y_@{c} = oops;", "part.inc")
    path = write('var y_us;\nmodel;\n@#for c in ["us"]\n@#include "part.inc"\n@#endfor\nend;')
    with pytest.raises(modc.ModelFileError) as caught:
        modc.run(path)
    place = caught.value.place
    assert (place.file.endswith("part.inc"), place.line, place.column) == (True, 2, 12)
    assert "with c = us" in str(caught.value)
    assert "included from" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("@{nope}", "`nope` is not defined"),
        ("@{1 + true}", "does not apply to real and boolean"),
        ("@{2^3^4}", "(a^b)^c"),
        ("@{1", "not closed"),
        ("@#if 1\n", "never closed by `@#endif`"),
        ("@#endfor", "has no `@#for`"),
        ("@#if 1\n@#else if 2\n@#endif", "`@#elseif`"),
        ("@#defin x = 1", "Did you mean `define`"),
        ('@#error "stop here"', "stop here"),
        ('@#include "absent.mod"', "cannot find `absent.mod`"),
        ('@#include "model.mod"', "circle: model.mod -> model.mod"),
        ("@#define v = [1]\n@{v[2]}", "index 2"),
        ("@#define f(x) = f(x)\n@{f(1)}", "nest deeper"),
        ("@{1:1e12}", "past the limit"),
    ],
)
def test_faults(failure, text, message):
    assert message in failure(text)
