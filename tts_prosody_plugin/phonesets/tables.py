"""How our phones are written in other sets. `*` is where the tone goes."""

from collections.abc import Mapping


def _table(text: str) -> Mapping[str, str]:
    return dict(entry.strip().split(maxsplit=1) for entry in text.split(","))


IPA = _table("""
    b p, p pʰ, m m, f f, d t, t tʰ, n n, l l, g k, k kʰ, h x, j tɕ, q tɕʰ, x ɕ,
    zh ʈʂ, ch ʈʂʰ, sh ʂ, r ʐ, z ts, c tsʰ, s s,
    a a*, o o*, e ɤ*, ea ɛ*, ai ai*, ei ei*, ao au*, ou ou*,
    an a* n, en ə* n, ang a* ŋ, eng ə* ŋ, ong ʊ* ŋ, er ɚ*,
    i i*, ia j a*, io j o*, ie j e*, iao j au*, iou j ou*,
    ian j ɛ* n, in i* n, iang j a* ŋ, ing i* ŋ, iong j ʊ* ŋ,
    u u*, ua w a*, uo w o*, uai w ai*, uei w ei*,
    uan w a* n, uen w ə* n, uang w a* ŋ, ueng w ə* ŋ,
    v y*, ve ɥ e*, van ɥ ɛ* n, vn y* n, ii ɹ̩*, iii ɻ̩*, nn n̩*, mm m̩*, rr ɻ
""")
IPA_TONES = ("˥", "˧˥", "˨˩˦", "˥˩", "")

MFA_IPA = {
    **IPA,
    **_table("""
        e o*, ea e*, ai aj*, ei ej*, ao aw*, ou ow*, eng o* ŋ, ong u* ŋ, er o* ɻ,
        iao j aw*, iou j ow*, ian j e* n, iong j u* ŋ, uai w aj*, uei w ej*, van ɥ e* n,
        ii z̩*, iii ʐ̩*
    """),
}
MFA_FUSED_ONSETS = {
    "i": _table("b pʲ, p pʲ, m mʲ, d tʲ, t tʲ, n ɲ, l ʎ"),
    "y": _table("n ɲ, l ʎ"),
    "u": _table("b pʷ, p pʷ, d tʷ, t tʷ, g kʷ, k kʷ, h xʷ"),
    "j": _table("j tɕ, q tɕʰ, x ɕ"),
    "ɥ": _table("j tɕʷ, q tɕʷ, x ɕʷ"),
    "w": _table("h xʷ"),
}
"""An initial's form by the sound that follows it. A glide then vanishes into it."""

MFA_PINYIN = _table("""
    an a* n, en e* n, ang a* ng, eng e* ng, ong o* ng, er e* r, io iou*,
    ian ia* n, in i* n, iang ia* ng, ing i* ng, iong io* ng,
    uan ua* n, uen ue* n, uang ua* ng, ueng ue* n, van va* n, vn v* n, iii ii*, rr r
""")
FASTSPEECH2 = _table("er e* rr")
MTTS = _table("ii ic*, iii ih*, rr er5")

ARPABET = _table("""
    AA ɑ ɔ, AE æ, AH ʌ ə ɐ, AO ɔ ɑ o, AW aʊ, AY aɪ, EH ɛ, ER ɝ ɜ ə, EY eɪ, IH ɪ ə ᵻ, IY i, OW oʊ əʊ,
    OY ɔɪ, UH ʊ, UW u, B b, CH tʃ, D d ɾ, DH ð, F f, G ɡ, HH h, JH dʒ, K k, L l əl, M m, N n, NG ŋ,
    P p, R ɹ, S s, SH ʃ, T t ɾ ʔ, TH θ, V v, W w, Y j, Z z, ZH ʒ
""")
"""The usual IPA, then what other dictionaries write in the same places."""
ARPABET_VOWELS = frozenset(phone for phone in ARPABET if phone[0] in "AEIOU")

OTHER_PINYIN = _table("""
    iou iu, uei ui, uen un, v u, ve ue, vn un, ii i i0 ix iy, iii i ir ix iy iz, o uo, ea e,
    ian ien, ueng uen, van uan ven, er ar err rr, nn n ng en eeen, mm m,
    rr r er err eeer ʔer
""")
OTHER_IPA = _table("""
    h h, zh ts, ch tsʰ, r ɻ, e ə ɯʌ o, ao ao, iao jao, ong oŋ, iong joŋ yŋ yʊŋ, er aɻ ɻ, ian jan,
    van yan, ing jəŋ iəŋ, vn yin yən, uen won wuən, en ŋ, ueng ʊŋ,
    ii ɨ ɿ ɯ i, iii ɨ ʅ i, nn ŋ ən, rr əɻ oɻ
""")
"""Further spellings that are understood in a caller's sequence."""

ALIKE = _table("""
    i j ɪ ɨ ᵻ ɿ ʅ, u w ʊ ɯ, y ɥ, a ɑ æ ɐ, e ɛ, o ɔ, ə ɤ ʌ ɘ ɜ, əɻ ɚ ɝ, ɻ r ɹ ʐ, t ʈ, tʂ ꭧ, tɕ ʨ,
    ts ʦ, tʃ ʧ, dʒ ʤ, n ɲ, l ʎ ɫ, x χ, g ɡ, h ʰ
""")
"""Symbols that are not told apart when sequences are compared."""

SILENCE_LEVEL = -60.0
"""dB from the voice's average peak."""
VOICED_LEVEL = -3.0
LEVELS = {
    phone: level
    for level, phones in {
        -11.0: "q x c ch sh CH SH ZH",
        -16.0: "b p f d t g k h j zh z s B P F V D T TH DH G K HH JH Z S",
    }.items()
    for phone in phones.split()
}
"""An obstruent's mean level, in dB from its syllable's peak. These and `VOICED_LEVEL` are medians
of 100 Common Voice clips, by benchmarks/phone_levels.py."""
