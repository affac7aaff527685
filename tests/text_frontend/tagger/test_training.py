import numpy as np
import pytest

from text_frontend.tagger.training.augmentation import _TITLES, augmented
from text_frontend.tagger.training.corpora import Corpora, split_of, written_readings
from text_frontend.tagger.training.examples import NAME, PHRASE, WORD, Example, unmarked


def test_marks_land_on_the_spoken_symbols():
    text, offsets = unmarked("2016年|用Python|写，好", "|")
    example = Example.of(text)
    example.set_boundaries(PHRASE, offsets)
    assert example.symbols == "二零一六年用A写，好"
    assert np.flatnonzero(example.tags[:, PHRASE] == 1).tolist() == [4, 6]
    assert np.isnan(example.tags[7:, PHRASE]).all()


def test_augmentation_keeps_the_targets_in_place():
    example = Example.of("王小明来了，他还书。")
    example.tags[:] = 0
    example.set_names([(0, 3)])
    example.set_reading(7, "huan2")
    made = list(augmented([example] * 30))
    assert len({new.symbols[:3] for new in made}) > 10
    assert any("，" not in new.symbols for new in made)
    for new in made:
        assert new.readings[new.symbols.rindex("还")] == {"huan2": 1}
        assert new.tags[0, NAME] == (new.symbols[1:3] not in _TITLES)
        if "，" not in new.symbols:
            assert new.tags[new.symbols.rindex("他") - 1, WORD] == 1


def test_the_cases_are_not_in_our_own_training_text(request):
    cases = (request.config.rootpath / "tests/cases/real-text.tsv").read_text("utf-8")
    bare = cases.translate(str.maketrans("", "", "[]|"))
    texts = [e.text for name in ("written.txt", "everyday.txt") for e in written_readings(name)]
    assert [text for text in texts if len(text) > 6 and text in bare] == []


def test_held_out_sentences_are_not_training_text(corpora):
    source = Corpora(corpora)
    texts = {text for (corpus, _), text in source.sentences.items() if corpus == "aishell3"}
    assert {split_of(text) for text in texts} == {"train"}
    assert len(source.aishell3("test")) > len(texts) / 10


def test_the_graph_computes_what_the_student_learnt(tmp_path):
    torch = pytest.importorskip("torch", reason="needs the tagger extra")
    from text_frontend.tagger.features import Vocabulary
    from text_frontend.tagger.model import Tagger
    from text_frontend.tagger.training.__main__ import save
    from text_frontend.tagger.training.examples import reading_classes
    from text_frontend.tagger.training.student import Student, to_onnx

    example = Example.of("他还书，还没走。")
    example.set_boundaries(WORD, {1})
    example.set_reading(1, "huan2")
    example.set_reading(4, "hai2")
    vocabulary = Vocabulary("他还书没走", "还", ["r", "v"], list(reading_classes()))
    torch.manual_seed(0)
    student = Student(vocabulary)
    student.learn([example] * 8, epochs=60)
    save(to_onnx(student), vocabulary, tmp_path)
    tags = Tagger(tmp_path).tag(example.words)
    expected = student.tags(student.encode([example]))[0].sigmoid().detach().numpy()
    assert np.transpose(tags[:3]) == pytest.approx(expected, abs=0.01)
    chosen = [
        vocabulary.candidates("还")[np.argmax(tags.readings[4 * at : 4 * at + 4])] for at in (1, 4)
    ]
    assert chosen == ["huan2", "hai2"]
