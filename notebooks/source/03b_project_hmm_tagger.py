# %% [markdown]
r"""
# Project 3b. An HMM tagger of your own

You have written every part of an HMM tagger, but the library has always put the parts together. It numbered the tags, chose the smoothing, and dealt with words that it had never seen. Those decisions are worth many points of accuracy. Now they are yours, and you start from an empty cell.

By the end of this project you will be able to

- build a whole tagger, from tagged sentences to tags for new text;
- derive a **suffix model** for unknown words, work it by hand, and write it;
- find a fault in a tagger from its behaviour on a tiny language;
- study your tagger's errors, and say what would remove them.

You need chapters 2 and 3, and about three hours. A good answer has 60 to 100 lines.
"""

# %% setup="setup"
import math
from collections import Counter, defaultdict

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure

# %%
import pandas as pd

from hmmlib import plots
from hmmlib.course.projects import OwnTagger, yours_if_it_runs

train_set, dev_set, test_set = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
## The task
"""

# %% [markdown] statement="hmm_tagger"
r"""
Write `hmm_tagger(words, tags)`. It trains a bigram HMM, and returns **a function** that tags one sentence:

```python
words = [["the", "dog", "barks"], ["the", "cat", "sleeps"]]
tags = [["DET", "NOUN", "VERB"], ["DET", "NOUN", "VERB"]]

tag = hmm_tagger(words, tags)
tag(["the", "cat", "barks"])  # ["DET", "NOUN", "VERB"]
```

The design is yours: dicts or arrays, loops or NumPy, helper functions or classes, and any sound smoothing. There are five rules.

1. **Call nothing in `hmmlib`.** Use NumPy, SciPy and Python's standard library. You may copy in your own answers from chapters 2 and 3.
2. **Learn everything from `words` and `tags`.** The checks use made-up languages with made-up tags, so a list of English endings will not help.
3. **Return one tag for each word**, spelt as in `tags`. An empty sentence gets an empty list. Training sentences and words are never empty.
4. **Leave your arguments unchanged**, and keep no tables in global variables: two of your taggers may be in use at once.
5. **Be reasonably quick.** The largest case trains on 8,500 tokens and tags 2,200, in at most 10 seconds of processor time. Plain loops need about one.

The marks come in six steps. Each is marked separately, so get a simple tagger running first, and then improve it.

| step | your tagger | points |
|---|---|---|
| 1. `runs` | returns tags for any sentence, even one with unknown words | 2 |
| 2. `context` | uses START and the previous tag, and beats the baseline | 3 |
| 3. `smoothing` | copes with a start, a step or a stop that it has never seen | 2 |
| 4. `decoding` | finds the best path exactly, with STOP, even through 250 words | 4 |
| 5. `unknown` | tags unknown words by their context, their endings and their capitals, with no bias to frequent tags | 4 |
| 6. `accuracy` | comes within three points of `hmmlib.HMM` | 3 |
"""

# %% [markdown]
r"""
## Steps 1 to 4: what you already know

As in chapter 3, a sentence has $n$ words and there are $K$ tags. The best tagging is the path with the highest sum of four kinds of score. Each is the log of a smoothed relative frequency, where $c$ counts in the training set and $a$ is a pseudocount.

| score | is the log of | when it is known |
|---|---|---|
| `start[t]` | $P(t \mid \text{START}) = \dfrac{c(\text{START}, t) + a}{N + a\,K}$, for $N$ training sentences | after training |
| `trans[s, t]` | $P(t \mid s) = \dfrac{c(s, t) + a}{c(s) + a\,(K + 1)}$ | after training |
| `stop[s]` | $P(\text{STOP} \mid s)$, the last of the $K + 1$ outcomes after $s$ | after training |
| `emit[i, t]` | $P(x_i \mid t) = \dfrac{c(t, x_i) + a}{c(t) + a\,V}$, for a vocabulary of $V$ words | when the sentence arrives |

The two pseudocounts need not be equal. For transitions, anything from 0.01 to 1 will do. For emissions, $a$ is added $V$ times, so keep it near 0.001. With $a = 1$, a tag with 50 tokens would have thousands of imaginary ones.

An unknown word has no counts. For now, give it an emission score of 0 for every tag, and the transitions will choose. That is enough for steps 1 to 4.
"""

# %% [markdown] statement="hmm_tagger"
r"""
<details><summary>Hint 1: returning a function</summary>

