"""The function reference, generated from the registry as Markdown and as a page for the ribbon."""

import html
from collections.abc import Iterator

from xlcds.excel.registry import WorksheetFunction, registry
from xlcds.tables.references import typed


def example_formula(function: WorksheetFunction) -> str:
    call = f"{function.name}({','.join(map(typed, function.example.arguments))})"
    at = function.example.at
    return f"={call}" if at is None else f"=INDEX({call},{at[0] + 1},{at[1] + 1})"


def _signature(function: WorksheetFunction) -> str:
    names = (f"[{each.name}]" if each.optional else each.name for each in function.arguments)
    return f"{function.name}({', '.join(names)})"


def _outcome(function: WorksheetFunction) -> str:
    expected = function.example.expected
    shown = f"{expected:.8g}" if isinstance(expected, float) else str(expected) or "empty text"
    return f"gives {shown} ({function.example.source})."


def _helps(function: WorksheetFunction) -> Iterator[tuple[str, str]]:
    yield from ((each.name, each.arg.help) for each in function.arguments if each.name != "options")
    yield from ((f"{key}=", arg.help) for key, arg in function.option_keys.items())


def reference_markdown() -> str:
    """Help that three or more functions share is given once, at the top."""
    functions = registry().values()
    every = [pair for function in functions for pair in _helps(function)]
    shared: dict[str, str] = {}
    for name, text in sorted(set(every), key=lambda pair: (-every.count(pair), pair)):
        if every.count((name, text)) >= 3:
            shared.setdefault(name, text)
    lines = [
        "# Function reference\n",
        "Generated from the registry by `python -m tests.regenerate`. The tests run every example.",
        "[Conventions](conventions.md) has the rules that all functions follow.\n",
        " · ".join(f"[{each.name}](#{each.name.lower()})" for each in functions),
        "\n## Recurring arguments and options\n",
        "A name that ends in `=` is a key of `options`.\n",
        "| Name | Meaning |\n|---|---|",
        *(
            f"| `{name}` | {text} |"
            for name, text in sorted(shared.items(), key=lambda p: ("=" in p[0], p))
        ),
    ]
    for function in functions:
        lines += [f"\n## {function.name}\n", f"`{_signature(function)}`\n", function.doc + "\n"]
        own = [f"- `{name}` {text}" for name, text in _helps(function) if shared.get(name) != text]
        if function.option_keys:
            own.append("- Options: " + ", ".join(f"`{key}`" for key in function.option_keys))
        lines += [*own, ""] if own else []
        lines += [f"```\n{example_formula(function)}\n```", _outcome(function)]
    return "\n".join(lines) + "\n"


def reference_html() -> str:
    parts = [
        "<!doctype html><meta charset=utf-8><title>xlcds functions</title>",
        "<style>body{font:15px Calibri,sans-serif;max-width:60em;margin:2em auto}"
        "h1,h2{color:#1F3A5F}td{padding:2px 12px 2px 0;vertical-align:top}"
        "code{overflow-wrap:anywhere}</style>",
        "<h1>xlcds functions</h1>",
        " ".join(f'<a href="#{name}">{name}</a>' for name in registry()),
    ]
    for name, function in registry().items():
        rows = (f"<tr><td><b>{key}<td>{html.escape(text)}" for key, text in _helps(function))
        parts += [
            f'<h2 id="{name}">{name}</h2><code>{_signature(function)}</code>',
            f"<p>{html.escape(function.doc)}<table>{''.join(rows)}</table>",
            f"<p><code>{html.escape(example_formula(function))}</code>",
            html.escape(_outcome(function)),
        ]
    return "\n".join(parts)
