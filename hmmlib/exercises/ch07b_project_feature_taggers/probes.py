"""Made-up languages on which the perceptron, the CRF and the MEMM behave differently."""

from dataclasses import replace
from itertools import permutations

from hmmlib.aliases import Rng
from hmmlib.exercises.common.languages import Tagged, corpus, new_tags, new_words, shuffled
from hmmlib.exercises.common.whole_taggers import ANY, Probe, Skill, Tagging, most_sentences_right

PAIRS = 12  # this many pairs of words are easy to tag in training

WINDOW = Skill(
    "given features not used",
    "Here only the next word shows a word's tag, and `features` describes the next word. Do you "
    "call the function that you are given, on the whole sentence, and use every name in its lists?",
)
BEST_PATH = Skill(
    "most probable path missed",
    "After the first tag that you chose, these words leave several tags equally likely at each "
    "step. After the other first tag, they leave no doubt, so that path is far more probable. Do "
    "you search over whole paths, and are the scores that you add up normalised at every word?",
)
LOCAL = Skill(
    "no label bias",
    "An MEMM normalises at each word, so the second word cannot overturn a first tag that is four "
    "times as likely as the other. Yours does, as a CRF would. (Where ? stands, any tag will do.) "
    "Take a softmax over the next tag for each previous tag, both in training and in decoding.",
)
GLOBAL = Skill(
    "label bias",
    "The first word usually has one tag, but the second word always shows which it has. A model "
    "that scores whole paths can learn that, and an MEMM cannot. Do your rival's counts come from "
    "whole paths, and never from the gold previous tag? If so, try more or larger steps.",
)
AVERAGING = Skill(
    "weights not averaged",
    "Each word has one tag seven times in ten, and other tags otherwise, so the weights never "
    "settle. The latest weights follow the latest mistakes. Do you tag with their mean over every "
    "step, including the steps that changed nothing?",
)
MISTAKES_ONLY = Skill(
    "learns without a mistake",
    "After a few updates, the first word is enough to tag every training sentence correctly. A "
    "perceptron then changes nothing, so most of the second words keep weights of 0. Start from "
    "zero, and after each sentence subtract the counts of the one best path.",
)
EVERY_SENTENCE = Skill(
    "learns only from mistakes",
    "After a few updates, the first word is enough to tag every training sentence correctly. A "
    "perceptron then stops, but a CRF goes on learning the second words, because other paths still "
    "have some probability. Do you subtract expected counts? A learning rate far above 1 also "
    "turns a CRF into a perceptron.",
)


def next_word(rng: Rng) -> Probe:
    """A word has three tags, and the word after it, whose own tag never changes, shows which."""
    (word, *clues), (last, *tags) = new_words(rng, 4), new_tags(rng, 4)
    sentences = [[(word, tag), (clue, last)] for tag, clue in zip(tags, clues)]
    return Probe(
        WINDOW, shuffled(rng, sentences * 9, sentences), corpus(sentences), most_sentences_right
    )


def best_path(rng: Rng) -> Probe:
    """The first word has two tags, each with its own five tags to follow. A later word has just
    one of them on one side, and any of the other four on the other side."""
    (first, *words), tags = new_words(rng, 3), new_tags(rng, 12)
    sure: list[Tagged] = []
    unsure: list[Tagged] = []
    for (head, one, *several), (own, other) in zip([tags[:6], tags[6:]], [words, words[::-1]]):
        sure.append([(first, head), *[(own, one)] * 3])
        unsure += [[(first, head), *((other, t) for t in run)] for run in permutations(several, 3)]
    test = [[*sentence, *[sentence[-1]] * 20] for sentence in sure]
    shown = [sure[0], unsure[27], unsure[40], sure[1], unsure[3], unsure[16]]
    return Probe(BEST_PATH, shuffled(rng, sure * 24 + unsure, shown), corpus(test), examples=6)


def label_bias(rng: Rng, *, expected: bool) -> Probe:
    """Chapter 5's *water flows* and *water roses*, four times over, with the frequent first tag
    different in half of them. A model that is `expected` to have label bias must show it."""
    (*firsts, x, y), (a, b) = new_words(rng, 6), new_tags(rng, 2)
    frequent, rare = [], []
    for i, word in enumerate(firsts):
        both = [[(word, a), (x, b)], [(word, b), (y, a)]]
        frequent.append(both[i % 2])
        rare.append(both[1 - i % 2])
    rest = frequent * 10 + frequent[1:] * 2 + rare * 2 + rare[1:]
    train = shuffled(rng, rest, [frequent[0], frequent[0], rare[0]])
    if not expected:
        return Probe(GLOBAL, train, corpus(rare + frequent[:2]), most_sentences_right)
    biased = [[usual[0], (other[1][0], ANY)] for usual, other in zip(frequent, rare)]
    return Probe(LOCAL, train, corpus(biased), _some_follow_the_first_word)


def _some_follow_the_first_word(got: Tagging, library: Tagging) -> str | None:
    if not all(got.errors()):
        return None
    return "Your tagger shows no label bias, so it is not an MEMM."


def noisy_tags(rng: Rng) -> Probe:
    """Sentences of one word, which has its usual tag seven times, and three others once each."""
    words, tags = new_words(rng, 24), new_tags(rng, 6)
    usual, *others = ([[(w, tags[(i + j) % 6])] for i, w in enumerate(words)] for j in range(4))
    train = shuffled(rng, usual * 7 + [sentence for some in others for sentence in some])
    return Probe(AVERAGING, train, corpus(usual), _nearly_all_right, examples=0)


def _nearly_all_right(got: Tagging, library: Tagging) -> str | None:
    if got.sentences_wrong() <= 2:
        return None
    return f"Your tagger misses the usual tag of {got.sentences_wrong()} of {len(got.tags)} words."


def easy_sentences(rng: Rng, *, learned: bool) -> Probe:
    """Two first words settle both tags of every sentence. Are the second words `learned` anyway?

    The test alternates two of them many times, which adds up even the smallest weights.
    """
    (p, q, *words), (a, b) = new_words(rng, 2 + 2 * PAIRS), new_tags(rng, 2)
    pairs = [[(x, b), (y, a)] for x, y in zip(words[::2], words[1::2])]
    train = [s for x, y in pairs for s in ([(p, a), x], [(q, b), y])]
    test = corpus(order * 30 for pair in pairs for order in (pair, pair[::-1]))
    probe = Probe(EVERY_SENTENCE, corpus(train), test, _most_are_learned, examples=4)
    if learned:
        return probe
    return replace(probe, skill=MISTAKES_ONLY, verdict=_few_are_learned, gold_is="a CRF's")


def _learned(got: Tagging) -> int:
    """How many pairs of words are tagged correctly in both orders, a word or two aside."""
    right = [len(wrong) < 10 for wrong in got.errors()]
    return sum(map(min, right[::2], right[1::2]))


def _most_are_learned(got: Tagging, library: Tagging) -> str | None:
    if _learned(got) > PAIRS // 2:
        return None
    return f"Your tagger has learned only {_learned(got)} of the {PAIRS} pairs of second words."


def _few_are_learned(got: Tagging, library: Tagging) -> str | None:
    if _learned(got) <= PAIRS // 2:
        return None
    return (
        f"Your tagger has learned {_learned(got)} of the {PAIRS} pairs of second words, as the "
        "sentence below shows. A perceptron would not have, so yours is some other model."
    )