A function that is defined inside another can read the outer one's variables, even after the outer one has returned. So count in `hmm_tagger`, define `tag(sentence)` inside it, and end with `return tag`, without brackets. If you prefer a class, return a method of a trained object.

</details>
<details><summary>Hint 2: an order of work</summary>

First list the tags, so that a tag's number is its place in the list. Count, and print the counts for the two sentences above. Then write one function from a word to its $K$ emission scores: step 5 will change only that. Write Viterbi last, and turn its numbers back into tags.

</details>
<details><summary>Hint 3: START and STOP without special cases</summary>

Let number $K$ stand for both ends of the sentence, and put it before and after each training path. One table of shape $(K + 1, K + 1)$ then holds `start` in its last row, `stop` in its last column, and `trans` in the rest.

</details>

> **A good place to stop.** Go down to the answer cell, and pass steps 1 to 4. Then come back.
"""

# %% [markdown]
r"""
## Step 5: the suffix model

A score of 0 throws away what you can see: *snorfled* looks like a verb. Chapter 2 sorted such words into 14 classes that people had designed. A **suffix model** learns its classes from the data, in any language. Here a *suffix* is just a word's last $m$ letters, whether or not they mean anything. The model has three ideas.

### Learn from rare words

An unknown word is hardly ever a determiner or a pronoun, because you have seen all of those. It behaves like a rare word. So count suffixes only in words that occur **fewer than 5 times** in training.

Keep separate counts for words that begin with a capital, since *Reading* and *reading* end alike and have different tags. Words with a digit, whatever their first letter, can be a third group.

**Predict, then run.** We take the rare lower-case words that end as *snorfled* does, for longer and longer suffixes. Which suffix would you trust most?
"""

# %%
def tags_by_suffix(word, shown=("NOUN", "VERB", "ADJ", "ADV")):
    tokens = pd.DataFrame({"word": np.concatenate(train_set.words),
                           "tag": np.concatenate(train_set.tags)})
    rare = tokens[(tokens.groupby("word").transform("size") < 5) & tokens["word"].str.islower()]
    shares = {}
    for m in range(5):
        found = rare["tag"][rare["word"].str.endswith(word[len(word) - m:])]
        label = f"-{word[-m:]}" if m else "none"
        shares[f"{label} ({len(found):,})"] = [(found == tag).mean() for tag in shown]
    return plots.heatmap(list(shares.values()), list(shares), shown, ylabel="suffix (and tokens)",
                         xlabel="tag (share of the row)", alt=plots.ALT["longer suffixes"])


tags_by_suffix("snorfled")

# %% [markdown]
r"""
Going down, the suffix says more about the word, but fewer tokens support it. The last row rests on a handful, or on none. No one length suits every word.

### Mix each suffix with the shorter one

So use them all. Let $c_m(t)$ count the rare tokens with tag $t$ that are in the word's group and share its last $m$ letters, and let $c_m$ be their number over all tags. With $m = 0$, that is the whole group.

Additive smoothing would add the same pseudocount to every tag. But you have a better guess than that: the estimate from the suffix that is one letter shorter. So add $b$ imaginary tokens, and share them out by that estimate. You choose $b$, and anything from 1 to 10 works:

$$P_m(t) = \frac{c_m(t) + b \, P_{m-1}(t)}{c_m + b}.$$

Begin from $P_{-1}(t) = P(t)$, the share of all training tokens that have tag $t$. Go up to $m = 3$ or 4, or to the length of the word if that is less. The last estimate is your $P(t \mid \text{suffix})$.

A suffix with many tokens overrules the shorter one. A suffix with none changes nothing, since the formula gives $P_m = P_{m-1}$. So there is no special case, even for a training set with no rare words at all, and some of the checks' languages have none.

Here is *snorfled* by hand, with three tags, invented counts and $b = 4$.

| suffix | $c_m$ for NOUN, VERB, ADJ | the sum for VERB | $P_m$ for NOUN, VERB, ADJ |
|---|---|---|---|
| $P(t)$ | | | .50, .25, .25 |
| none | 58, 19, 19 | (19 + 4 × .25) / (96 + 4) | .60, .20, .20 |
| *-d* | 2, 11, 3 | (11 + 4 × .20) / (16 + 4) | .22, .59, .19 |
| *-ed* | 0, 5, 1 | (5 + 4 × .59) / (6 + 4) | .088, .736, .176 |
| *-led* | 0, 0, 1 | (0 + 4 × .736) / (1 + 4) | .070, **.589**, .341 |

