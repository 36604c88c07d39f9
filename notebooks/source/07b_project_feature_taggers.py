# %% [markdown]
r"""
# Project 7b. Three taggers, one training loop

In chapters 5 to 7 you wrote the updates of an MEMM, a CRF and a perceptron. Each time, the library numbered the features, made the arrays and ran the training. Now you write all of that, once, and find that the three taggers differ in only a few lines.

By the end of this project you will be able to

- build a **feature index**, and score a sentence from its active features alone;
- write one training loop for all three models, with **sparse updates** and averaging;
- decode an MEMM with ordinary Viterbi;
- tell the three models apart by their behaviour.

You need chapters 5 to 7, and about four hours. A good answer has 80 to 130 lines in all.
"""

# %% setup="setup"
import math
import random
from collections import Counter, defaultdict

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure

# %%
import time

import pandas as pd

from hmmlib import plots
from hmmlib.course.projects import OwnTagger, yours_if_it_runs

train_set, dev_set, test_set = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
## The task
"""

# %% [markdown] statement="perceptron_tagger crf_tagger memm_tagger"
r"""
Write `perceptron_tagger`, `crf_tagger` and `memm_tagger`. Each takes `(words, tags, features)`, trains, and returns **a function** that tags one sentence:

```python
words = [["dogs", "bark"], ["cats", "sleep"]]
tags = [["NOUN", "VERB"], ["NOUN", "VERB"]]

tag = crf_tagger(words, tags, hmmlib.spelling_features)
tag(["rats", "bark"])  # ["NOUN", "VERB"]
```

`features` is a function. It takes a whole sentence, and returns a list of names for each word. Those features have the value 1 at that word, and all others have 0. No name occurs twice in one list, and `"bias"` is in every list.
"""

# %%
hmmlib.word_features(["dogs", "bark"])

# %% [markdown] statement="perceptron_tagger crf_tagger memm_tagger"
r"""
The design is yours: dicts or arrays, helper functions or classes, plain SGD or AdaGrad. There are five rules.

1. **Of `hmmlib`, call only `viterbi` and `posteriors`**, which you have written before. Both take `(start, trans, emit, stop)`, as lists or arrays, for at least one word. `hmmlib.viterbi` returns `(path, score)`, where the path is a list, and `hmmlib.posteriors` returns the arrays `(gamma, xi)`. NumPy, SciPy and Python's standard library are yours to use.
2. **See the words only through `features`.** Keep every feature that occurs in training, however rare. Ignore one that you first meet when tagging.
3. **Return one tag for each word**, spelt as in `tags`. An empty sentence gets an empty list. Training sentences are never empty.
4. **Leave your arguments unchanged**, and keep no weights in global variables: two of your taggers may be in use at once.
5. **Be reasonably quick.** Each case gets 10 seconds of processor time to train and tag. The slowest trains on 45 short English sentences and tags 70, and plain loops around `viterbi` and `posteriors` need one or two.

Each tagger is marked in five steps, and each step is marked separately.

| step | your tagger | points |
|---|---|---|
| 1. `runs` | learns an easy language, and returns tags for any sentence | 1 |
| 2. `features` | uses the features that it is given, such as endings or the next word | 1 |
| 3. `decoding` | uses transitions, and finds the best whole path | 2 |
| 4. `model` | behaves as this model does, and not as the other two | 2 |
| 5. `accuracy` | comes within eight points of the library's, on a little English with its letters swapped | 2 |
"""

# %% [markdown]
r"""
## What the three share

### The feature index

A **feature index** gives each feature's name a number. Build it from the training set. With $F$ features and $K$ tags, the weights are then chapter 6's four tables: `start`, `trans`, `feature` of shape $(F, K)$, and `stop`. All begin at zero.

Chapter 6 found the emission scores as `inputs @ feature`. But a real tagger has many thousands of features, and only a few are **active**, or not 0, at any word. So never build `inputs`. Keep the numbers of each word's active features, and add up just those rows:

$$\text{emit}[i, t] = \sum_{f \text{ active at } i} \text{feature}[f, t].$$

### One update

All three models add the gold path's counts and subtract a rival's. Describe the rival by two tables:

- `rival_tags[i, t]`, of shape $(n, K)$: how much of it has tag $t$ at word $i$;
- `rival_steps[s, t]`, of shape $(K, K)$: how many times it steps from $s$ to $t$, in all.

Describe the gold path in the same way, by `gold_tags` and `gold_steps`. Each row of `gold_tags` has a single 1. Write `gap` for `gold_tags - rival_tags`. With the learning rate $\eta$, the update is

