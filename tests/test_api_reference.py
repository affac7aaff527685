"""`docs/api.md` says what the docstrings say. Run this file to bring it up to date."""

import ast
import inspect
import re
import textwrap
from pathlib import Path

import text_frontend
import tts_prosody_plugin
from tts_prosody_plugin import Prosody, corpus, hookspecs, training

PAGE = Path(__file__).parents[1] / "docs/api.md"
MARK = "<!-- The rest is made from the docstrings: python tests/test_api_reference.py -->\n"
PACKAGES = (tts_prosody_plugin, text_frontend, corpus, training)
IN_FULL = (Prosody, Prosody.predict)
MOST_FIELDS = 7
SECTION = re.compile(r"^(Args|Returns|Raises|Example):\n", re.MULTILINE)


def one_line(text):
    return " ".join(text.split())


def parsed(item):
    return ast.parse(textwrap.dedent(inspect.getsource(item))).body[0]


def signature(name, node):
    """A call with its defaults, or a small record with its fields."""
    if isinstance(node, ast.ClassDef):
        if made := [m for m in node.body if getattr(m, "name", "") == "__init__"]:
            return signature(name, made[0])
        fields = [f.target.id for f in node.body if isinstance(f, ast.AnnAssign)]
        return f"{name}({', '.join(fields)})" if 0 < len(fields) <= MOST_FIELDS else name
    if any("property" in ast.unparse(decorator) for decorator in node.decorator_list):
        return name
    node.args.args = [a for a in node.args.args if a.arg not in ("self", "cls")]
    for argument in ast.walk(node.args):
        argument.annotation = None
    return f"{name}({ast.unparse(node.args)})"


def in_full(item):
    """A whole docstring in Markdown, but for its example."""
    node = parsed(item)
    summary, *sections = SECTION.split(ast.get_docstring(node))
    yield f"## {item.__qualname__}\n\n`{signature(item.__name__, node)}`\n\n{one_line(summary)}\n"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Returns":
            yield f"- Returns: {one_line(body)}"
        elif title != "Example":
            for entry in map(one_line, re.split(r"\n(?=\S)", textwrap.dedent(body).strip())):
                yield re.sub(r"^(\S+):", rf"- {'Raises ' * (title == 'Raises')}`\1`:", entry)
    yield ""


def in_brief(name, item):
    """A name's first sentence and a link to its source, and the same for its methods."""
    if item is hookspecs.hookimpl:
        yield f"- `{name}`: Marks a plugin's function as one of [the hooks](#hooks)."
        return
    node, source = parsed(item), item.__module__.replace(".", "/")
    source += "/__init__" * (Path(inspect.getfile(item)).stem == "__init__")
    if item in IN_FULL:
        yield f"- [`{name}`](../{source}.py) is described above. Its other methods are:"
    else:
        yield f"- [`{signature(name, node)}`](../{source}.py): {first_line(node)}"
    for method in node.body if isinstance(node, ast.ClassDef) else ():
        public = isinstance(method, ast.FunctionDef) and not method.name.startswith("_")
        if public and getattr(item, method.name) not in IN_FULL:
            yield f"  - `{signature(method.name, method)}`: {first_line(method)}"


def first_line(node):
    return one_line(ast.get_docstring(node).partition("\n\n")[0])


def lines():
    for item in IN_FULL:
        yield from in_full(item)
    for package in PACKAGES:
        yield f"## `{package.__name__}`\n"
        for name in sorted(package.__all__, key=lambda name: name != "Prosody"):
            yield from in_brief(name, getattr(package, name))
        yield ""
    yield "## Hooks\n"
    for name, hook in vars(hookspecs).items():
        if inspect.isfunction(hook):
            yield f"- `{signature(name, parsed(hook))}`: {one_line(hook.__doc__)}"


def page():
    head = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return "\n".join([head + MARK, *lines(), ""])


def test_the_reference_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == page(), "run python tests/test_api_reference.py"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
