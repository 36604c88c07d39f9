"""Released import paths whose modules have moved. Programs, pickles and class folders name them.

Importing an old path gives a view of its new homes, in which the first that has a name wins.
"""

import sys
from collections.abc import Iterator
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each old module's new homes, both without "hmmlib." in front.
MOVED = {
    "baseline": ["models.most_frequent_tag", "textbook.ambiguity"],
    "batch": ["training.trellis", "training.batch"],
    "brill": ["models.brill"],
    "checks.cases": ["exercises.common.cases"],
    "checks.chapters": ["exercises"],
    "checks.chapters.ch01_ambiguity": [
        "exercises.ch01_tagsets.most_frequent_tag",
        "exercises.ch01_tagsets.tagged_text",
        "exercises.ch01_tagsets.tag_dictionary",
        "exercises.ch01_tagsets.ambiguity",
    ],
    "checks.chapters.ch01_tagsets": [
        "exercises.ch01_tagsets.apply_rule",
        "exercises.ch01_tagsets.tagged_text",
        "exercises.ch01_tagsets.parse_tagged",
        "exercises.ch01_tagsets.accuracy",
    ],
    "checks.chapters.ch01_tagsets_bio": [
        "exercises.ch01_tagsets.bio_to_spans",
        "exercises.common.bio_tags",
        "exercises.ch01_tagsets.spans_to_bio",
    ],
    "checks.chapters.ch01_tagsets_conversion": ["exercises.ch01_tagsets.convert_tagset"],
    "checks.chapters.ch02_counting_smoothing": [
        "exercises.ch02_counting_smoothing.joint_log_prob",
        "exercises.ch02_counting_smoothing.count_transitions",
    ],
    "checks.chapters.ch02_counts": [
        "exercises.ch02_counting_smoothing.count_transitions",
        "exercises.ch02_counting_smoothing.count_cases",
        "exercises.ch02_counting_smoothing.count_emissions",
        "exercises.ch02_counting_smoothing.count_trigrams",
    ],
    "checks.chapters.ch02_estimates": [
        "exercises.ch02_counting_smoothing.map_estimate",
        "exercises.ch02_counting_smoothing.interpolate",
        "exercises.ch02_counting_smoothing.witten_bell",
    ],
    "checks.chapters.ch02_word_classes": ["exercises.ch02_counting_smoothing.word_class"],
    "checks.chapters.ch03_k_best": ["exercises.ch03_viterbi.k_best"],
    "checks.chapters.ch03_trigrams": ["exercises.ch03_viterbi.trigram_viterbi"],
    "checks.chapters.ch03_viterbi": [
        "exercises.ch03_viterbi.viterbi",
        "exercises.ch03_viterbi.decoder_mistakes",
        "exercises.ch03_viterbi.brute_force",
        "exercises.ch03_viterbi.greedy",
        "exercises.ch03_viterbi.viterbi_table",
        "exercises.ch03_viterbi.backtrace",
    ],
    "checks.chapters.ch04_em": ["exercises.ch04_forward_backward_em.em"],
    "checks.chapters.ch04_forward_backward": [
        "exercises.ch04_forward_backward_em.posteriors",
        "exercises.ch04_forward_backward_em.sum_mistakes",
        "exercises.ch04_forward_backward_em.forward",
        "exercises.ch04_forward_backward_em.backward",
    ],
    "checks.chapters.ch04_logsumexp": ["exercises.ch04_forward_backward_em.logsumexp"],
    "checks.chapters.ch04_sampling": ["exercises.ch04_forward_backward_em.sample_path"],
    "checks.chapters.ch05_features": ["exercises.ch05_memm.extra_features"],
    "checks.chapters.ch05_maxent": [
        "exercises.ch05_memm.maxent_loss",
        "exercises.ch05_memm.log_softmax",
    ],
    "checks.chapters.ch05_memm": [
        "exercises.ch05_memm.beam_search",
        "exercises.ch05_memm.step_tables",
        "exercises.ch05_memm.greedy_classify",
        "exercises.ch05_memm.memm_scores",
        "exercises.ch05_memm.memm_viterbi",
    ],
    "checks.chapters.ch05_tokens": ["exercises.ch05_memm.token_features"],
    "checks.chapters.ch06_crf": [
        "exercises.ch06_crf.sentence_cases",
        "exercises.ch06_crf.crf_gradient",
        "exercises.ch06_crf.crf_log_likelihood",
        "exercises.ch06_crf.feature_vector",
        "exercises.ch06_crf.hmm_to_weights",
    ],
    "checks.chapters.ch06_gradient": [
        "exercises.ch06_crf.crf_gradient",
        "exercises.ch06_crf.crf_sgd_step",
    ],
    "checks.chapters.ch06_questions": ["exercises.ch06_crf.questions"],
    "checks.chapters.ch06_span_probability": ["exercises.ch06_crf.span_probability"],
    "checks.chapters.ch07_margins": [
        "exercises.ch07_perceptron_svm.margin_cases",
        "exercises.ch07_perceptron_svm.loss_augmented_viterbi",
        "exercises.ch07_perceptron_svm.structured_hinge",
        "exercises.ch07_perceptron_svm.cost_sensitive_decode",
    ],
    "checks.chapters.ch07_perceptron_svm": [
        "exercises.ch07_perceptron_svm.averaged_weights",
        "exercises.ch07_perceptron_svm.update_cases",
        "exercises.ch07_perceptron_svm.perceptron_update",
    ],
    "checks.chapters.ch07_svm_step": ["exercises.ch07_perceptron_svm.svm_step"],
    "checks.chapters.ch08_lafferty_comparison": [
        "exercises.ch08_lafferty_comparison.bayes_error",
        "exercises.ch08_lafferty_comparison.compare_models",
        "exercises.ch08_lafferty_comparison.paired_bootstrap",
    ],
    "checks.chapters.ch08_sources": [
        "exercises.ch08_lafferty_comparison.sample_mixed_order",
        "exercises.ch08_lafferty_comparison.draws",
        "exercises.ch08_lafferty_comparison.rib_rob_sample",
        "exercises.ch08_lafferty_comparison.mixed_order_probs",
    ],
    "checks.chapters.ch09_bioes": ["exercises.ch09_spans.bioes_round_trip"],
    "checks.chapters.ch09_segments": [
        "exercises.ch09_spans.segment_cases",
        "exercises.ch09_spans.segment_score",
        "exercises.ch09_spans.segment_viterbi",
        "exercises.ch09_spans.segment_forward",
    ],
    "checks.chapters.ch09_spans": [
        "exercises.ch09_spans.span_f1",
        "exercises.ch09_spans.span_cases",
        "exercises.ch09_spans.bio_constraints",
    ],
    "checks.path_mistakes": ["exercises.common.path_mistakes"],
    "checks.questions": ["exercises.common.questions"],
    "checks.trellises": ["exercises.common.trellises"],
    "checks.weighted": ["exercises.common.weighted"],
    "classroom.addressing": ["classroom.setup.addressing"],
    "classroom.autograded": ["classroom.running.autograded"],
    "classroom.autograder": ["classroom.gradescope"],
    "classroom.autograder.bundle": ["classroom.gradescope.bundle"],
    "classroom.autograder.run": ["classroom.gradescope.run"],
    "classroom.bundles": ["classroom.intake.bundles"],
    "classroom.changed_cells": ["classroom.setup.changed_cells"],
    "classroom.choosing": ["classroom.intake.choosing"],
    "classroom.copying": ["classroom.running.copying"],
    "classroom.course_folder": ["classroom.store.course_folder"],
    "classroom.decisions": ["classroom.store.decisions"],
    "classroom.executors": ["classroom.running.executors"],
    "classroom.feedback": ["classroom.reports.feedback"],
    "classroom.gradebook": ["classroom.store.gradebook"],
    "classroom.grader": ["classroom.running.grader"],
    "classroom.handins": ["classroom.intake.handins"],
    "classroom.identities": ["classroom.people.identities"],
    "classroom.inbox": ["classroom.intake.inbox"],
    "classroom.init": ["classroom.setup.init"],
    "classroom.job": ["classroom.released", "classroom.running.job"],
    "classroom.locking": ["classroom.store.locking"],
    "classroom.matching": ["classroom.people.matching"],
    "classroom.naming": ["classroom.people.naming"],
    "classroom.outline": ["grading.notebook.outline"],
    "classroom.pages": ["classroom.reports.pages"],
    "classroom.records": ["classroom.released", "classroom.store.records"],
    "classroom.report": ["classroom.reports.report"],
    "classroom.results": ["classroom.reports.results"],
    "classroom.roster": ["classroom.people.roster"],
    "classroom.roster_file": ["classroom.people.roster_file"],
    "classroom.rows": ["classroom.released", "classroom.reports.rows"],
    "classroom.secrecy": ["classroom.setup.secrecy"],
    "classroom.seeds": ["classroom.store.seeds"],
    "classroom.spreadsheets": ["classroom.reports.spreadsheets"],
    "classroom.times": ["classroom.store.times"],
    "classroom.totals": ["classroom.reports.totals"],
    "classroom.update": ["classroom.setup.update"],
    "classroom.uploads": ["classroom.reports.uploads"],
    "comparison": ["experiments.comparison", "experiments.lafferty"],
    "counting": ["textbook.counting"],
    "course.assignment": ["grading.notebook.assignment", "course.chapters"],
    "course.classroom": ["classroom"],
    "course.classroom.autograded": ["classroom.running.autograded"],
    "course.classroom.choosing": ["classroom.intake.choosing"],
    "course.classroom.copying": ["classroom.running.copying"],
    "course.classroom.course_folder": ["classroom.store.course_folder"],
    "course.classroom.executors": ["classroom.running.executors"],
    "course.classroom.grade": ["classroom.grade", "classroom.running.grader"],
    "course.classroom.inbox": ["classroom.intake.inbox"],
    "course.classroom.init": ["classroom.setup.init"],
    "course.classroom.job": ["classroom.released", "classroom.running.job"],
    "course.classroom.naming": ["classroom.people.naming", "classroom.intake.bundles"],
    "course.classroom.records": ["classroom.released", "classroom.store.records"],
    "course.classroom.results": [
        "classroom.released",
        "classroom.reports.results",
        "classroom.reports.rows",
    ],
    "course.classroom.roster": [
        "classroom.people.roster",
        "classroom.people.matching",
        "classroom.people.roster_file",
    ],
    "course.classroom.secrecy": ["classroom.setup.secrecy"],
    "course.cli": ["cli"],
    "course.marking": ["grading.marking"],
    "course.merge": ["grading.notebook.merge"],
    "course.notebook_file": ["grading.notebook.notebook_file"],
    "course.process": ["grading.isolation.process"],
    "course.sandbox": ["grading.isolation.sandbox"],
    "course.statements": ["grading.notebook.statements"],
    "course.worker": ["grading.isolation.worker"],
    "crf": ["models.crf"],
    "decoding": ["corpora.text_encodings"],
    "em": ["training.em"],
    "examples": ["experiments.examples"],
    "features": ["training.feature_matrix", "aliases", "training.feature_templates"],
    "grading.alarms": ["grading.isolation.alarms"],
    "grading.assignment": ["grading.notebook.assignment"],
    "grading.boundary": ["grading.isolation.boundary"],
    "grading.f_strings": ["grading.notebook.f_strings"],
    "grading.merge": ["grading.notebook.merge"],
    "grading.notebook_file": ["grading.notebook.notebook_file"],
    "grading.parcels": ["grading.isolation.parcels"],
    "grading.plain_data": ["grading.isolation.plain_data"],
    "grading.process": ["grading.isolation.process"],
    "grading.sandbox": ["grading.isolation.sandbox"],
    "grading.sandbox_remedies": ["grading.isolation.sandbox_remedies"],
    "grading.statements": ["grading.notebook.statements"],
    "grading.worker": ["grading.isolation.worker"],
    "hmm": ["models.hmm"],
    "lessons": ["training.minibatches"],
    "lexicon": ["models.lexicon"],
    "linear": ["models.linear"],
    "local": ["models.locally_normalised", "models.maxent", "models.memm"],
    "margin": ["models.perceptron", "models.svm"],
    "metrics": ["textbook.metrics", "validation"],
    "optimise": ["training.optimisers"],
    "segments": ["textbook.segments", "training.segments"],
    "semimarkov": ["models.semi_markov_crf"],
    "spans": ["textbook.spans", "models.constrained_decoding"],
    "spelling": ["textbook.spelling"],
    "spreadsheet": ["corpora.spreadsheet"],
    "synthetic": ["experiments.synthetic"],
    "tagger": ["models.tagger", "validation", "training.batch"],
    "trellis": ["textbook.trellis"],
    "trigram": ["models.trigram_hmm", "textbook.trigrams"],
    "weights": ["textbook.weights"],
}
RENAMED = {"edition": "code_fingerprint", "Lesson": "Minibatch", "make_lessons": "make_minibatches"}