| weights | change by $\eta$ times |
|---|---|
| `start` | `gap[0]` |
| `trans` | `gold_steps - rival_steps` |
| `feature[f]` | `gap[i]`, for every word $i$ at which $f$ is active |
| `stop` | `gap[n - 1]` |

This is a **sparse update**: it touches only the rows of this sentence's features. Make one after each sentence, for 5 to 10 epochs. Shuffle the sentences for each epoch, with a fixed seed, so that your tagger is the same every time. For the CRF and the MEMM, an $\eta$ from 0.1 to 0.5 works well. You need no regulariser, since stopping after a few epochs also keeps the weights small.

### Three rivals

Only the rival differs.

| model | `rival_tags[i]` | `rival_steps` |
|---|---|---|
| perceptron | 1 for the best path's tag | the best path's steps |
| CRF | $\gamma[i]$ | $\sum_i \xi[i]$ |
| MEMM | softmax of `trans[s] + emit[i]`, where $s$ is the **gold** previous tag; at word 0, of `start + emit[0]` | for each $i \ge 1$, `rival_tags[i]` is added to that row $s$ |

Here they are for chapter 6's tiny model, which you can use to test your code. The sentence is *dogs bark*, the tags are N and V, and the gold path is N V. All scores are 0, apart from `emit[0, N]` $= \log 2$ and `trans[N, V]` $= \log 3$.

| model | `rival_tags` | `rival_steps` | `gap[1]`, for the features of *bark* |
|---|---|---|---|
| perceptron | `[[1, 0], [0, 1]]` | `[[0, 1], [0, 0]]` | `[0, 0]` |
| CRF | `[[.8, .2], [.3, .7]]` | `[[.2, .6], [.1, .1]]` | `[-.3, .3]` |
| MEMM | `[[.67, .33], [.25, .75]]` | `[[.25, .75], [0, 0]]` | `[-.25, .25]` |

The perceptron is already right, so it learns nothing. The CRF learns from all four paths. The MEMM learns nothing about what follows V, because it only ever stands on the gold path. Step 4 looks for differences like these.

### Averaging, without the cost

The perceptron must tag with the mean of its weights over all $T$ steps. Chapter 7 added every weight to a running sum after every sentence, which would make the update dense again.

There is a shorter way. A change $\Delta_j$ that is made in step $j$, counting from 1, is missing from the $j - 1$ sets of weights before it, and present in all the others. So

$$\bar w = \sum_{j=1}^{T} \frac{T - (j - 1)}{T} \, \Delta_j = w - \frac{u}{T}, \qquad \text{where } u = \sum_{j=1}^{T} (j - 1) \, \Delta_j$$

and $w$ is the final weights. Keep $u$ in tables of the same shapes. Whenever you add a change to $w$, add $j - 1$ times that change to $u$. You may average the other two models as well, if that makes your code simpler.

### Your shared code
"""

# %% [markdown] statement="shared_code"
r"""
Write what the three taggers share in this cell. It has no check of its own, and its function is only a suggestion: change it, or replace it by classes. Write the perceptron's few lines at the same time, so that you have a check to run.

In that suggestion, `scores` is a sentence's `(start, trans, emit, stop)`, and `gold` is its path of tag numbers. `rival(scores, gold)` returns `(rival_tags, rival_steps)`, and `rate` is $\eta$. `decode` takes and returns what `viterbi` does; only the MEMM needs another.

<details><summary>Hint 1: an order of work</summary>

Number the tags and the features. Turn each training sentence, once, into its lists of feature numbers and its gold path. Write a helper from those lists and the weights to `start, trans, emit, stop`. Training and tagging both use it. Then write the loop, and last the function that you return.

</details>
<details><summary>Hint 2: a path as two tables</summary>

`np.eye(K)[path]` has shape $(n, K)$, with one 1 in each row. Call it `y`. Then `y[:-1].T @ y[1:]` counts the path's steps. One helper serves both the gold path and the perceptron's rival.

</details>
<details><summary>Hint 3: a feature that occurs twice</summary>

`feature[rows] += gap[i]` is right for one word, whose rows all differ. But if `rows` repeats a number, NumPy adds to that row only once, and `"bias"` is active at every word. So update word by word, or use `np.add.at`.

