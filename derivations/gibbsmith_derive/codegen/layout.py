"""Break a long formula into lines, one term to a line, so that a changed term changes one."""

from collections.abc import Iterator

_WIDTH = 96


def lines(head: str, text: str, indent: int, step: int = 4) -> list[str]:
    """``head`` and ``text``. Every break lies within brackets, as Python needs."""
    if indent + len(head + text) > _WIDTH and _split(text, (" + ", " - "))[1:]:
        return _bracketed(head + "(", text, ")", indent, step)
    return _broken(head + text, indent, step)


def _broken(text: str, indent: int, step: int) -> list[str]:
    groups = list(_groups(text))
    if indent + len(text) <= _WIDTH or not groups:
        return [" " * indent + text]
    start, end = max(groups, key=lambda group: group[1] - group[0])
    if end - start < 12:
        return [" " * indent + text]
    return _bracketed(text[: start + 1], text[start + 1 : end], text[end:], indent, step)


def _bracketed(head: str, inside: str, tail: str, indent: int, step: int) -> list[str]:
    body = []
    arguments = _split(inside, (", ",))
    fits = indent + step + len(inside) <= _WIDTH and len(arguments) > 1
    for index, argument in enumerate([inside] if fits else arguments):
        argument = argument.removeprefix(", ") + "," * (not fits and index < len(arguments) - 1)
        short = len(arguments) > 1 and indent + step + len(argument) <= _WIDTH
        for term in [argument] if short else _split(argument, (" + ", " - ")):
            body += _broken(term.strip(), indent + step, step)
    return [*_broken(head, indent, step), *body, *_broken(tail, indent, step)]


def _groups(text: str) -> Iterator[tuple[int, int]]:
    """Where each outermost pair of brackets opens and closes."""
    depth = start = 0
    for position, letter in enumerate(text):
        if letter == "(":
            start, depth = start if depth else position, depth + 1
        elif letter == ")" and depth:
            depth -= 1
            if not depth:
                yield start, position


def _split(text: str, marks: tuple[str, ...]) -> list[str]:
    """Before each mark that no bracket encloses."""
    cuts, depth = [0], 0
    for position, letter in enumerate(text):
        depth += (letter == "(") - (letter == ")")
        if not depth and text.startswith(marks, position):
            cuts.append(position)
    return [text[start:end] for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True)]
