"""The reference library of a course on sequence labelling.

Every model scores paths through one trellis (`hmmlib.textbook.trellis`). They differ only in
where the scores come from, and how they are learned.
"""

from hmmlib import moved
from hmmlib.corpora import Corpus, CorpusError, best_available, load_corpus, read_corpus
from hmmlib.corpora.slashed import parse_tagged
from hmmlib.experiments.comparison import (
    compare_models,
    count_errors,
    draw_resamples,
    paired_bootstrap,
)
from hmmlib.experiments.synthetic import mixed_order_probs, rib_rob_sample, sample_mixed_order
from hmmlib.models.brill import BrillTagger
from hmmlib.models.constrained_decoding import predict_constrained
from hmmlib.models.crf import CRF
from hmmlib.models.hmm import HMM
from hmmlib.models.maxent import MaxEntTagger
from hmmlib.models.memm import MEMM
from hmmlib.models.most_frequent_tag import MostFrequentTag
from hmmlib.models.neural.tagger import NeuralCRF
from hmmlib.models.perceptron import StructuredPerceptron
from hmmlib.models.semi_markov_crf import SemiMarkovCRF, phrase_features
from hmmlib.models.svm import StructuredSVM
from hmmlib.models.tagger import NotFittedError
from hmmlib.models.trigram_hmm import TrigramHMM
from hmmlib.progress_bar import progress
from hmmlib.textbook.ambiguity import tag_counts, tag_dictionary
from hmmlib.textbook.conditioning import conditioned_next, masked_next, partial_log_likelihood
from hmmlib.textbook.counting import (
    Tables,
    count_emissions,
    count_transitions,
    estimate,
    joint_log_prob,
    map_estimate,
)
from hmmlib.textbook.crf import (
    crf_gradient,
    crf_log_likelihood,
    crf_sgd_step,
    feature_vector,
    hmm_to_weights,
)
from hmmlib.textbook.margins import (
    averaged_weights,
    loss_augmented_viterbi,
    perceptron_update,
    structured_hinge,
    svm_step,
)
from hmmlib.textbook.maxent import (
    greedy_classify,
    log_softmax,
    maxent_loss,
    memm_scores,
    memm_viterbi,
)
from hmmlib.textbook.metrics import (
    accuracy,
    confusions,
    known_unknown_accuracy,
    many_to_one_accuracy,
)
from hmmlib.textbook.network import (
    batched_log_z,
    mlp_backprop,
    mlp_emit,
    pool_subwords,
    reverse_pass,
)
from hmmlib.textbook.segments import (
    segment_backward,
    segment_forward,
    segment_posteriors,
    segment_viterbi,
)
from hmmlib.textbook.spans import (
    bio_constraints,
    bio_to_spans,
    span_f1,
    span_f1_by_type,
    spans_to_bio,
)
from hmmlib.textbook.spelling import shape, word_class
from hmmlib.textbook.trellis import (
    all_paths,
    backtrace,
    backward,
    brute_force,
    forward,
    greedy,
    log,
    logsumexp,
    path_score,
    posteriors,
    viterbi,
    viterbi_table,
)
from hmmlib.textbook.trigrams import count_trigrams, interpolate, trigram_viterbi
from hmmlib.textbook.weights import Weights
from hmmlib.training.em import em_step, expected_counts, hard_em_step
from hmmlib.training.feature_matrix import FeatureIndex
from hmmlib.training.feature_templates import spelling_features, window_features, word_features

__version__ = "0.3.0"  # the one place where it is written: pyproject.toml reads it from here


def __getattr__(name: str) -> object:
    return moved.submodule(__name__, name)
