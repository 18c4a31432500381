"""Random MATLAB programs of one line. `python tests/matlab_programs.py COUNT SEED` compares them with Octave.

With a file after the seed it stores the programs that are not refused, for matlab_oracle.py to answer. Each statement
is run as it is drawn, so that the next can fit the variables. Some that fail are kept, and end their program.
"""

import random
import re
import sys
from pathlib import Path

from matlab_oracle import is_as_expected, octave_answers, report, verdict
from modc.errors import ModcError
from modc.matlab import values
from modc.matlab.budget import Budget
from modc.matlab.machine import Machine
from modc.matlab.problems import Lost, MatlabError, Unevaluable

# `<kind>` is drawn from the forms of that kind, and `$kind` is a variable that holds one. Within one form, `$A1` is
# always the same array, `#` an index that fits it, `#r` and `#c` fit its rows and columns, and `@` has its size.
FORMS = {
    "count": "0 ¦ 1 ¦ 2 ¦ 2 ¦ 3 ¦ 3",
    "small": "1 ¦ 2 ¦ 3",
    "literal": "0 ¦ 1 ¦ 2 ¦ 3 ¦ 4 ¦ 7 ¦ -1 ¦ -3 ¦ 0.5 ¦ 2.5 ¦ -1.5 ¦ 10",
    "field": "p ¦ q ¦ r",
    "compare": "< ¦ > ¦ <= ¦ >= ¦ == ¦ ~=",
    "operator": "+ ¦ - ¦ .*",
    "number": """<literal> ¦ <literal> ¦ $number ¦ $number ¦ $M1(#1) ¦ $M1(#r1, #c1)
        ¦ (<number> <operator> <number>) ¦ <number> / 4 ¦ (<number>)^2 ¦ -(<number>) ¦ numel(<any>)
        ¦ size(<any>, <small>) ¦ length(<any>) ¦ ndims(<any>) ¦ sum($M1(:)) ¦ mod(<number>, <small>)
        ¦ floor(<number>) ¦ max(<number>, <number>) ¦ nnz(<mask>) ¦ $handle(<number>) ¦ feval(<handle>, <number>)
        ¦ (<truth> + <number>) ¦ eval('<literal> * <literal>')""",
    "truth": """true ¦ false ¦ (<number> <compare> <number>) ¦ isempty(<any>) ¦ (<truth> && <truth>) ¦ ~<truth>
        ¦ (<truth> || <truth>) ¦ strcmp(<text>, <text>) ¦ isfield(<struct>, '<field>') ¦ isequal(<any>, <any>)
        ¦ ischar(<any>) ¦ iscell(<any>) ¦ isnumeric(<any>) ¦ islogical(<any>) ¦ any($M1(:) > 1) ¦ isscalar(<any>)""",
    "matrix": """$matrix ¦ $matrix ¦ $matrix ¦ [<number>, <number>, <number>]
        ¦ [<literal> <literal>; <literal> <number>] ¦ [<number>; <number>] ¦ (<count>:<count>)
        ¦ (<literal>:-0.5:<literal>) ¦ (1:4) ¦ [] ¦ zeros(<count>, <count>) ¦ ones(<small>, <count>)
        ¦ full(eye(<small>)) ¦ reshape(1:6, 2, 3) ¦ reshape(1:12, 2, [], 2) ¦ [1 NaN Inf] ¦ $M1(#) ¦ $M1(#)
        ¦ $M1(#r, #c) ¦ $M1(#r, #c) ¦ $M1(#r, #c, #1) ¦ $F1($F1 <compare> <number>) ¦ (<matrix>)'
        ¦ ($M1 <operator> @) ¦ (<matrix> <operator> <number>) ¦ (<matrix> <operator> <matrix>) ¦ ($M1' * $M1)
        ¦ (<number> * <matrix>) ¦ (<matrix>).^2 ¦ (<matrix> ./ 2) ¦ [$M1, @] ¦ [$M1; @] ¦ [<matrix>, <matrix>]
        ¦ [<matrix>; <matrix>] ¦ cat(3, $M1, @) ¦ <reducer>(<matrix>) ¦ <along>(<filled>, <small>)
        ¦ <each>(<matrix>) ¦ repmat(<matrix>, <small>, <count>) ¦ size(<any>) ¦ find(<filled> > 1) ¦ double(<text>)
        ¦ (<mask> + 0) ¦ kron(<matrix>, [1 2]) ¦ cellfun(@numel, <cell>) ¦ arrayfun(<handle>, <matrix>)
        ¦ max(<matrix>, <number>) ¦ permute(<matrix>, [2 1 3]) ¦ real(<complex>) ¦ imag(<complex>)""",
    "filled": "$F1 ¦ $F1 ¦ [<number>, 2; 0, 2] ¦ <number> ¦ unique(<filled>) ¦ $F1(:, :, 1)'",
    "reducer": "sum ¦ prod ¦ max ¦ min ¦ cumsum ¦ sort ¦ diff ¦ fliplr ¦ flipud ¦ diag ¦ triu ¦ squeeze",
    "along": "sum ¦ cumsum ¦ prod ¦ sort ¦ cumprod",
    "each": "abs ¦ round ¦ fix ¦ ceil ¦ sign ¦ -",
    "complex": """(<number> + 2i) ¦ [1i, <number>] ¦ $complex ¦ (<complex>)' ¦ (<complex>).' ¦ conj(<complex>)
        ¦ (<complex> <operator> <complex>) ¦ (<complex> * <literal>) ¦ sqrt([-4 9])""",
    "mask": """$mask ¦ (<matrix> <compare> <number>) ¦ ($M1 <compare> @) ¦ ~<mask> ¦ [<truth>, <truth>]
        ¦ isnan(<matrix>) ¦ ($M1 > 0 & $M1 < 3) ¦ (<mask> | <truth>) ¦ any(<mask>) ¦ all(<filled> > 0, <small>)
        ¦ (<text> == 'a') ¦ ismember(<matrix>, [1 2]) ¦ cellfun(@isempty, {<any>, []}) ¦ true(<small>, <count>)""",
    "word": "'a' ¦ 'abc' ¦ 'b a' ¦ 'it''s' ¦ 'Xy' ¦ ''",
    "text": """<word> ¦ <word> ¦ $text ¦ $text ¦ [<text>, <text>] ¦ [<word> ' ' <word>] ¦ $T1(#1) ¦ $T1(end:-1:1)
        ¦ upper(<text>) ¦ num2str(<literal>) ¦ int2str(<literal>) ¦ sprintf('%d-%s', <small>, <word>)
        ¦ strrep(<text>, 'a', 'zz') ¦ strtrim(<text>) ¦ class(<any>) ¦ mat2str([<literal> <literal>])""",
    "chars": "char(<word>, <word>) ¦ ['ab'; 'cd'] ¦ $chars ¦ (<chars>)' ¦ $H1(#r, #c) ¦ [$H1; $H1] ¦ $T1(#)",
    "cell": """$cell ¦ $cell ¦ {<any>, <any>} ¦ {<any>; <any>} ¦ {<number>, <text>; <any>, []} ¦ {}
        ¦ cell(<count>, <count>) ¦ $C1(#) ¦ $C1(#r, #c) ¦ [<cell>, <cell>] ¦ [$C1; $C1] ¦ [<cell>, {<any>}]
        ¦ {$C1{#}, 1} ¦ (<cell>)' ¦ {$struct.<field>, 1} ¦ num2cell(<matrix>) ¦ fieldnames(<struct>)
        ¦ struct2cell(<struct>) ¦ cellstr(<chars>) ¦ cellfun(@(e) {e}, <cell>, 'UniformOutput', false)
        ¦ strsplit('a,b,c', ',')""",
    "struct": """$struct ¦ $struct ¦ struct('p', <matrix>, 'q', <text>) ¦ struct('p', <cell>)
        ¦ struct('p', {1, 2, 3}) ¦ struct('q', {}) ¦ $S1(#) ¦ [$S1, $S1(1)] ¦ [$S1(1); $S1(:)]
        ¦ rmfield(<struct>, '<field>')""",
    "handle": "@(t) t + <number> ¦ @(t) <literal> * t ¦ @abs ¦ @(varargin) numel(varargin) ¦ $handle",
    "any": """<number> ¦ <matrix> ¦ <matrix> ¦ <text> ¦ <cell> ¦ <struct> ¦ <mask> ¦ <chars> ¦ <complex> ¦ $C1{#1}
        ¦ $C1{#r1, #c1} ¦ $S1(#1).<field> ¦ $S1(end).('<field>')""",
    "name": "a ¦ b ¦ c ¦ d ¦ g ¦ h",
    "simple": """<name> = <any>; ¦ <name> = <any>; ¦ <name> = <matrix>; ¦ <name> = <cell>; ¦ <name> = <struct>;
        ¦ <name> = <handle>; ¦ <name> = $matrix; ¦ $M1(#) = <number>; ¦ $M1(#r, #c) = <number>; ¦ $M1(#) = <matrix>;
        ¦ $M1(#r, #c) = <matrix>; ¦ $M1(:) = @; ¦ $M1(#r1, :) = $M1(#r1, :) * 2; ¦ $M1(end + <small>) = <number>;
        ¦ $M1(end + 1, :) = <number>; ¦ $M1(:, end + 1) = $M1(:, 1); ¦ $M1(<small>, <small>, <small>) = <number>;
        ¦ $M1($M1 <compare> <number>) = <number>; ¦ $M1(#) = []; ¦ $M1(#r, :) = []; ¦ $M1(:, #c) = [];
        ¦ $M1 += <number>; ¦ $M1(#1) = <truth>; ¦ $M1(#1) = 2i; ¦ $L1(#) = <truth>; ¦ $T1(#) = 'z'; ¦ $T1(#) = [];
        ¦ $H1(#r, :) = '-'; ¦ $C1{#1} = <any>; ¦ $C1{end + 1} = <any>; ¦ $C1(#) = {<any>}; ¦ $C1(#) = [];
        ¦ $C1{<small>, <small>} = <any>; ¦ $C1{end + 1}(<small>) = <number>; ¦ $C1{end + 1}.<field> = <any>;
        ¦ $C1(#r, :) = []; ¦ $S1(#) = []; ¦ $S1(#1).<field> = <any>; ¦ $S1(end + 1).<field> = <any>;
        ¦ $S1(#1).('<field>') = <any>; ¦ $S1(#1) = $S1(1); ¦ [$S1.<field>] = deal(<any>); ¦ u.<field> = <any>;
        ¦ u.v(<small>) = <number>; ¦ u.w{<small>} = <any>; ¦ u.s(<small>).<field> = <any>;
        ¦ n(:, <small>) = <matrix>; ¦ n(<small>, :) = <matrix>; ¦ [<name>, k] = max(<matrix>);
        ¦ [~, k] = sort(<matrix>); ¦ [m, k] = size(<any>); ¦ [m, k] = deal(<any>, <any>); ¦ [m, k] = $C1{:};
        ¦ [m, k] = find(<filled> < 3); ¦ eval(['v' int2str(<small>) ' = <literal>;']);""",
    "statement": """<simple> ¦ <simple> ¦ <simple> ¦ <simple> ¦ <simple> ¦ <simple> ¦ <simple> ¦ clear <name>;
        ¦ if <truth>, <statement> end, ¦ if (<truth>) <simple> elseif <mask>, <simple> else <simple> end;
        ¦ for i = 1:<small>, <statement> j = i; end, ¦ for o = 1:<count>, <simple> end,
        ¦ for i = [<number>, 2; 3, 4], <simple> j = i; end,
        ¦ for i = 1:3, if <truth>, continue; end, <simple> if i > 1, break; end, j = i; end,
        ¦ j = 0; while j < 2, j = j + 1; <simple> end, ¦ try, <simple> error('a:b', 'n%d', 1); catch, j = 5; end,
        ¦ try, error('a:b', 'n%d', <small>); catch e, j = [e.identifier e.message]; end,
        ¦ switch <number>, case {1, 2}, <simple> case 0, <simple> otherwise, <simple> end,
        ¦ switch <word>, case 'a', <simple> case {'abc', 'Xy'}, <simple> end,""",
}
FORMS = {kind: [form.strip() for form in forms.split("¦")] for kind, forms in FORMS.items()}
LETTERS = {"M": "matrix", "F": "filled", "C": "cell", "S": "struct", "T": "text", "H": "chars", "L": "mask"}
HOLE = re.compile(r"<(\w+)>|\$([A-Z])1|\$([a-z]+)|#([rc]?)(1?)|@(?=[\s,;)\]])")
COMPOUND = re.compile(r"<(any|number|truth|matrix|filled|complex|mask|text|chars|cell|struct|statement)>")
PLAIN = {
    "mask": "[true false]",
    "complex": "2i",
    "cell": "{1}",
    "struct": "struct('p', 1)",
    "simple": "",
    "statement": "",
}
KEPT = "a b c d g h j k m n u v1 v2 v3".split()


