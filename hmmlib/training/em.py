"""EM for an HMM, on many sentences at once. It gives the answers of `hmmlib.textbook.em`."""

import numpy as np

from hmmlib.aliases import IdLists, Ints
from hmmlib.textbook.counting import Tables, estimate
from hmmlib.training import trellis as batched
from hmmlib.training.batch import Batch, batches_of, flatten, groups_of_like_length, lengths_of


def expected_counts(model: Tables, sentences: IdLists) -> tuple[Tables, float]:
    """The counts that the model expects of these sentences' tags, and their log-likelihood."""
    return corpus_counts(model, flatten(sentences), lengths_of(sentences))


def em_step(model: Tables, sentences: IdLists, alpha: float = 0.0) -> tuple[Tables, float]:
    """One round of Baum-Welch: the new model, and the log-likelihood under the old one."""
    counts, log_likelihood = expected_counts(model, sentences)
    return estimate(counts, alpha), log_likelihood


def hard_em_step(model: Tables, sentences: IdLists, alpha: float = 0.0) -> tuple[Tables, float]:
    """One round of hard EM: the new model, and the old one's summed best-path scores."""
    counts, score = corpus_counts(model, flatten(sentences), lengths_of(sentences), hard=True)
    return estimate(counts, alpha), score


def corpus_counts(
    model: Tables, words: Ints, lengths: Ints, hard: bool = False
) -> tuple[Tables, float]:
    """The E step over words in reading order, a bounded batch at a time.

    Each batch sees only the emissions of its own words, so its cost does not grow with V.
    """
    _require_words(model, words)
    count = hard_counts if hard else soft_counts
    groups = groups_of_like_length(lengths, 3 * len(model.start))  # a batch needs three tables
    total, score = Tables(*(np.zeros(np.shape(table), order="F") for table in model)), 0.0
    for group, (batch, tokens) in zip(groups, batches_of(lengths, groups)):
        is_used = np.bincount(words[tokens]) > 0
        used, renumbered = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[words[tokens]]
        try:
            counts, more = count(
                model._replace(emission=model.emission[:, used]), batch, renumbered
            )
        except _Impossible as error:
            raise _Impossible(group[error.sentence]) from None
        total.start[:] += counts.start
        total.trans[:] += counts.trans
        total.emission[:, used] += counts.emission
        total.stop[:] += counts.stop
        score += more
    return total, score


def soft_counts(model: Tables, batch: Batch, words: Ints) -> tuple[Tables, float]:
    """The E step over packed words: every path counts, in proportion to its posterior."""
    from scipy.sparse import csc_array

    _require_words(model, words)
    log_z, gamma, steps = batched.expectations(batch, *model.trellis(words))
    _require_possible(log_z)
    shape = (model.emission.shape[1], len(words))
    occurrences = csc_array((np.ones(len(words)), words, np.arange(len(words) + 1)), shape)
    start, stop = gamma[batch.first].sum(axis=0), gamma[batch.last].sum(axis=0)
    return Tables(start, steps, (occurrences @ gamma).T, stop), float(log_z.sum())


def hard_counts(model: Tables, batch: Batch, words: Ints) -> tuple[Tables, float]:
    """The hard E step over packed words: only each sentence's best path counts."""
    _require_words(model, words)
    scores = model.trellis(words)
    tags = batched.viterbi(batch, *scores)
    best = batched.path_scores(batch, *scores, tags)
    _require_possible(best)
    n_tags, n_words = model.emission.shape
    start, stop = (
        np.bincount(tags[at], minlength=n_tags).astype(float) for at in (batch.first, batch.last)
    )
    emission = np.bincount(tags * n_words + words, minlength=n_tags * n_words).astype(float)
    steps = batch.count_steps(tags, n_tags)
    return Tables(start, steps, emission.reshape(n_tags, n_words), stop), float(best.sum())


def _require_words(model: Tables, words: Ints) -> None:
    """NumPy would count -1 from the end, and SciPy would write outside its array."""
    n_words = model.emission.shape[1]
    if len(outside := words[(words < 0) | (words >= n_words)]):
        raise ValueError(f"word numbers run from 0 to {n_words - 1}, but {outside[0]} occurs")


class _Impossible(ValueError):
    def __init__(self, sentence: int) -> None:
        super().__init__(
            f"sentence {sentence} is impossible under the model, so EM cannot count it: "
            "smooth the model (alpha > 0), or allow its words more tags"
        )
        self.sentence = sentence


def _require_possible(scores: np.ndarray) -> None:
    if np.isneginf(scores).any():
        raise _Impossible(int(scores.argmin()))