The only rare word in *-led* was an adjective. It moves the estimate, but it does not overrule the verbs in *-ed*. And NOUN is still possible, if the context demands it.

### Turn it round with Bayes' rule

You now have the probability of a tag given the suffix. An HMM needs the opposite, the probability of the word given the tag. Let the suffix stand for the word, and use Bayes' rule:

$$P(\text{word} \mid t) \approx \frac{P(t \mid \text{suffix}) \; P(\text{word})}{P(t)}.$$

Nobody knows $P(\text{word})$ for an unknown word. But every path has that factor exactly once, so it cannot change which path is best. Leave it out:

$$\text{emit}[i, t] = \log P(t \mid \text{suffix}) - \log P(t).$$

For *snorfled*, the three ratios are .14, 2.36 and 1.36. A ratio above 1 says that the ending makes this tag likelier than usual. Its log is positive, which does Viterbi no harm.
"""

# %% [markdown] statement="hmm_tagger"
r"""
<details><summary>Hint 4: one table for all suffixes</summary>

Write a helper that lists a word's keys from general to specific, such as `("lower", "")`, `("lower", "d")`, `("lower", "ed")`. In training, add a rare word's counts to all its keys. In tagging, walk through the same list. Take care with $m = 0$: `word[-0:]` is the whole word.

</details>
"""

# %% [markdown]
r"""
## Step 6: the last points

This step trains on most of the built-in corpus, and tests on the rest. The letters are swapped, so that a tagger can score only by learning. If you fall short, the check gives your accuracy on known and on unknown words, beside the library's. The model above is usually enough. These ideas may add more:

- If *Table* is unknown but *table* is known, use the counts of *table*.
- A word seen once as a NOUN may also be a VERB. Treat a known word as one more suffix, the longest of all, with a smaller $b$ such as 0.5. Its counts are those of all its tokens. Then every word is scored by Bayes' rule, and you need no pseudocount for emissions.
- Try other values of $a$, $b$, the longest suffix and the limit for a rare word. Choose them on the dev set, with the table under *Your tagger at work*.

## Your answer
"""

# %% [markdown] statement="hmm_tagger"
r"""
Put your helpers and classes in this cell too, above or below `hmm_tagger`.
"""


# %% answer="hmm_tagger"
def hmm_tagger(words, tags):
    """Train an HMM. Return a function from a sentence (a list of words) to a list of tags."""
    ### BEGIN SOLUTION
    tagset = sorted({t for gold in tags for t in gold})
    number, K = {t: i for i, t in enumerate(tagset)}, len(tagset)

    steps = np.full((K + 1, K + 1), 0.1)  # number K is START as a row, and STOP as a column
    by_word = defaultdict(lambda: np.zeros(K))
    for sentence, gold in zip(words, tags):
        path = [number[t] for t in gold]
        for s, t in zip([K, *path], [*path, K]):
            steps[s, t] += 1
        for word, t in zip(sentence, path):
            by_word[word][t] += 1
    steps = np.log(steps / steps.sum(axis=1, keepdims=True))
    prior = sum(by_word.values()) / sum(map(len, words))

    by_suffix = defaultdict(lambda: np.zeros(K))
    for word, counts in by_word.items():
        if counts.sum() < 5:
            for key in suffix_keys(word):
                by_suffix[key] += counts

    def emission_scores(word):
        p = prior
        for key in suffix_keys(word):
            if key in by_suffix:
                p = mixed(by_suffix[key], p, b=4)
        known = word if word in by_word else word.lower()
        if known in by_word:
            p = mixed(by_word[known], p, b=0.5)
        return np.log(p / prior)

    def tag(sentence):
        if len(sentence) == 0:
            return []
        emit = [emission_scores(word) for word in sentence]
        return [tagset[t] for t in best_path(steps[K, :K], steps[:K, :K], emit, steps[:K, K])]

    return tag


def suffix_keys(word):
    """The word's group with each of its suffixes, shortest first."""
    group = "digit" if any(c.isdigit() for c in word) else "capital" if word[0].isupper() else ""
    return [(group, word[len(word) - m:].lower()) for m in range(min(len(word), 4) + 1)]


def mixed(counts, shorter, b):
    """Relative frequencies, after b imaginary tokens are shared out by the estimate `shorter`."""
    return (counts + b * shorter) / (counts.sum() + b)


