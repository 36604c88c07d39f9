"""`NeuralCRF`, beyond what every tagger promises."""

import json
import pickle
import sys

import numpy as np
import pytest

import hmmlib
from hmmlib.models.neural import extra
from tests.support import needs_neural, run

MINILM = "sentence-transformers/all-MiniLM-L6-v2"
WORDS, TAGS = [["Ann", "Lee", "left"], ["Go"]], [["B-PER", "I-PER", "O"], ["O"]]


@pytest.fixture(scope="module")
def ner():
    return [hmmlib.load_corpus("builtin", split, "ner") for split in ("train", "dev")]


@pytest.fixture
def tiny_encoder(tmp_path):
    """A folder with an untrained BERT whose window is 12 pieces."""
    import transformers

    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "ann", "lee", "left", "go", "##e"]
    vocabulary = {piece: i for i, piece in enumerate(pieces)}
    transformers.BertTokenizer(vocab=vocabulary).save_pretrained(tmp_path)
    sizes = {"hidden_size": 8, "num_hidden_layers": 2, "num_attention_heads": 2}
    config = transformers.BertConfig(vocab_size=10, max_position_embeddings=16, **sizes)
    transformers.BertModel(config).save_pretrained(tmp_path)
    return tmp_path


def test_without_the_extra_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(extra, "find_spec", lambda name: None)
    with pytest.raises(ModuleNotFoundError, match="neural`. Then restart|pip install torch"):
        hmmlib.NeuralCRF()


@needs_neural
@pytest.mark.parametrize("crf", [True, False])
def test_its_probabilities_are_those_of_its_trellis_in_any_batch(crf, ner):
    train, dev = ner[0][:100], ner[1][:12]
    model = hmmlib.NeuralCRF(crf=crf, epochs=2).fit(train.words, train.tags)
    predicted = model.predict(dev.words)
    together = model.marginals(dev.words), model.log_prob(dev.words, predicted)
    for words, path, gamma, log_prob in zip(dev.words, model.tag_ids(predicted), *together):
        scores = model.trellis(words)
        assert np.allclose(gamma, hmmlib.posteriors(*scores)[0], atol=1e-4)
        best, score = hmmlib.viterbi(*scores)
        assert best == path and np.isclose(log_prob, score - hmmlib.forward(*scores)[1], atol=1e-4)
    assert scores[1].any() == np.isneginf(scores[1]).any() == crf
    assert model.history_[1] < model.history_[0]
    assert model.marginals([[]])[0].shape == (0, len(model.tags_))


@needs_neural
def test_only_legal_bio_tags_are_constrained():
    def constrained(tags, **settings):
        return hmmlib.NeuralCRF(epochs=1, **settings).fit(WORDS, tags).constrained_

    assert constrained(TAGS) and not constrained(TAGS, constrain=False)
    assert not constrained([["I-PER", "I-PER", "O"], ["O"]])
    assert not constrained([["N", "N", "V"], ["V"]])


@needs_neural
def test_training_leaves_torchs_own_generator_alone():
    import torch

    before = torch.get_rng_state()
    pickle.loads(pickle.dumps(hmmlib.NeuralCRF(epochs=1).fit(WORDS, TAGS)))
    assert torch.equal(before, torch.get_rng_state())


