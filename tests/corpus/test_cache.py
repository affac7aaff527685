import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from tts_prosody_plugin.corpus.cache import Cache, size_limit
from tts_prosody_plugin.errors import ProsodyError


class Numbers(NamedTuple):
    values: np.ndarray


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Three entries of 8 kB, last used long ago in the order of their keys."""
    monkeypatch.setenv("TTS_PROSODY_CACHE", str(tmp_path))
    cache = Cache(tmp_path)
    for key in range(3):
        cache.get(Numbers, key, lambda: Numbers(np.zeros(1000)))
        os.utime(cache.stored()[-1].path, (key, key))
    return cache


def has(cache, key):
    return len(cache.get(Numbers, key, lambda: Numbers(np.zeros(0))).values) > 0


def test_the_least_recently_used_go_first(cache):
    assert has(cache, 0)
    assert len(cache.prune(17_000)) == 1
    assert [has(cache, key) for key in range(3)] == [True, False, True]


@pytest.fixture
def oldest_is_open(cache, monkeypatch):
    """As on Windows, the oldest entry can be neither removed nor replaced."""
    held = cache.stored()[0].path

    def guarded(act):
        def attempt(*paths, **options):
            if held in paths:
                raise PermissionError(13, "The file is being used by another process")
            return act(*paths, **options)

        return attempt

    for name in ("unlink", "replace"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    return held


def test_pruning_passes_over_an_open_file(cli, cache, oldest_is_open):
    assert len(cache.prune(17_000)) == 1
    assert [item.used for item in cache.stored()] == [0, 2]
    result = cli("cache", "--clear")
    assert result.status == 1
    assert "removed 1 files" in result.out and "8.3 kB stay" in result.err


def test_an_open_entry_need_not_be_replaced(cache, oldest_is_open):
    oldest_is_open.write_bytes(b"damaged")
    assert list(cache.get(Numbers, 0, lambda: Numbers(np.ones(2))).values) == [1, 1]


def test_the_command_shows_and_clears_only_our_files(cli, cache, tmp_path):
    theirs = [tmp_path / "notes.npz", cache.stored()[0].path.with_name("mine.npz")]
    for path in theirs:
        path.write_text("keep")
    assert "24.8 kB of at most 10 GB" in cli("cache").out
    assert "removed 0 files" in cli("cache", "--prune").out
    assert "removed 3 files" in cli("cache", "--clear").out
    assert sorted(path for path in tmp_path.rglob("*") if path.is_file()) == sorted(theirs)


@pytest.mark.parametrize(
    ("setting", "size"), [("500MB", 5e8), ("1.5 g", 1.5e9), ("0", 0), ("", 1e10)]
)
def test_the_limit_is_a_size(monkeypatch, setting, size):
    monkeypatch.setenv("TTS_PROSODY_CACHE_LIMIT", setting)
    assert size_limit() == size


@pytest.mark.parametrize("setting", ["50", "-1GB", "lots"])
def test_a_limit_needs_a_unit(monkeypatch, setting):
    monkeypatch.setenv("TTS_PROSODY_CACHE_LIMIT", setting)
    with pytest.raises(ProsodyError, match="not a size such as 500MB"):
        size_limit()