</details>
"""


# %% answer="shared_code"
def linear_tagger(words, tags, features, rival, rate, decode=hmmlib.viterbi):
    """Train against rival(scores, gold), and return a function that tags with decode(*scores)."""
    ### BEGIN SOLUTION
    tagset, index = sorted({t for gold in tags for t in gold}), {}
    K, examples = len(tagset), []
    for sentence, gold in zip(words, tags):
        active = [[index.setdefault(f, len(index)) for f in names] for names in features(sentence)]
        examples.append((active, [tagset.index(t) for t in gold]))

    # All four tables are rows of one array, so that they are updated and averaged alike.
    F = len(index)
    TRANS, START, STOP = slice(F, F + K), F + K, F + K + 1
    w, u = np.zeros((F + K + 2, K)), np.zeros((F + K + 2, K))

    def trellis(w, active):
        return w[START], w[TRANS], np.array([w[rows].sum(axis=0) for rows in active]), w[STOP]

    rng = np.random.default_rng(0)
    order = [m for epoch in range(5) for m in rng.permutation(len(examples))]
    for steps_before, m in enumerate(order):
        active, gold = examples[m]
        gold_tags, gold_steps = path_tables(gold, K)
        rival_tags, rival_steps = rival(trellis(w, active), gold)
        gap = gold_tags - rival_tags
        changes = [(START, gap[0]), (TRANS, gold_steps - rival_steps), (STOP, gap[-1])]
        for rows, change in [*changes, *zip(active, gap)]:
            w[rows] += rate * change
            u[rows] += rate * change * steps_before
    mean = w - u / len(order)

    def tag(sentence):
        if len(sentence) == 0:
            return []
        active = [[index[f] for f in names if f in index] for names in features(sentence)]
        return [tagset[t] for t in decode(*trellis(mean, active))[0]]

    return tag


def path_tables(path, K):
    """A path's tags, (n, K), and its steps, (K, K)."""
    y = np.eye(K)[path]
    return y, y[:-1].T @ y[1:]
    ### END SOLUTION


# %% [markdown]
r"""
## The perceptron
"""

# %% [markdown] statement="perceptron_tagger"
r"""
Its rival is the best path, and $\eta = 1$. Step 4 expects three things of it: it has no label bias, it learns only from its mistakes, and it tags with averaged weights. It assumes an update after every sentence, so use no minibatches here.

Most checks train your tagger on a tiny language that needs one skill. A failure names the skill, and shows a sentence that went wrong. To look closer, `tag = perceptron_tagger(*last_failure().args)` trains on that language again, and `last_failure().expected.sentences` holds its test sentences.
"""


# %% answer="perceptron_tagger"
def perceptron_tagger(words, tags, features):
    """Train an averaged perceptron. Return a function from a sentence to a list of tags."""
    ### BEGIN SOLUTION
    def best_path(scores, gold):
        path, _ = hmmlib.viterbi(*scores)
        return path_tables(path, len(scores[0]))

    return linear_tagger(words, tags, features, best_path, rate=1)
    ### END SOLUTION


# %% points=1
check("perceptron_tagger", perceptron_tagger, "runs")

# %% points=1
check("perceptron_tagger", perceptron_tagger, "features")

# %% points=2
check("perceptron_tagger", perceptron_tagger, "decoding")

# %% points=2
check("perceptron_tagger", perceptron_tagger, "model")

# %% points=2
check("perceptron_tagger", perceptron_tagger, "accuracy")

# %% [markdown]
r"""
> **A good place to stop.** The long part is done. Each of the other two taggers needs a dozen lines or fewer.

## The CRF
"""

# %% [markdown] statement="crf_tagger"
r"""
Its rival is every path, in proportion to its probability. `gamma` has shape $(n, K)$, and `xi` has shape $(n - 1, K, K)$. Step 4 expects that it has no label bias, and that it keeps learning from sentences that it already tags correctly: it tests words that occurred only in such sentences. SGD, AdaGrad and a little L2 all pass.
"""


# %% answer="crf_tagger"
def crf_tagger(words, tags, features):
    """Train a CRF. Return a function from a sentence to a list of tags."""
    ### BEGIN SOLUTION
    def every_path(scores, gold):
        gamma, xi = hmmlib.posteriors(*scores)
        return gamma, xi.sum(axis=0)

    return linear_tagger(words, tags, features, every_path, rate=0.3)
    ### END SOLUTION


# %% points=1
check("crf_tagger", crf_tagger, "runs")

# %% points=1
check("crf_tagger", crf_tagger, "features")

# %% points=2
check("crf_tagger", crf_tagger, "decoding")

