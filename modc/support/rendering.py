"""The one jinja2 environment."""

from __future__ import annotations

import marshal
from collections.abc import MutableMapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modc import templates
from modc.support.cache import cached, content_key, digest_of

if TYPE_CHECKING:
    import jinja2

TEMPLATES = Path(templates.__file__).parent


@cache
def _environment() -> jinja2.Environment:
    import jinja2

    class CachedLoader(jinja2.BaseLoader):
        """Compiling a template takes longer than filling it."""

        def load(
            self, environment: jinja2.Environment, name: str, globals: MutableMapping[str, Any] | None = None
        ) -> jinja2.Template:
            source = (TEMPLATES / name).read_text(encoding="utf-8")
            key = content_key(jinja2.__version__, digest_of(Path(__file__)), name, source)
            code = cached(f"template_{key}", lambda: marshal.dumps(environment.compile(source, name)))
            return jinja2.Template.from_code(environment, marshal.loads(code), globals or {})

    return jinja2.Environment(
        loader=CachedLoader(),
        autoescape=jinja2.select_autoescape(["html.j2", "svg.j2"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)
