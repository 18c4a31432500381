"""Programs of several lines and files. Each of SHARED gives the same in Octave; the rest only MATLAB runs so."""

import pytest

from matlab_runs import machine_after
from modc.matlab.problems import MatlabError, Unknown
from modc.matlab.values import numeric

# The script, the files beside it, and the numbers that it leaves in `res`.
SHARED = {
    "subfunctions without end": (
        "res = f(2);",
        {"f.m": "function y = f(x)\nif x, y = g(x) + 1; end\nfunction y = g(x)\ny = 10 * x;", "g.m": "error('hidden')"},
        [21],
    ),
    "subfunctions with end": (
        "h = f(); res = [h(3), exist('g')];",
        {"f.m": "% about f\nfunction h = f\nh = @g;\nend\n\nfunction y = g(x)\ny = -x;\nendfunction"},
        [-3, 0],
    ),
    "a null character ends a line": ("tail", {"tail.m": "res = 2;\0\r\n"}, [2]),
    "a private function comes first": (
        "res = f;",
        {"f.m": "function y = f\ny = sum(1);", "private/sum.m": "function y = sum(x)\ny = 7;"},
        [7],
    ),
    "the file's name counts": ("res = f;", {"f.m": "function y = other()\ny = 4;"}, [4]),
    "functions of a script": ("1;\nfunction y = twice(x)\ny = 2 * x;\nend\nres = twice(4);", {}, [8]),
    "a header over several lines": (
        "[a, b] = f(1, 2, 3); res = [a b];",
        {"f.m": "function [a, ... first (a)\n b] = ...\n f(x, ... (one)\n ~, z) % rest\na = x; b = z;"},
        [1, 3],
    ),
    "counts of arguments": (
        "f(); a = ans; b = f(1); [c, ~] = f(1, 2); res = [a b c nargin('f') nargout('f')];",
        {
            "f.m": "function [a, b] = f(x, y)\nnarginchk(0, 2); nargoutchk(0, 2);\n"
            "a = [nargin nargout exist('y')]; b = 0;"
        },
        [0, 0, 0, 1, 1, 0, 2, 2, 1, 2, 2],
    ),
    "lists of arguments": (
        "[n, a, b] = f(1, 5, 6); c = cell(1, 2); [c{:}] = f(0, 7); res = [n a b c{:} f(0) nargout('f')];",
        {"f.m": "function [n, varargout] = f(x, varargin)\nn = numel(varargin); varargout = varargin;"},
        [2, 5, 6, 1, 7, 0, -2],
    ),
    "failing calls": (
        "res = [0 0 0 0];\n"
        "try, f(1, 2); catch, res(1) = 1; end\ntry, [a, b] = f(1); catch, res(2) = 1; end\n"
        "try, a = f(0); catch, res(3) = 1; end\ntry, f(0); catch, res(4) = 1; end",
        {"f.m": "function y = f(x)\nif x, y = 1; end"},
        [1, 1, 1, 0],
    ),
    "the file's own name": ("res = own + 0;", {"own.m": "function y = own\ny = mfilename;"}, [111, 119, 110]),
    "recursion and return": (
        "res = f(5);",
        {
            "f.m": "function y = f(n)\ny = 1;\nfor k = 1:2\nwhile 1\n"
            "if n < 2, return, end\nbreak\nend\nend\ny = n * f(n - 1);"
        },
        [120],
    ),
    "scripts share the workspace": (
        "a = 1; s; run('s.m'); run s\nres = [a f()];",
        {"s.m": "a = a + 1;\nreturn\na = 0;", "f.m": "function a = f\na = 10; s"},
        [4, 11],
    ),
    "nested functions": (
        "res = f(2);",
        {
            "f.m": "function y = f(x)\nn = 0; own = 5;\nadd(x); add(3);\ny = [n own cellfun(@scaled, {1, 2})];\n"
            "function add(own)\nn = n + own;\nend\nfunction z = scaled(k)\nz = k * n;\nend\nend"
        },
        [5, 5, 5, 10],
    ),
    "counters": (
        "a = counter(); b = counter(); a(); a(); res = [a() b()];",
        {"counter.m": "function h = counter()\nn = 0; h = @next;\nfunction y = next()\nn = n + 1; y = n;\nend\nend"},
        [3, 1],
    ),
    "private functions": (
        "addpath('lib'); res = [f(1), exist('g')];",
        {"lib/f.m": "function y = f(x)\ny = g(x);", "lib/private/g.m": "function y = g(x)\ny = x + 1;"},
        [2, 0],
    ),
    "packages": (
        "h = @p.q.g; res = [p.f(1), p.q.g, h(), feval('p.f', 2)];",
        {"+p/f.m": "function y = f(x)\ny = x + p.q.g();", "+p/+q/g.m": "function y = g\ny = 10;"},
        [11, 10, 10, 12],
    ),
    "globals": (
        "global a b\na = zeros(1, 2); a(1) = 1; before = a; f(); res = [before a b g()];",
        {"f.m": "function f\nglobal a b\na(2) = 2; b = 3;", "g.m": "function y = g\ny = exist('a');"},
        [1, 0, 1, 2, 3, 0],
    ),
    "persistent variables": (
        "a = f(); b = f(); clear f; res = [a b f()];",
        {"f.m": "function y = f\npersistent v\nif isempty(v), v = [0 0]; end\nv(1) = v(1) + 1; y = v;"},
        [1, 0, 2, 0, 1, 0],
    ),
    "arguments and literals stay as they were": (
        "v = zeros(1, 2); v(1) = 1; s.v = v; res = [f(v, s, 1) f(v, s, 2) v s.v];",
        {"f.m": "function y = f(v, s, k)\ny = [0 0]; y(k) = 1; y(end + 1) = 2; v(k) = 9; s.v(k) = 9;"},
        [1, 0, 2, 0, 1, 2, 1, 0, 1, 0],
    ),
    "saved values stay as they were": (
        "v = zeros(1, 2); v(1) = 1; save('kept.mat', 'v'); v(2) = 2; s = load('kept.mat'); s.v(1) = 3;\n"
        "load('kept.mat'); res = v;",
        {},
        [1, 0],
    ),
    "the caller's workspace": (
        "a = 1; res = f();",
        {
            "f.m": "function y = f\na = 2; g(); y = [b c];",
            "g.m": "function g\nassignin('caller', 'b', evalin('caller', 'a')); evalin('caller', 'c = a + 1;');",
        },
        [2, 3],
    ),
    "errors cross calls": (
        "try\nf();\ncatch err\nres = [strcmp(err.identifier, 'a:b') strcmp(err.message, 'n 1')];\nend",
        {"f.m": "function f\ncellfun(@(k) error('a:b', 'n %d', k), {1});"},
        [1, 1],
    ),
    "command syntax": (
        "f one 'two words' -3 a'b c'd % comment\nf x, f y;",
        {"f.m": "function f(varargin)\npersistent n\nn = [n cellfun(@numel, varargin)]; assignin('caller', 'res', n);"},
        [3, 9, 2, 5, 1, 1],
    ),
    "continuation lines": (
        "a = 1 + ... it's more\n 2;\n"
        "b = [1 2 ... 9\n 3\n 4 5 6 % it's a row\n\n];\nc = {a, ...\n -1};\nres = [a b(:)' c{:}];",
        {},
        [3, 1, 4, 2, 5, 3, 6, 3, -1],
    ),
    "block comments": (
        "a = 1;\n%{\na = 2;\n  %{\n it's\n  %}\na = 3;\n%}\n%{ one line\nb = [4\n%{\n5\n%}\n6];\nres = [a b'];",
        {},
        [1, 4, 6],
    ),
    "line ends of Windows": (
        "res = f(1);",
        {"f.m": "function y = f(x)\r\nif x\r\ny = [1 2\r\n3 4];\r\nend\r\n"},
        [1, 3, 2, 4],
    ),
    "defaults in the header": (
        "res = [f(1) f(1, 5)];",
        {"f.m": "function y = f(a, b = max(2, 3))\ny = a + b;"},
        [4, 6],
    ),
}
DECLARING = (
    "function y = f(v, k, name)\narguments\nv (1,:) double {mustBePositive}\nk = numel(v) % all\n"
    "name char = 'ab'\nend\n"
    "y = [v k numel(name)];\nend"
)
OF_MATLAB = {
    "arguments": ("res = [f([1; 2]) f(3, 4, 'x')];", {"f.m": DECLARING}, [1, 2, 2, 2, 3, 4, 1]),
    "validators": ("try, res = f(-1); catch, res = 0; end", {"f.m": DECLARING}, [0]),
    "exceptions": (
        "e = MException('a:b', 'n = %d', 2);\ntry, throw(e); catch one, end\ntry, one.rethrow(); catch two, end\n"
        "try, throwAsCaller(two); catch three, end\n"
        "res = [isa(three, 'MException') strcmp(three.identifier, 'a:b') strcmp(getReport(three), 'n = 2')];",
        {},
        [1, 1, 1],
    ),
    "a lone message is no template": ("try, error('5%d\\n'); catch e, res = numel(e.message); end", {}, [5]),
    "Octave's constants are free names": ("res = [exist('I') exist('e') exist('pi') > 0];", {}, [0, 0, 1]),
    "a name in a cell": ("n = {'a'; 'b'}; eval([n(2, :) ' = 3;']); s.(n(1, :)) = 4; res = [b s.a];", {}, [3, 4]),
    "a variable is no command": ("x = 5; x -1; res = ans;", {}, [4]),
    "functions follow the script": ("res = f(1);\nfunction y = f(x)\ny = x + 1;\nend", {}, [2]),
    "end reaches through a handle": ("v = 10:10:50; f = @(k) k - 1; res = v(f(end));", {}, [40]),
    "truth values keep their class": ("t = false(1, 3); t(2) = 1; v = 4:6; res = v(t);", {}, [5]),
    "a whole range deletes as a colon": ("res = [1 2; 3 4]; res(1:end, 1) = [];", {}, [2, 4]),
    "an empty list in braces": ("c = {}; res = size({c{:}});", {}, [1, 0]),
    "a range of a range": ("res = 1:2:7:3;", {}, [1, 2, 3]),
    "named arguments": ("f = @(varargin) [numel(varargin{1}) varargin{2}]; res = f(name=3);", {}, [4, 3]),
}


