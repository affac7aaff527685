"""The whole pipeline beside jieba.posseg plus g2pM alone, in one run, on the core install.

    python benchmarks/speed.py [SENTENCES.txt] [--long]

Without a file, the sentences are Common Voice's. Times are CPU seconds on one thread.
`--long` adds 100,000 lines and a novel's length in one piece, which take some minutes.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

SENTENCES, WARM_SENTENCES, NOVEL, ROUNDS = 3000, 2000, 1_100_000, 7
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
PEERS = """
import json, logging, sys
import jieba, jieba.posseg
from g2pM import G2pM
jieba.setLogLevel(logging.ERROR)
g2p = G2pM()
for line in open(sys.argv[1], encoding="utf-8").read().splitlines():
    words = [tuple(pair) for pair in jieba.posseg.cut(line)]
    print(json.dumps([words, g2p(line, char_split=True)], ensure_ascii=False))
"""
KEPT = """
import sys
from tts_prosody_plugin import Prosody
Prosody().predict(open(sys.argv[1], encoding="utf-8").read())
"""


def run(*arguments: str | Path) -> tuple[float, float]:
    """A fresh interpreter's CPU seconds and peak megabytes."""
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {arguments}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def ours(path: Path, *flags: str) -> tuple[float, float]:
    """CPU seconds and peak megabytes of `predict` on a file."""
    return run("-m", "tts_prosody_plugin", "predict", "-i", path, "-f", "json", *flags)


def warm(sentences: list[str]) -> dict[str, float]:
    """Mean seconds for a sentence that the process has not seen, the systems taking turns."""
    import jieba.posseg
    from g2pM import G2pM

    from tts_prosody_plugin import Prosody

    jieba.setLogLevel("ERROR")
    prosody, g2p = Prosody(), G2pM()
    times: dict[str, list[float]] = {"peers": [], "predict": [], "retime": []}
    for sentence in sentences:
        clocks = [time.process_time()]
        list(jieba.posseg.cut(sentence)), g2p(sentence, char_split=True)
        clocks.append(time.process_time())
        plan = prosody.predict(sentence)
        clocks.append(time.process_time())
        prosody.retime(plan, rate=1.3)
        clocks.append(time.process_time())
        for spent, start, end in zip(times.values(), clocks, clocks[1:], strict=False):
            spent.append(end - start)
    return {name: statistics.mean(spent[len(spent) // 4 :]) for name, spent in times.items()}


def median_round(rounds: list[tuple[float, float]]) -> tuple[float, float]:
    """Ours and the peers' figure in the round of median ratio, as a machine's speed may drift."""
    return sorted(rounds, key=lambda pair: pair[0] / pair[1])[len(rounds) // 2]


def report(measure: str, value: float, reference: float, unit: str = "s") -> None:
    """Print a measure, its reference and their ratio."""
    print(f"{measure:<44}{value:8.2f} {unit:<3}{reference:8.2f} {unit:<3}{value / reference:6.2f}×")


def read_sentences(path: Path | None) -> list[str]:
    """The file's sentences, or Common Voice's, cycled to `SENTENCES` of them."""
    if path:
        lines = path.read_text(encoding="utf-8").split()
    elif corpora := os.environ.get("TTS_PROSODY_CORPORA"):
        table = Path(corpora, "common_voice_zh/validated.tsv").read_text(encoding="utf-8")
        lines = [row.split("\t")[2] for row in table.splitlines()[1:]]
    else:
        sys.exit("give a file of sentences, or set TTS_PROSODY_CORPORA")
    return list(islice(cycle(lines), SENTENCES))


def main(sentences: list[str], folder: Path, long: bool) -> None:
    """Run every comparison, with its input files in `folder`."""

    def saved(lines: list[str]) -> Path:
        path = folder / f"{len(list(folder.iterdir()))}.txt"
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    first, whole = saved(["我用IBM的电脑，今天很忙。"]), saved(sentences)
    run("-c", PEERS, first), ours(first)  # fill the disk cache, and jieba's own
    print(f"{'':<44}{'ours':>8}{'against':>12}")
    starts = [(ours(first)[0], run("-c", PEERS, first)[0]) for _ in range(ROUNDS)]
    report("Cold start, against the peers", *median_round(starts))
    rounds = [(ours(whole, "--lines"), run("-c", PEERS, whole)) for _ in range(ROUNDS)]
    seconds, peer_seconds = median_round([(own[0], peers[0]) for own, peers in rounds])
    megabytes, peer_megabytes = median_round([(own[1], peers[1]) for own, peers in rounds])
    report("3,000 sentences to JSON, against the peers", seconds, peer_seconds)
    report("Peak memory, against the peers", megabytes, peer_megabytes, "MB")

    report("Ten times the lines", seconds, ours(saved(sentences[::10]), "--lines")[0])
    hanzi = re.sub("[^一-鿿]", "", "".join(sentences))
    longer, shorter = (ours(saved([hanzi[:size]]))[0] for size in (50_000, 5_000))
    report("Ten times one unpunctuated run", longer, shorter)
    if long:
        many = ours(saved(list(islice(cycle(sentences), 100_000))), "--lines")
        report("Memory for 100,000 lines, against 3,000", many[1], megabytes, "MB")
        novel = saved(["".join(islice(cycle("\n".join(sentences)), NOVEL))])
        for way, (spent, peak) in {"to JSON": ours(novel), "kept": run("-c", KEPT, novel)}.items():
            print(f"{NOVEL:,} characters in one plan, {way}: {spent:.0f} s, {peak:.0f} MB")

    each = warm(sentences[:WARM_SENTENCES])  # last, as a child's peak memory starts from ours
    report("One warm sentence, against the peers", 1e3 * each["predict"], 1e3 * each["peers"], "ms")
    report("Re-timing, against predicting", 1e3 * each["retime"], 1e3 * each["predict"], "ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sentences", nargs="?", type=Path)
    parser.add_argument("--long", action="store_true")
    options = parser.parse_args()
    os.environ.update(ONE_THREAD)
    with tempfile.TemporaryDirectory() as scratch:
        main(read_sentences(options.sentences), Path(scratch), options.long)
