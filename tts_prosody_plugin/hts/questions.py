"""HTS question files: `QS` lines ask yes or no, and Merlin's `CQS` lines pick out a number.

A `QS` pattern matches the whole label. As in Merlin, one with no `*` may match anywhere, or at the
start if its name begins with `LL-`, and a `CQS` that captures no number gives −1.
"""

import fnmatch
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from text_frontend.encoding.decoding import read_text
from tts_prosody_plugin.arrays import Bools, Float32s
from tts_prosody_plugin.errors import ProsodyError

NO_NUMBER = -1.0  # as in Merlin
NUMBER_GROUPS = (r"(\d+)", r"([\d\.]+)", r"([-\d]+)")

_PADDING = re.compile(r'^[\s"]+|[\s"]+$')
_LINE = re.compile(r"""(C?QS)\s+("[^"]*"|'[^']*'|[^\s{"']+)\s*\{([^{}]*)\}""")


@dataclass(frozen=True)
class LabelQuestion:
    """One line of a question file: `kind` is `QS` or `CQS`, and any pattern may match."""

    kind: str
    name: str
    patterns: tuple[str, ...]

    def __str__(self) -> str:
        quote = "'" if '"' in self.name else '"'
        return f"{self.kind} {quote}{self.name}{quote} {{{','.join(self.patterns)}}}"


def read_questions(path: str | Path) -> list[LabelQuestion]:
    """Read a question file, skipping blank lines and comments."""
    questions = [
        parse_question(line, f"{path}, line {number}")
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip() and not line.lstrip().startswith(("#", "//"))
    ]
    if not questions:
        raise ProsodyError(f"{path} holds no questions")
    return questions


def parse_question(line: str, source: str) -> LabelQuestion:
    """Parse one `QS` or `CQS` line; `source` names it in errors."""
    match = _LINE.fullmatch(line.strip())
    if not match:
        raise ProsodyError(f'{source}: expected QS "name" {{pattern,...}}, or CQS with one pattern')
    kind, name, listed = match.groups()
    patterns = tuple(_PADDING.sub("", pattern) for pattern in listed.split(","))
    if not all(patterns):
        raise ProsodyError(f"{source}: the question {name} has an empty pattern")
    if kind == "CQS" and (len(patterns) != 1 or sum(map(listed.count, NUMBER_GROUPS)) != 1):
        groups = " or ".join(NUMBER_GROUPS)
        raise ProsodyError(f"{source}: a CQS takes one pattern, with one of {groups} in it")
    return LabelQuestion(kind, name[1:-1] if name[0] in "\"'" else name, patterns)


class QuestionMatcher:
    """Answers questions about fixed contexts, matching each shared pattern only once."""

    def __init__(self, contexts: Sequence[str]) -> None:
        self._contexts = contexts
        self._matches: dict[str, Bools] = {}

    def answer(self, question: LabelQuestion) -> Float32s:
        """Answer for every context, [contexts]: 0 or 1 for a `QS`, and the number for a `CQS`."""
        if question.kind == "CQS":
            return np.fromiter(map(_number_reader(question.patterns[0]), self._contexts), "float32")
        matches = [self._match(_with_wildcards(p, question.name)) for p in question.patterns]
        return np.asarray(np.any(matches, axis=0), dtype=np.float32)

    def _match(self, pattern: str) -> Bools:
        if pattern not in self._matches:
            inner = pattern[1:-1]
            if pattern == f"*{inner}*" and not {"*", "?"} & set(inner):
                found = [inner in context for context in self._contexts]
            else:
                match = re.compile(fnmatch.translate(pattern.replace("[", "[[]"))).match
                found = [match(context) is not None for context in self._contexts]
            self._matches[pattern] = np.array(found, dtype=bool)
        return self._matches[pattern]


def _with_wildcards(pattern: str, name: str) -> str:
    """Merlin leaves the stars out, and ties its `LL-` questions to the start of the label."""
    if "*" in pattern:
        return pattern
    return f"{pattern}*" if name.startswith("LL-") else f"*{pattern}*"


def _number_reader(pattern: str) -> Callable[[str], float]:
    """Compile a `CQS` pattern to a function that extracts its number, or gives `NO_NUMBER`."""
    group = next(group for group in NUMBER_GROUPS if group in pattern)
    before, after = (
        re.escape(side).replace(r"\*", ".*?") for side in pattern.strip("*").split(group)
    )
    start = "^" if "*" in pattern and not pattern.startswith("*") else ""
    end = "$" if "*" in pattern and not pattern.endswith("*") else ""
    search = re.compile(f"{start}{before}{group}{after}{end}").search

    def read(context: str) -> float:
        match = search(context)
        try:
            return float(match[1]) if match else NO_NUMBER
        except ValueError:  # a lone dash or dot
            return NO_NUMBER

    return read
