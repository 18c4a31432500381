"""The same model in other units, with its equations multiplied, rearranged and reordered."""

import re

import numpy as np

NAME = re.compile(r"STEADY_STATE\((\w+)\)|\b([A-Za-z_]\w*)(\([-+]?\d+\))?")


class Rewriting:
    """Variable x becomes `units[x]` times itself. Without a seed, nothing changes."""

    def __init__(self, names, seed=None):
        self.random = None if seed is None else np.random.default_rng(seed)
        self.units = {name: self.power_of_ten(-6, 9) for name in names}

    def power_of_ten(self, low, high):
        return 1.0 if self.random is None else float(10 ** self.random.uniform(low, high))

    def expression(self, text):
        def measured(found):
            name = found[1] or found[2]
            return f"({found[0]}/{self.units[name]!r})" if name in self.units else found[0]

        return NAME.sub(measured, text)

    def equation(self, text):
        """`[tags] left = right ⟂ x >= bound`, where the tags and the condition are optional."""
        tags, left, right, condition = re.fullmatch(r"(\[.*?\])?(.*?) = (.*?)(?: ⟂ (.*))?", text).groups()
        left, right, factor = self.expression(left), self.expression(right), self.power_of_ten(-8, 8)
        forms = [f"{factor}*({left}) = {factor}*({right})", f"{factor}*({left} - ({right})) = 0"]
        forms.append(f"0 = {factor}*({right}) - {factor}*({left})")
        written = f"{left} = {right}" if self.random is None else forms[self.random.integers(len(forms))]
        if condition:
            name, sign, bound = condition.split(maxsplit=2)
            written += f" ⟂ {name} {sign} ({bound})*{self.units[name]!r}"
        return f"{tags or ''} {written};"

    def block(self, equations):
        order = range(len(equations)) if self.random is None else self.random.permutation(len(equations))
        return "\n".join(self.equation(equations[row]) for row in order)

    def file(self, template):
        """In the template, `{x}` is the unit of x."""

        def model(found):
            return f"{found[1]}\n{self.block([part.strip() for part in found[2].split(';') if part.strip()])}\nend;"

        text = re.sub(r"(\bmodel(?:\(.*?\))?;)(.*?)\bend;", model, template, flags=re.S)
        text = re.sub(r"\b(bind|relax) (.*?);", lambda found: f"{found[1]} {self.expression(found[2])};", text)
        return re.sub(r"\{(\w+)\}", lambda found: repr(self.units[found[1]]), text)

    def restored(self, frame):
        """A table with a column for each variable, in the original units."""
        return frame / [self.units.get(name, 1.0) for name in frame.columns]