class NoFit(Exception):
    pass


def kind_of(value):
    if type(value) is float:
        return "number"
    if isinstance(value, str):
        return "text"
    if isinstance(value, values.Handle):
        return "handle"
    return dict(zip("fcbUOV", "matrix complex mask chars cell struct".split(), strict=True))[
        values.array(value).dtype.kind
    ]


class Writer:
    def __init__(self, chance):
        self.chance, self.variables = chance, {}

    def variable(self, kind):
        """ "filled" is for where Octave and MATLAB give empty results of different sizes."""
        held = {name: value for name, value in self.variables.items() if kind != "filled" or values.count_of(value)}
        if not (names := [name for name, value in held.items() if kind_of(value) == kind.replace("filled", "matrix")]):
            raise NoFit
        return self.chance.choice(names)

    def index(self, length, single):
        i, j = (self.chance.randint(1, max(1, length)) for _ in "ij")
        if single:
            return self.chance.choice([f"{i}", f"{i}", "end"])
        mask = " ".join(self.chance.choice(["true", "false"]) for _ in range(min(length, 6)))
        several = [
            f"[{i} {j}]",
            f"[{i}; {j}]",
            f"{i}:{j}",
            f"{i}:end",
            f"[{mask}]",
            "end:-1:1",
            "[]",
            f"[1 {i}; {j} 1]",
        ]
        return self.chance.choice([f"{i}", "end", ":", ":", *several])

    def draw(self, kind, depth=0):
        for _ in range(30):
            form = self.chance.choice(FORMS[kind])
            if depth < 2 + self.chance.random() * 2 or not COMPOUND.search(form) or kind == "any":
                try:
                    return self.filled(form, depth)
                except NoFit:
                    continue
        return PLAIN.get(kind, "1")

    def filled(self, form, depth):
        letter = re.search(r"\$([A-Z])1", form)
        subject = self.variable(LETTERS[letter[1]]) if letter else None
        shape = values.shape_of(self.variables[subject]) if subject else (2, 2)

        def fill(hole):
            if hole[1]:
                return self.draw(hole[1], depth + 1)
            if hole[2] or hole[3]:
                return subject if hole[2] else self.variable(hole[3])
            if hole[0] == "@":
                return f"reshape(1:numel({subject}), size({subject}))"
            return self.index({"r": shape[0], "c": shape[1], "": shape[0] * shape[1]}[hole[4]], hole[5])

        return HOLE.sub(fill, form)

    def runs(self, statement, machine):
        frame = machine.base
        frame.variables = dict(self.variables)
        machine.host.skipped.clear()
        try:
            with machine.running():
                machine.evaluate(statement, frame)
        except (MatlabError, Unevaluable, Lost, ModcError):
            return False
        if machine.host.skipped or any(values.count_of(value) > 60 for value in frame.variables.values()):
            return False
        self.variables = {name: value for name, value in frame.variables.items() if name in KEPT}
        return True

    def program(self, machine):
        machine.budget, statements, wanted = Budget(), [], self.chance.randint(4, 9)
        while len(statements) < wanted:
            statement = self.draw("statement") if len(statements) > 1 else self.filled("<name> = <any>;", 0)
            if self.runs(statement, machine):
                statements.append(statement)
            elif len(statements) > 2 and self.chance.random() < 0.1:
                statements.append(statement)
                break
        return " ".join([*statements, f"res = {{{', '.join(sorted(self.variables))}}};"])


def programs(count, seed):
    chance, machine = random.Random(seed), Machine(Path())
    return [Writer(chance).program(machine) for _ in range(count)]


if __name__ == "__main__":
    drawn = programs(int(sys.argv[1]), int(sys.argv[2]))
    answers = octave_answers(drawn)
    report(drawn, answers)
    for file in sys.argv[3:]:
        kept = [p for p, a in zip(drawn, answers, strict=True) if is_as_expected(p, a, verdict(p, a)[0])]
        Path(file).write_text("\n".join([f"% From tests/matlab_programs.py {sys.argv[1]} {sys.argv[2]}", *kept, ""]))
