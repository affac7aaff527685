"""The front end's pipeline: markup, constraints, tokenisation, G2P, word merging and assembly."""

from collections.abc import Iterable

from text_frontend.analysis import Analysis, Override, TextError
from text_frontend.g2p import polyphones
from text_frontend.lexicon import Lexicon, LexiconSource
from text_frontend.markup import Markup, read_markup
from text_frontend.markup.shown import ShownText
from text_frontend.steps import host
from text_frontend.steps.assembly import assemble
from text_frontend.steps.constraints import checked_overrides, collect_constraints
from text_frontend.steps.resegmentation import resegment
from text_frontend.steps.tagging import tag_sequences
from text_frontend.steps.tokenization import tokenize
from text_frontend.steps.word_merging import merge_words
from text_frontend.token_sequence import TokenSequence


class Frontend:
    """Mandarin text analysis: normalisation, segmentation, tagging and grapheme to phoneme.

    One instance serves any number of threads.

    Args:
        lexicon: The user's own readings: a `Lexicon`, or the file or mapping to make one from.

    Raises:
        TextError: The lexicon cannot be read, or has a bad entry.

    Example:
        >>> [syllable.pinyin for syllable in Frontend().analyze("你好，2个").syllables]
        ['ni2', 'hao3', 'liang3', 'ge4']
    """

    def __init__(self, lexicon: Lexicon | LexiconSource | None = None) -> None:
        self.lexicon = (
            lexicon if lexicon is None or isinstance(lexicon, Lexicon) else Lexicon(lexicon)
        )

    def analyze(
        self,
        text: str,
        overrides: Iterable[Override] = (),
        *,
        markup: Markup = "auto",
        unwrap: bool = False,
    ) -> Analysis:
        """Analyse any string into words, parts of speech and readings.

        Args:
            text: Mandarin, with or without English. It may hold break marks, `#1` to `#4`, and
                inline readings such as `单{shan4}`.
            overrides: How to read particular spans. They win over inline readings and the lexicon.
            markup: `auto` reads Markdown, HTML and LaTeX as what they show. `marks` takes them as
                text, and `none` takes break marks and inline readings as text too.
            unwrap: A single line end is only layout.

        Returns:
            The words, with tone sandhi applied. What cannot be spoken is listed in `warnings`.

        Raises:
            TextError: `text` is not a string; or overrides overlap, lie outside the text, or have
                pinyin that is malformed or does not fit their span; or `markup` is unknown.
        """
        return _analyses([self._tokenized(text, overrides, markup, unwrap)])[0]

    def analyze_batch(
        self, texts: Iterable[str], *, markup: Markup = "auto", unwrap: bool = False
    ) -> list[Analysis]:
        """Analyse many texts, faster than one by one.

        Args:
            texts: Each as for `analyze`.
            markup: Which markup is read, as for `analyze`.
            unwrap: A single line end is only layout.

        Returns:
            The analyses that `analyze` would give, in order.

        Raises:
            TextError: As for `analyze`, or if `texts` is one string.
        """
        if isinstance(texts, str):
            raise TextError("analyze_batch takes a list of texts, not one text")
        return _analyses([self._tokenized(text, (), markup, unwrap) for text in texts])

    def adopt(
        self,
        text: str | host.HostWords,
        *,
        tags: Iterable[str] | None = None,
        pinyin: host.HostPinyin | None = None,
        sandhi: bool = True,
    ) -> Analysis:
        """Take the analysis of a host front end or a corpus, and fill in what it leaves out.

        Args:
            text: A string, which we segment, or a list of words or of (word, tag) pairs. Either
                may hold `#1` to `#4` marks.
            tags: A part of speech for each word of the list.
            pinyin: One item for each Mandarin syllable, in a list or a space-separated string. It
                may repeat the text's other characters, as pypinyin does.
            sandhi: Whether to apply our tone sandhi to `pinyin`. If False, it is taken as spoken.

        Returns:
            An analysis as from `analyze`. For a list, spans index the words laid end to end, with
            a space where two Latin words or two numbers would touch.

        Raises:
            TextError: The tags do not match the words; or the pinyin is malformed, has no tones,
                or is longer or shorter than the text.

        Example:
            >>> analysis = Frontend().adopt(["你好", "吗"], pinyin="ni3 hao3 ma5")
            >>> [syllable.pinyin for syllable in analysis.syllables]
            ['ni2', 'hao3', 'ma5']
        """
        if isinstance(text, str) and tags is not None:
            raise TextError("tags need a list of words, not one string")
        words = None if isinstance(text, str) else host.concatenate(text, tags)
        source = words.text if words else str(text)
        constraints = collect_constraints(source, (), self.lexicon)
        constraints.clause_spaces = False
        constraints.word_starts = set(words.starts if words else ())
        sequence = tokenize(source, constraints)
        _read([sequence])
        if pinyin is not None:
            host.apply_pinyin(
                sequence, source, pinyin, sandhi, [*constraints.readings, *constraints.forced]
            )
        if words:
            host.apply_tags(sequence, words)
        merge_words(sequence)
        return assemble(source, sequence)

    def _tokenized(
        self, text: str, overrides: Iterable[Override], markup: Markup, unwrap: bool
    ) -> tuple[ShownText, TokenSequence]:
        """The steps before the tagger."""
        if not isinstance(text, str):
            raise TextError(f"the text must be a string, not {type(text).__name__}")
        overrides = checked_overrides(text, overrides)
        shown = read_markup(text, markup, unwrap, overrides)
        constraints = collect_constraints(shown.text, shown.moved(overrides), self.lexicon)
        constraints.readings |= shown.readings()
        constraints.overrides += shown.variables()
        return shown, tokenize(shown.text, constraints)


def _read(sequences: list[TokenSequence]) -> None:
    """Tag, mend the words, and choose readings. Each step takes every text in turn, to be quick."""
    tag_sequences(sequences)
    for sequence in sequences:
        resegment(sequence)
    polyphones.assign_readings(sequences)


def _analyses(texts: list[tuple[ShownText, TokenSequence]]) -> list[Analysis]:
    """The tagger and the steps after it."""
    _read([sequence for _, sequence in texts])
    for _, sequence in texts:
        merge_words(sequence)
    return [shown.in_source(assemble(shown.text, sequence)) for shown, sequence in texts]