class _View(ModuleType):
    """Reads and sets the attributes of the new homes."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [name for name in dir(self) if not name.startswith("_")]
        new = RENAMED.get(name, name)
        for home in () if name == "__path__" else _homes(self.__name__):
            if hasattr(home, new):
                return getattr(home, new)
        return submodule(self.__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        own = name.startswith("__") or isinstance(value, _View)
        new = RENAMED.get(name, name)
        homes = [] if own else [home for home in _homes(self.__name__) if hasattr(home, new)]
        for home in homes:
            setattr(home, new, value)
        if not homes:
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        names = {name for home in _homes(self.__name__) for name in dir(home)}
        return sorted(names | {old for old, new in RENAMED.items() if new in names})


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not _has_moved(name):
            return None
        is_package = any(f"hmmlib.{old}".startswith(f"{name}.") for old in MOVED)
        return ModuleSpec(name, self, is_package=is_package)

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _View(spec.name)

    def get_code(self, name: str) -> Any:
        """What `python -m` runs for an old path."""
        spec: Any = next(_homes(name)).__spec__
        return spec.loader.get_code(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        module.__doc__ = next(_homes(module.__name__)).__doc__


def submodule(package: str, name: str) -> ModuleType:
    """What `package.name` gave, with no import of its own, before that module moved."""
    if _has_moved(f"{package}.{name}"):
        return import_module(f"{package}.{name}")
    raise AttributeError(f"module {package!r} has no attribute {name!r}")


def _has_moved(name: str) -> bool:
    return name.startswith("hmmlib.") and name.removeprefix("hmmlib.") in MOVED


def _homes(name: str) -> Iterator[ModuleType]:
    return (import_module(f"hmmlib.{new}") for new in MOVED[name.removeprefix("hmmlib.")])


sys.meta_path.insert(0, _Finder())
