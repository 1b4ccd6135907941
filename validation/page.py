"""A page of results: an introduction, an overview that is derived from the cases' blocks, and one block a case."""

import importlib
import re

from validation.harness import AIM_MISSED, MISSED, NOT_MEASURED, case_names

_OVERVIEW = "overview"
_BLOCK = re.compile(r"<!-- (\w+) -->\n(.*?)\n<!-- end -->\n", re.DOTALL)
_STALE = "**not current**"


def block(package, name, text, rows, machine):
    """A case's title and method, its table, and what gave it."""
    title, _, method = text.strip().partition("\n")
    table = ["| Quantity | Result | Target | |", "| --- | ---: | --- | --- |", *(row.markdown() for row in rows)]
    command = f"`python -m {package} {name}`, on {machine}."
    return "\n\n".join([f"## {title.rstrip('.')}", method.strip(), "\n".join(table), command])


def stale(old, name, reason):
    """A case's earlier block, if it has one, with a notice that it could not be measured again."""
    title, *rest = (old or f"## {name}").split("\n\n")
    notice = f"> This case is {_STALE}: its last run {reason}. Any figures below are from an earlier one."
    return "\n\n".join([title, notice, *(part for part in rest if _STALE not in part)])


def blocks_of(page):
    return {name: text for name, text in _BLOCK.findall(page) if name != _OVERVIEW}


def rebuilt(package, page, new):
    """The page with `new` blocks in place of the old, with none for a case that is gone, and a fresh overview."""
    known, against = blocks_of(page) | new, importlib.import_module(package).AGAINST
    blocks = {name: known.get(name) for name in case_names(package)}
    overview = ["| Case | Checked against | Targets met | Shortfalls |", "| --- | --- | ---: | --- |"]
    overview += [_summary(name, text, against.get(name, "")) for name, text in blocks.items()]
    marked = {_OVERVIEW: "\n".join(overview)} | {name: text for name, text in blocks.items() if text}
    parts = [f"<!-- {name} -->\n{text}\n<!-- end -->" for name, text in marked.items()]
    return "\n\n".join([page.partition("<!-- ")[0].strip(), *parts]) + "\n"


def anchor(heading):
    """A heading's address within its page, as GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def _summary(name, text, against):
    if text is None:
        return f"| `{name}` | {against} | | {NOT_MEASURED} |"
    title = text.partition("\n")[0].removeprefix("## ")
    met, short, group = 0, {MISSED: [], AIM_MISSED: [], NOT_MEASURED: []}, ""
    for line in [line for line in text.splitlines() if line.startswith("| ")][2:]:
        quantity, _, _, verdict = (cell.strip() for cell in line.strip("|").split("|", 3))
        # A label in bold heads the rows that follow it.
        if heading := re.match(r"\*\*(.*?)\*\*", quantity):
            group = heading[1]
        label = quantity.replace("**", "") if heading or not group else f"{group}: {quantity}"
        met += verdict.startswith("met")
        for mark in filter(verdict.__contains__, short):
            short[mark].append(label)
    targets = met + len(short[MISSED])
    notes = [_STALE] if _STALE in text else []
    notes += [f"{mark} ({'; '.join(labels)})" for mark, labels in short.items() if labels]
    score = f"{met} of {targets}" if targets else "none set"
    return f"| [{title}](#{anchor(title)}) | {against} | {score} | {'; '.join(notes)} |"
