"""How a result saves and shows itself. That takes the report, a layer above it, so the package's top supplies it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

save: Callable[[Any, Path, bool, Sequence[str]], Path]
as_html: Callable[[Any], str]
plot: Callable[..., Any]
frames: Callable[[Any], dict[str, Any]]
latex: Callable[..., str]