def best_path(start, trans, emit, stop):
    """Viterbi."""
    delta, back = start + emit[0], []
    for scores in emit[1:]:
        ways_in = delta[:, None] + trans  # indexed [previous, next]
        back.append(ways_in.argmax(axis=0))
        delta = ways_in.max(axis=0) + scores
    path = [np.argmax(delta + stop)]
    for pointers in reversed(back):
        path.append(pointers[path[-1]])
    return path[::-1]
    ### END SOLUTION


# %% [markdown]
r"""
Most checks train your tagger on a tiny language that needs one skill. A failure names the skill, and shows a sentence that went wrong. To look closer, `tag = hmm_tagger(*last_failure().args)` trains on that language again, and `last_failure().expected.sentences` holds its test sentences.
"""

# %% points=2
check("hmm_tagger", hmm_tagger, "runs")

# %% points=3
check("hmm_tagger", hmm_tagger, "context")

# %% points=2
check("hmm_tagger", hmm_tagger, "smoothing")

# %% points=4
check("hmm_tagger", hmm_tagger, "decoding")

# %% points=4
check("hmm_tagger", hmm_tagger, "unknown")

# %% points=3
check("hmm_tagger", hmm_tagger, "accuracy")

# %% [markdown]
r"""
## Your tagger at work

These cells use your tagger as soon as it passes step 1, so run them after each improvement. `OwnTagger` gives your function the `fit` and `predict` of the library's models. On the English Web Treebank, plain loops may take half a minute.

**Predict, then run.** Where is your tagger further from the library's: on known words, or on unknown words?
"""

# %%
contestants = {
    "baseline": hmmlib.MostFrequentTag(),
    "yours": OwnTagger(yours_if_it_runs("hmm_tagger", hmm_tagger)),
    "hmmlib.HMM": hmmlib.HMM(),
}
dev_guesses = {
    name: model.fit(train_set.words, train_set.tags).predict(dev_set.words)
    for name, model in contestants.items()
}


def accuracy_table(corpus, guesses):
    rows = {
        name: [hmmlib.accuracy(corpus.tags, tags), *hmmlib.known_unknown_accuracy(
            corpus.words, corpus.tags, tags, train_set.vocabulary)]
        for name, tags in guesses.items()
    }
    return (100 * pd.DataFrame(rows, ["% right", "on known words", "on unknown words"]).T).round(1)


accuracy_table(dev_set, dev_guesses)

# %% [markdown]
r"""
### Error analysis

One number does not say what to do next. **Error analysis** does: sort the errors into groups, count the groups, and read examples from the largest. First group them by how often the word occurred in training.
"""

# %%
def errors_by_frequency():
    seen = Counter(word for sentence in train_set.words for word in sentence)
    times = np.array([seen[word] for sentence in dev_set.words for word in sentence])
    bands = {"unknown": times == 0, "seen 1 to 4 times": (times >= 1) & (times < 5),
             "5 to 49 times": (times >= 5) & (times < 50), "50 or more": times >= 50}
    rates = {}
    for name in ["yours", "hmmlib.HMM"]:
        wrong = np.concatenate(dev_guesses[name]) != np.concatenate(dev_set.tags)
        rates[name] = [100 * wrong[band].mean() for band in bands.values()]
    labels = [f"{label} ({band.sum():,} tokens)" for label, band in bands.items()]
    return plots.bars(labels, rates, xlabel="% of dev tokens wrong",
                      alt=plots.ALT["errors by frequency"])


errors_by_frequency()

# %% [markdown]
r"""
Unknown words have by far the highest error rate. But multiply each rate by its number of tokens: frequent words make many errors too, and no suffix model will help with those. Next, group the errors by their tags.
"""

# %%
plots.confusion_matrix(dev_set.tags, dev_guesses["yours"], most=8)

# %% [markdown]
r"""
A few dark cells hold much of the error. Choose one, put its two tags into the last line below, and read the examples. An unknown word is marked with a star.
"""

