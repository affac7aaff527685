"""What subtitles write about speech: speakers' dashes and names, and sounds in brackets."""

import re
from collections import Counter
from functools import cache

from text_frontend import Frontend
from text_frontend.characters import HANZI
from tts_prosody_plugin.inputs.subtitles.parsing import Event

DASH = "[-－‐‑–—−]"
_OPENING_DASH = re.compile(rf"(?:{DASH}+|>>+|＞＞+)\s*")
_BELOW_ZERO = re.compile(r"[-－−]\d+(?:\.\d+)? ?(?:℃|°|度|摄氏度|攝氏度)")
# Inside a line. After an opening dash, a space is sign enough; elsewhere it may be a minus.
_AFTER_A_SENTENCE = r"(?<=[。？！?!…]) ?[-－‐‑–](?![-－]) ?| >>+ ?"
_NEXT_DASH = re.compile(rf"{_AFTER_A_SENTENCE}|(?<!\d) {DASH} ?| {DASH} ?(?![\d ])")
_LONE_DASH = re.compile(rf"{_AFTER_A_SENTENCE}|(?<=[{HANZI}]) [-－‐‑–] ?(?=[{HANZI}])")

_BRACKETED = re.compile(
    r"(?:[\[［【〔][^\[\]［］【】〔〕]{1,80}[\]］】〕]|[(（][^()（）]{1,80}[)）])"
)
# These also mark stress, a song or an inner voice, so only a few words of description are a label.
_ASIDE = re.compile(
    rf"{_BRACKETED.pattern}|\{{[^{{}}]{{1,80}}\}}"
    rf"|(?<!\*)[*＊<＜] ?(?:(?![我你您他她])[{HANZI}]){{1,8}}(?<![了吗嗎呢吧啊呀]) ?[*＊>＞](?!\*)"
    r"|(?<![\w*])\*[a-z]{3,12}(?: [a-z]{2,12})?\*(?![\w*])"
)
_REMARK = re.compile(".(?:[译譯]者?)?[注註][:：]")
_NOTES = re.compile("[♪♫♬♩🎵🎶]+")
_SOUND = re.compile(
    "(?:[声聲笑哭响響]|音[乐樂效]|[叹嘆歎][气氣息]|咳嗽|鼓掌|喘[气息]|尖叫|哭泣|抽泣|沉默|[欢歡]呼"
    "|(?i:music|applause|laugh(?:s|ter|ing)|sighs?|inaudible|noise)).$"
)
_WORDS = re.compile(rf"[{HANZI}]|[A-Za-z]{{2}}")
_NAME = re.compile(rf"([{HANZI}A-Za-z][{HANZI}A-Za-z·._ ]{{0,15}}?\d{{0,2}}) ?[:：](?![/\\]) ?")
_ROLE = re.compile(
    "[男女][声聲人孩子生]?[甲乙丙A-Z\\d]?|[甲乙丙丁]|[小老阿].|旁白|[画畫]外音|解[说說]|[众眾]人?"
    "|.{0,3}(?:主持人|主播|[记記]者|嘉[宾賓]|老[师師]|[医醫]生|[护護]士|警[察官]|司[机機]|先生|女士"
    "|小姐|同[学學]|[学學]生|[经經]理|老[板闆]|教授|[观觀][众眾]|[顾顧]客|客服|[务務店][员員]"
    "|爸|[妈媽]|[爷爺]|奶奶|[父母][亲親]|哥|姐|弟|妹)"
    "|(?:路人|[说說][话話]人|[发發]言人|(?i:speaker)[ _]?)\\w{0,2}|[A-Z][A-Z. ]*\\d?"
)
_SURNAMES = (
    "王李张張刘劉陈陳杨楊黄黃赵趙吴吳周徐孙孫马馬朱胡郭何林罗羅郑鄭梁谢謝宋唐许許韩韓冯馮邓鄧曹彭曾肖田"
    "董袁潘蒋蔣蔡余杜叶葉程苏蘇魏吕呂丁沈姚卢盧姜崔钟鍾谭譚陆陸汪范廖贾賈夏韦韋邹鄒孟熊秦邱江尹薛雷侯"
)
# What opens a sentence with a colon, and is spoken.
_NO_NAME = re.compile(
    ".*(?:[^解小][说說]|[道问問答喊想是有如下]|表示|指出|[认認]为|告[诉訴].*|[你我他她][们們]?)"
    "|注意|小心|[记記]住|警告|提[示醒]|[问問][题題]|答案|原因|[结結][果论論]|[时時][间間]|地[点點址]"
    "|日期|明白|[电電][话話]|[备備]?[注註]|重[点點]|首先|其次|最[后後]|[总總][之结結]|第.*|各位.*|[亲親][爱愛]的.*"
)