# %% points=2
check("crf_tagger", crf_tagger, "model")

# %% points=2
check("crf_tagger", crf_tagger, "accuracy")

# %% [markdown]
r"""
## The MEMM
"""

# %% [markdown] statement="memm_tagger"
r"""
Its rival is a softmax at each word, and it makes no use of `stop`, so it does no harm if your shared loop updates that table. Its decoding differs too. The log probability of a step into word $i$ is

$$\text{trans}[s, t] + \text{emit}[i, t] - \log Z_i(s), \qquad Z_i(s) = \sum_{t'} e^{\text{trans}[s, t'] + \text{emit}[i, t']}.$$

You could copy in your `memm_viterbi` from chapter 5. Or notice that $\log Z_i(s)$ does not depend on $t$. A path pays it exactly when it has tag $s$ at word $i - 1$. So subtract it from `emit[i - 1, s]`, and call ordinary Viterbi, with zeros for `stop`. The first word's normaliser is the same for every path, so you can leave it out.

Step 4 expects your MEMM to **have** label bias. It gives it a language like chapter 5's *water flows* and *water roses*, and an MEMM that gets all of it right is not an MEMM.

<details><summary>Hint 4: the normalisers</summary>

Work them all out from the original `emit`, before you subtract any. `trans + emit[i]` is indexed `[s, t]`. `np.logaddexp.reduce(table, axis=1)` gives the log of each row's sum of exponentials, without overflow.

</details>
"""


# %% answer="memm_tagger"
def memm_tagger(words, tags, features):
    """Train an MEMM. Return a function from a sentence to a list of tags."""
    ### BEGIN SOLUTION
    def every_next_tag(scores, gold):
        start, trans, emit, _ = scores
        raw = np.vstack([start, trans[gold[:-1]]]) + emit
        p = np.exp(raw - np.logaddexp.reduce(raw, axis=1, keepdims=True))
        return p, np.eye(len(start))[gold[:-1]].T @ p[1:]

    def decode(start, trans, emit, stop):
        charged = emit.copy()
        charged[:-1] -= np.logaddexp.reduce(trans + emit[1:, None, :], axis=2)
        return hmmlib.viterbi(start, trans, charged, np.zeros_like(stop))

    return linear_tagger(words, tags, features, every_next_tag, rate=0.3, decode=decode)
    ### END SOLUTION


# %% points=1
check("memm_tagger", memm_tagger, "runs")

# %% points=1
check("memm_tagger", memm_tagger, "features")

# %% points=2
check("memm_tagger", memm_tagger, "decoding")

# %% points=2
check("memm_tagger", memm_tagger, "model")

# %% points=2
check("memm_tagger", memm_tagger, "accuracy")

# %% [markdown]
r"""
## Your three at work

These cells use each of your taggers as soon as it passes step 1. They train on 150 sentences, which may take a minute with plain loops. Raise `N_SENTENCES` when you have time. `OwnTagger` gives your function the `fit` and `score` of the library's models.

**Predict, then run.** We try each model with three sets of features. Which changes the accuracy more: the model, or the features?
"""

# %%
N_SENTENCES = 150

