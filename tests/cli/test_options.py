import json

import click
import pytest

from tts_prosody_plugin.cli import commands


def test_text_that_names_a_file_points_to_the_input_flag(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("predict", "note.txt").status == 0
    (tmp_path / "note.txt").write_text("你好", encoding="utf-8")
    result = cli("predict", "note.txt")
    assert result.status == 2
    assert "-i note.txt" in result.err


def test_markup_and_unwrap_reach_the_plan(cli):
    def spoken(*flags):
        return json.loads(cli("predict", "好#1图书\n馆", "-f", "json", *flags).out)["spoken"]

    assert spoken("--unwrap") == "好图书馆"
    assert spoken("--markup", "none") == "好井号一图书\n馆"


@pytest.mark.parametrize("value", ["nan", "inf"])
def test_an_option_with_a_range_takes_only_numbers(cli, value):
    context = click.Context(commands)
    flags = [
        (name, option.opts[-1])
        for name in commands.list_commands(context)
        for option in commands.get_command(context, name).params
        if isinstance(option.type, click.FloatRange)
    ]
    assert ("train", "--min-confidence") in flags
    for name, flag in flags:
        result = cli(name, flag, value)
        assert result.status == 2
        assert f"'{flag}': {value} is not" in result.err