def without_brackets(line: str) -> str:
    """A line without whatever it has in brackets."""
    return _BRACKETED.sub("", line)


def split_speakers(lines: list[str]) -> list[str]:
    """Take out the speakers' dashes, and put an empty line before each speaker's words.

    Such a dash is no minus: `-20块` is 二十块, though a lone `-5℃` stays below zero.
    """
    dashed = sum(bool(_OPENING_DASH.match(line)) for line in lines)
    parts: list[str] = []
    for line in lines:
        dash = _OPENING_DASH.match(line)
        if dashed == 1 and _BELOW_ZERO.match(line) and not _NEXT_DASH.search(line):
            dash = None
        first, *others = _NEXT_DASH.split(line[dash.end() :]) if dash else _LONE_DASH.split(line)
        parts += ["", first] if dash else [first]
        parts += (part for other in others for part in ("", other))
    return parts


def drop_labels(events: list[Event], sounds: bool, speakers: bool) -> None:
    """Take out the labels of sounds, of speakers, or of both. A name starts a new speaker."""
    names = Counter(name for event in events for name in _names_before_speech(event))
    for event in events:
        lines = []
        for line in event.lines:
            rest = _without_sounds(line, event) if sounds else line
            if label := _speaker_label(rest, names):
                lines.append("")
                if speakers:
                    event.left_out.append(("speakers", label.strip()))
                    rest = rest[len(label) :]
                    rest = _without_sounds(rest, event) if sounds else rest
                    rest = split_speakers([rest])[-1] if rest.startswith("- ") else rest
            lines.append(rest)
        event.lines = lines


def _names_before_speech(event: Event) -> list[str]:
    """What opens a line before a colon. If the cue ends there, it only leads in to the next."""
    lines = [without_brackets(line).strip() for line in event.lines]
    found = enumerate(map(_NAME.match, lines), 1)
    return [m[1] for after, m in found if m and (m.end() < len(m.string) or any(lines[after:]))]


def _without_sounds(line: str, event: Event) -> str:
    """Take out notes, and brackets that name a sound or stand apart from the sentence."""
    event.left_out += [("sounds", notes) for notes in _NOTES.findall(line)[:1]]
    line = _NOTES.sub(" ", line).strip()
    taken_until = 0

    def shown(label: re.Match[str]) -> str:
        nonlocal taken_until
        start, end = label.span()
        opens = start == taken_until
        if opens and line[end : end + 2].lstrip().startswith((":", "：")):
            return label[0]  # a speaker
        follows = opens or line[start - 1] in " 。？！?!…"
        apart = follows and line[end : end + 1] in ("", " ")
        apart |= opens and label[0][0] not in "*＊<＜"
        is_named = _SOUND.search(label[0].replace(" ", "")) or _REMARK.match(label[0])
        if not (is_named or (apart and _WORDS.search(label[0]))):
            return label[0]
        event.left_out.append(("sounds", label[0]))
        taken_until = end + line.startswith(" ", end) if opens else taken_until
        return ""

    return " ".join(_ASIDE.sub(shown, line).split())


def _speaker_label(line: str, names: Counter[str]) -> str:
    """The name and colon with which a line opens, if it does."""
    if label := re.match(rf"{_BRACKETED.pattern} ?[:：] ?", line):
        return label[0]
    aside = _BRACKETED.search(line)  # 张三（低声）：
    has_aside = aside and line.startswith((":", "："), aside.end())
    bare = line[: aside.start()] + line[aside.end() :] if aside and has_aside else line
    if not (name := _NAME.match(bare)) or _NO_NAME.fullmatch(name[1]):
        return ""
    if name[1][-1].isdigit() and bare[name.end(1) + 1 :][:1].isdigit():  # 下午3:30
        return ""
    if _ROLE.fullmatch(name[1]) or (names[name[1]] > 1 and len(name[1]) <= 8) or _is_name(name[1]):
        return line[
            : name.end() + (len(line) - len(bare)) * bool(aside and aside.start() < name.end())
        ]
    return ""


def _is_name(text: str) -> bool:
    """Whether the front end takes the text for a person's name."""
    if text.isascii():
        return text.istitle() and text not in ("Note", "Warning", "Tip", "Question", "Answer")
    words = _frontend().analyze(text).words
    if text[0] in _SURNAMES and 2 <= len(text) <= 3:
        return len(words) > 1 or text[-1] in "三四五六" or words[0].pos.startswith("nr")
    return "·" in text or all(word.pos.startswith("nr") for word in words)


@cache
def _frontend() -> Frontend:
    return Frontend()