def result(folder, script, files):
    for name, code in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(code.encode())
    return machine_after(script, folder).base.find("res")


@pytest.mark.parametrize("name", SHARED | OF_MATLAB)
def test_programs(name, tmp_path):
    script, files, expected = (SHARED | OF_MATLAB)[name]
    assert numeric(result(tmp_path, script, files)).ravel("F").tolist() == expected


@pytest.mark.parametrize("declared", ["v string", "v (3,1)", "v {mustBeMember(v, 1)}", "options.v = 1"])
def test_a_declaration_that_is_not_applied_leaves_the_argument_unknown(declared, tmp_path):
    code = f"function y = f(v)\narguments\n{declared}\nend\nif v, return, end\ny = 1;\nend"
    assert type(result(tmp_path, "res = f(1);", {"f.m": code})) is Unknown


def test_a_symbol_is_unknown(tmp_path):
    assert "symbolic" in result(tmp_path, "syms x real\nres = x + 1;", {}).reason


def test_an_error_names_its_own_line_after_rethrow(tmp_path):
    with pytest.raises(MatlabError) as raised:
        result(tmp_path, "try\nf();\ncatch e\nrethrow(e);\nend", {"f.m": "function f\nv = 1;\nv(2)"})
    assert (raised.value.place.file, raised.value.place.line) == ((tmp_path / "f.m").as_posix(), 3)