@needs_neural
@pytest.mark.parametrize(
    "setting",
    [{"epochs": 0}, {"epochs": 1.5}, {"dropout": 1}, {"hidden": 1}, {"batch_size": 0}]
    + [{"fine_tune": True}, {"device": "abacus"}, {"encoder": None}, {"learning_rate": -1}],
    ids=str,
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises((ValueError, TypeError), match=next(iter(setting))):
        hmmlib.NeuralCRF(**setting).fit(WORDS, TAGS)


@pytest.mark.slow
@needs_neural
def test_pretraining_helps_and_hard_sentences_are_tagged_whole(ner):
    train, dev = ner[0][:200], ner[1]
    plain, model = (
        hmmlib.NeuralCRF(e, hidden=64).fit(train.words, train.tags) for e in ("bilstm", MINILM)
    )
    f1 = [hmmlib.span_f1(dev.tags, m.predict(dev.words)).f1 for m in (plain, model)]
    assert f1[1] > f1[0] + 0.05
    stored = pickle.dumps(model)
    assert len(stored) < 10e6 and pickle.loads(stored).predict(dev.words) == model.predict(
        dev.words
    )

    long = sum(dev.words, [])[:1200]
    [tags] = model.predict([long])
    assert hmmlib.accuracy([sum(dev.tags, [])[600:1200]], [tags[600:]]) > 0.9
    odd = ["", "\u200b", " ", "[SEP]", "\ud800", "a-" * 600, "end"]
    assert np.allclose(model.marginals([odd])[0].sum(axis=1), np.ones(len(odd)))


@needs_neural
def test_windows_keep_every_piece_once_and_away_from_a_cut():
    from hmmlib.models.neural.pretrained import windows

    for n in range(1, 60):
        cuts = [(range(n)[seen], range(n)[seen][kept]) for seen, kept in windows(n, 12)]
        assert [j for _, kept in cuts for j in kept] == list(range(n))
        for seen, kept in cuts:
            assert len(seen) <= 12
            assert seen[0] <= max(0, kept[0] - 3) and seen[-1] >= min(n - 1, kept[-1] + 3)


@pytest.mark.slow
@needs_neural
def test_a_words_vector_is_the_mean_of_its_pieces(tiny_encoder):
    import torch

    from hmmlib.models.neural.pretrained import frozen

    encoder = frozen(str(tiny_encoder))
    ids = torch.tensor([[2, 5, 9, 1, 7, 3]])  # [CLS] ann ##e [UNK] left [SEP]
    layers = encoder.model(ids, output_hidden_states=True).hidden_states
    vectors = torch.cat([(layers[0] + layers[1]) / 2, layers[2]], 2)[0].numpy()
    expected = hmmlib.pool_subwords(vectors, [None, 0, 0, 1, 2, None], 3)
    short, long = encoder([["Anne", "\u200b", "left"], ["Anne"] * 40])
    assert np.allclose(short, expected, atol=1e-5) and len(long) == 40


@pytest.mark.slow
@needs_neural
def test_fine_tuning_changes_its_own_copy_and_is_pickled(tiny_encoder):
    from hmmlib.models.neural.pretrained import frozen

    model = hmmlib.NeuralCRF(tiny_encoder, fine_tune=True).fit(WORDS, TAGS)
    stored = pickle.loads(pickle.dumps(model))
    original, tuned, kept = (
        encoder.model.embeddings.word_embeddings.weight
        for encoder in (frozen(str(tiny_encoder)), model.pipeline_.tuned, stored.pipeline_.tuned)
    )
    assert tuned.equal(kept) and not tuned.equal(original)
    assert stored.predict(WORDS) == TAGS
    assert np.array_equal(stored.marginals(WORDS)[0], model.marginals(WORDS)[0])


@pytest.mark.slow
@needs_neural
def test_a_models_own_code_is_never_run(tiny_encoder):
    ran = tiny_encoder / "ran"
    (tiny_encoder / "own.py").write_text(f"open({str(ran)!r}, 'w')")
    config = {"model_type": "own", "auto_map": {"AutoConfig": "own.C", "AutoModel": "own.M"}}
    (tiny_encoder / "config.json").write_text(json.dumps(config))
    with pytest.raises(OSError, match="code of its own"):
        hmmlib.NeuralCRF(tiny_encoder).fit(WORDS, TAGS)
    assert not ran.exists()


@pytest.mark.slow
@needs_neural
def test_a_folder_without_a_model_or_a_tokenizer_is_named(tiny_encoder):
    for file in tiny_encoder.glob("tokenizer*"):
        file.unlink()
    (tiny_encoder / "empty").mkdir()
    for folder in (tiny_encoder, tiny_encoder / "empty", tiny_encoder / "missing"):
        with pytest.raises(OSError, match=f"could not load the encoder '{folder}'"):
            hmmlib.NeuralCRF(folder).fit(WORDS, TAGS)


@pytest.mark.slow
@needs_neural
def test_offline_the_default_works_and_a_download_fails_clearly(tmp_path):
    code = f"""if True:
        import sys, hmmlib
        hmmlib.NeuralCRF(epochs=1).fit({WORDS}, {TAGS})
        print("transformers" in sys.modules)
        hmmlib.NeuralCRF({MINILM!r}).fit({WORDS}, {TAGS})"""
    offline = {"HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path)}
    result = run(sys.executable, "-c", code, env=offline, expect=1)
    assert result.stdout == "False\n"
    assert "Check the spelling, and the network" in result.stderr.splitlines()[-1]