# %%
def show_errors(gold, predicted, most=10):
    """Dev tokens with the tag `gold` that your tagger calls `predicted`, among their neighbours."""
    known, rows = train_set.vocabulary, []
    for words, tags, guess in zip(dev_set.words, dev_set.tags, dev_guesses["yours"]):
        for i, word in enumerate(words):
            if (tags[i], guess[i]) == (gold, predicted):
                left, right = " ".join(words[:i][-4:]), " ".join(words[i + 1:][:4])
                star = "" if word in known else "*"
                rows.append(f"{left[-35:]:>35}  [{word}{star}]  {right[:35]}")
    print(f"{len(rows)} tokens of {gold} are tagged {predicted}.")
    print(*rows[:: max(1, len(rows) // most)][:most], sep="\n")


show_errors("VERB", "NOUN")

# %% [markdown] statement="w_error_analysis"
r"""
**Written question** (4 points). Study two of your tagger's commonest confusions. For each, quote an example, and say which of the model's scores or assumptions causes it. Then propose one change. Say which of the two it would help, and whether the result would still be a bigram HMM.
"""

# %% [markdown] written="w_error_analysis" points=4
r"""
**Model answer.** The examples depend on the corpus and the tagger. These two are typical.

PROPN is confused with NOUN. In a heading such as *Customer Service*, or for a name typed in lower case, the capital misleads. The transitions cannot help, since both tags follow and precede much the same tags. So the emission score decides alone, and for an unknown word that is just its group and suffix.

VERB is confused with NOUN. In *and plans to leave*, the word *plans* has both tags, and either can follow a conjunction. The evidence is the subject, several words back, or the word *to* itself. The Markov assumption hides the first. Output independence hides the second, since the model sees only the tag of *to*.

One change is a fourth group for words whose only capital begins the sentence, since that capital says little. It changes only the emission scores, so the model is still a bigram HMM. It helps the first confusion, and not the second, which needs a longer history or features of the neighbouring words.

**Marking scheme.** 1 point: two confusions, each with a real example from the learner's output. 1 point each: a cause that names a score or an assumption, and fits the example. 1 point: a change that addresses one of those causes, with a correct statement of whether it stays within a bigram HMM.
"""

# %% [markdown]
r"""
### The test set, once

When you have stopped making changes, run this cell. If you go back and tune after seeing it, the score no longer predicts how you will do on new text.
"""

# %%
accuracy_table(test_set, {name: one.predict(test_set.words) for name, one in contestants.items()})

# %% [markdown]
r"""
On the English Web Treebank, 91% is a good result for a bigram HMM.

## Questions

Answer each by making its function return a number, or a letter in quotes.
"""

# %% [markdown] statement="q_longer_suffix"
r"""
**Question 1.** The suffix *-ng* gives VERB a probability of .6. The suffix *-ong* occurs in two rare tokens, both nouns. With $b = 4$, what probability does *-ong* give to VERB?
"""


# %% answer="q_longer_suffix"
def q_longer_suffix():
    ### BEGIN SOLUTION
    return 0.4
    ### END SOLUTION


# %% points=1
check("q_longer_suffix", q_longer_suffix)

# %% [markdown] statement="q_forgot_the_prior"
r"""
**Question 2.** You score unknown words with $\log P(t \mid \text{suffix})$, and forget to subtract $\log P(t)$. What changes?

- **a.** Unknown words get frequent tags more often.
- **b.** Unknown words get rare tags more often.
- **c.** Nothing, since every path's score changes by the same amount.
- **d.** Viterbi no longer finds the path with the highest score.
"""


# %% answer="q_forgot_the_prior"
def q_forgot_the_prior():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_forgot_the_prior", q_forgot_the_prior)

# %% [markdown]
r"""
## Recap

- A tagger is four tables of scores and a decoder. Training is counting, and most of the design is in the counts that are 0.
- A **suffix model** learns from rare words, mixes each suffix with the shorter one, and turns $P(t \mid \text{suffix})$ into an emission score by Bayes' rule.
- A tiny language that needs one skill finds a fault faster than a corpus does.
- **Error analysis** groups the errors, counts them and reads them, before anything is changed.

Keep this notebook in the same folder as the others: chapter 8 runs its experiments on your tagger.

**Key terms:** suffix model, error analysis. See the [glossary](glossary.md).

## History and readings

This suffix model is adapted from the one in Thorsten Brants's tagger TnT, which is a trigram HMM. Brants argued that, with careful smoothing and care for unknown words, an HMM tags at least as well as the other methods of its day.

In Jurafsky and Martin's [*Speech and Language Processing*](https://web.stanford.edu/~jurafsky/slp3/) (3rd edition draft), the chapter "Sequence Labeling for Parts of Speech and Named Entities" covers the HMM tagger.

- Brants (2000), "TnT: A Statistical Part-of-Speech Tagger", *Sixth Applied Natural Language Processing Conference*. Eight pages on the decisions that you have just made: the ends of a sentence, smoothing, suffixes and capitals.
- Manning (2011), "Part-of-Speech Tagging from 97% to 100%: Is It Time for Some Linguistics?", *CICLing*. An error analysis of a very good tagger, to compare with yours.
"""
