"""What the words and marks say of intonation: kinds of question, and asides in brackets."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from tts_prosody_plugin.plan import Plan, Syllable

_PARTICLE = re.compile(r"(?:[吗嗎嘛吧]|(?<![什甚怎那这這多])[么麼])$")
_QUESTION_WORD = re.compile(
    r"[为為]?[什甚][么麼]|怎[么麼]?[样樣]|怎[么麼]|[为為]?啥|咋|[谁誰]|哪(?!怕)[里裡儿兒个個些]?"
    r"|多[少久大长長远遠高重]|(?<![好十])[几幾](?!乎)|[如为為]何|(?<!任)何[时時处處必]|[干幹][吗嗎嘛]"
    r"|[是能可]否|[还還]是|(.)[不没沒]\1"  # alternatives, and the A-not-A form
    r"|\b(?:what|who|whose|which|when|where|why|how)\b",
    re.IGNORECASE | re.ASCII,
)
_WHAT_FOR = re.compile(r"[干幹][吗嗎嘛]$")


class Question(NamedTuple):
    """A question's kind, and for `wh` the syllables of the word that asks."""

    kind: Literal["particle", "wh", "unmarked"]
    focus: range = range(0)


def classify_question(syllables: Sequence[Syllable]) -> Question:
    """Tell a question by its words. A last 吗 wins: in 你有什么事吗 the 什么 means "any"."""
    texts = [s.text if s.kind == "hanzi" else f" {s.text} " for s in syllables]
    owners = [index for index, text in enumerate(texts) for _ in text]
    text = "".join(texts)
    if _PARTICLE.search(text) and not _WHAT_FOR.search(text):
        return Question("particle")
    if found := _QUESTION_WORD.search(text):
        return Question("wh", range(owners[found.start()], owners[found.end() - 1] + 1))
    return Question("particle" if text.endswith("呢") else "unmarked")


def asides(plan: Plan) -> Iterator[range]:
    """The indices of the words in each outermost pair of brackets that closes on its own line."""
    start = plan.words[0].span[0] if plan.words else 0
    last = {mark: plan.text.rfind(mark, 0, start) for mark in "(（)）\n"}
    opened = [0] if max(last["("], last["（"]) > max(last[")"], last["）"], last["\n"]) else []
    for following, word in enumerate(plan.words, 1):
        for mark in word.punctuation:
            if mark == "（":
                opened.append(following)
            elif mark == "）" and opened:
                first = opened.pop()
                if not opened:
                    yield range(first, following)
            elif mark == "\n":
                opened.clear()