small_train = train_set[:: max(1, len(train_set) // N_SENTENCES)][:N_SENTENCES]
small_dev = dev_set[:: max(1, len(dev_set) // 200)]
your_three = {
    "perceptron": yours_if_it_runs("perceptron_tagger", perceptron_tagger),
    "CRF": yours_if_it_runs("crf_tagger", crf_tagger),
    "MEMM": yours_if_it_runs("memm_tagger", memm_tagger),
}
feature_sets = {"the word": hmmlib.word_features, "spelling": hmmlib.spelling_features,
                "window": hmmlib.window_features}


def measured(model):
    """Its accuracy on the dev sentences in per cent, and its seconds of training."""
    began = time.process_time()
    model.fit(small_train.words, small_train.tags)
    seconds = time.process_time() - began
    return 100 * model.score(small_dev.words, small_dev.tags), seconds


your_results = {
    name: [measured(OwnTagger(function, (one,))) for one in feature_sets.values()]
    for name, function in hmmlib.progress(your_three.items(), "training")
}
plots.bars(list(feature_sets),
           {name: [right for right, _ in found] for name, found in your_results.items()},
           xlabel="% of dev words right", alt=plots.ALT["features and models"])

# %% [markdown]
r"""
Spelling adds far more than any change of model. With so little text, many dev words are unknown, and the word alone says nothing about them. The window needs more text than this before it helps much. Your taggers took the new features with no change to their code, which your HMM could not do.

Last, here are your three beside the library's, all with the window.

**Predict, then run.** Which of your taggers is slowest to train?
"""

# %%
library_three = {"perceptron": hmmlib.StructuredPerceptron(epochs=5),
                 "CRF": hmmlib.CRF(epochs=5, init="zero"), "MEMM": hmmlib.MEMM(epochs=5)}
pd.DataFrame(
    {name: [*your_results[name][-1], *measured(model)] for name, model in library_three.items()},
    pd.MultiIndex.from_product([["yours", "the library's"], ["% right", "seconds"]]),
).T.round(2)

# %% [markdown]
r"""
Your accuracy should be close to the library's. Gaps of a point or two on so few sentences may be chance, and chapter 8 shows how to tell. The CRF usually takes longest, since it runs forward and backward over every sentence. The MEMM needs no search at all in training.

## Questions

Answer each by making its function return a number, or a letter in quotes.
"""

# %% [markdown] statement="q_lazy_average"
r"""
**Question 1.** A perceptron trains for $T = 10$ steps. One weight starts at 0, rises by 1 in step 3, and falls by 1 in step 9. What is its averaged value?
"""


# %% answer="q_lazy_average"
def q_lazy_average():
    ### BEGIN SOLUTION
    return 0.6
    ### END SOLUTION


# %% points=1
check("q_lazy_average", q_lazy_average)

# %% [markdown] statement="q_unnormalised_memm"
r"""
**Question 2.** You train an MEMM correctly, but decode with Viterbi on `start`, `trans` and `emit`, and subtract no normalisers. Do you get the MEMM's most probable path?

- **a.** Always, because normalising never changes which path is best.
- **b.** Always, unless the sentence has only one word.
- **c.** Not always, because different paths have different normalisers.
- **d.** Not always, but you get the path that a CRF trained on the same data would choose.
"""


# %% answer="q_unnormalised_memm"
def q_unnormalised_memm():
    ### BEGIN SOLUTION
    return "c"
    ### END SOLUTION


# %% points=1
check("q_unnormalised_memm", q_unnormalised_memm)

# %% [markdown] statement="w_fourth_tagger"
r"""
**Written question** (3 points). A colleague wants a fourth tagger, chapter 7's structured SVM. Say exactly what she must add to your code, and what she can keep. Then say why its L2 regulariser is awkward for your training loop, and suggest a way to keep the updates sparse.
"""

# %% [markdown] written="w_fourth_tagger" points=3
r"""
**Model answer.** She needs one new rival: add 1 to a copy of `emit` for every tag but the gold one, run Viterbi, and return that path's two tables. The feature index, the scores, the update and the tagging function all stay. The added loss is for training only.

The regulariser shrinks every weight at every step, including those of features that the sentence lacks. Done directly, a step then costs $FK$ operations, however short the sentence is.

But shrinking multiplies all the weights by the same number. So she can store the weights as one scale times a table, shrink only the scale, and divide each change by the scale before adding it. Or she can shrink once an epoch, by the combined factor, which is nearly the same.

**Marking scheme.** 1 point: the rival comes from loss-augmented decoding, and the rest, tagging included, is kept. 1 point: the regulariser touches all the weights at every step. 1 point: a workable remedy, such as a shared scale, shrinking a row when it is next used, or shrinking less often.
"""

# %% [markdown]
r"""
## Recap

- A **feature index** numbers the features seen in training. Only a word's **active** features take part in its scores and its **sparse update**.
- The perceptron, the CRF and the MEMM share one loop: add the gold path's counts, and subtract a rival's. The rival is the best path, all paths, or all next tags after the gold one.
- Averaging needs only a second set of tables, updated as sparsely as the first.
- An MEMM's normalisers fit into an ordinary trellis, at the tag before.

Keep this notebook in the same folder as the others: chapter 8 runs its experiments on your MEMM and your CRF.

**Key terms:** feature index, active feature, sparse update. See the [glossary](glossary.md).

## History and readings

The three models appeared within three years: the MEMM in 2000, the CRF in 2001 and the structured perceptron in 2002. Chapters 5 to 7 give the papers, and the matching sections of the textbooks.

- Matthew Honnibal (2013), ["A Good Part-of-Speech Tagger in about 200 Lines of Python"](https://explosion.ai/blog/part-of-speech-pos-tagger-in-python). A blog post that builds an averaged perceptron. It argues that with good features, greedy decoding loses very little. You can now test that claim.
"""
