"""The options that a file gives Dynare's command line in its first line: `// --+ options: nostrict, -DN=3 +--`."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from modc.errors import Place, UnsupportedError
from modc.syntax.macro.expand import read_define
from modc.syntax.source import read_text

HEADER = re.compile(r"\s*(?://|%)\s*--\+\s*options:(.*?)\+--")
WITHOUT_EFFECT = """noclearall onlyclearglobals debug notmpterms savemacro linemacro nolinemacro noemptylinemacro nolog
    params_derivs_order nowarn json jsonstdout jsonderivsimple warn_uninit console nograph nointeractive nopathchange
    nopreprocessoroutput mexext matlabroot fast minimal_workspace compute_xrefs stochastic use_dll nocommutativity
    transform_unary_ops parallel parallel_slave_open_mode parallel_follower_open_mode conffile notime""".split()


@dataclass(eq=False, repr=False)
class Header:
    defines: dict[str, object] = field(default_factory=dict)
    include: list[Path] = field(default_factory=list)
    strict: bool = True


def read_header(path: Path) -> Header:
    line = read_text(path).partition("\n")[0]
    found = HEADER.match(line)
    options = re.findall(r'(?:"[^"]*"|\[[^]]*\]|[^\s,])+', found[1]) if found else ()
    return read_flags(options, path.parent, lambda name: Place(str(path), 1, line.index(name) + 1, line))


def read_flags(options: Iterable[str], folder: Path, place_of: Callable[[str], Place]) -> Header:
    """Those of the command `dynare`."""
    header = Header()
    for option in options:
        name, given, value = option.partition("=")
        if name.startswith("-D"):
            header.defines[name[2:]] = read_define(value if given else "1")
        elif name.startswith("-I"):
            header.include.append(folder / option[2:].strip('"'))
        elif name == "nostrict":
            header.strict = False
        elif name not in WITHOUT_EFFECT:
            raise UnsupportedError(f"modc does not have Dynare's option `{name}`", place_of(name))
    return header
