# %% [markdown]
r"""
# 3. Viterbi: finding the best path

Your HMM from chapter 2 gives a probability to any tagging of a sentence. A tagger must find the *most* probable one, but there are too many to try. This search is called **decoding**, and so far you have left it to `predict`. The algorithm is a dozen lines long, and nearly every later model uses it.

By the end of this chapter you will be able to

- turn a sentence and an HMM into a **trellis**, and tagging into a search for the best path;
- show, on four words, why choosing tags from left to right fails;
- derive the Viterbi algorithm by **dynamic programming**, run it by hand, and write it;
- extend it to trigrams, and to the $k$ best paths;
- tag a corpus with your own decoder, and say where its errors come from.
"""

# %% setup="setup"
import itertools
import math

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
import time

import pandas as pd

from hmmlib import plots
from hmmlib.experiments import examples
from hmmlib.plots.lattice import regions

train, dev, test = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
## A tagging is a path

Here is a sentence, *the judge is out*, and a toy HMM with five tags: noun (N), verb (V), determiner (D), preposition (P) and adjective (A). *Judge* could be a noun or a verb. *Out* could be a preposition (*out the door*), but here it means "absent", and counts as an adjective.

The first table holds the transition probabilities, from the row's tag to the column's. The second holds the probability that each tag emits each of our four words. (Where a tag's column adds up to less than 1, the rest goes to words that are not in this sentence.)
"""

# %%
judge = examples.judge()
start, trans, emit, stop = judge.scores

steps = np.vstack([np.append(start, -np.inf), np.column_stack([trans, stop])])
display(pd.DataFrame(np.exp(steps), ["START", *judge.tags], [*judge.tags, "STOP"]))
display(pd.DataFrame(np.exp(emit), judge.words, judge.tags))

# %% [markdown]
r"""
As before, $x = x_0 \dots x_{n-1}$ are the $n$ words and $y = y_0 \dots y_{n-1}$ their tags, each one of $K$. We want the $y$ with the highest $P(y \mid x)$, which by Bayes' rule also has the highest $P(x, y)$.

Draw a column for each word, with a cell for each tag, and join each cell to all those of the next column. This is the **trellis**, or lattice. A tagging is a path through it from left to right.
"""

# %%
plots.trellis(
    judge.words,
    judge.tags,
    paths={"D N V A": [2, 0, 1, 4], "D V N P": [2, 1, 0, 3]},
    alt=plots.ALT["two paths"],
)

# %% [markdown]
r"""
You see two of the $5^4 = 625$ paths. To get the probability of one, multiply its transitions and emissions, with START and STOP, which are not drawn. For D N V A, that is

$$\underbrace{.3}_{\text{START}\to D} \times \underbrace{.7}_{\textit{the}} \times \underbrace{.9}_{D\to N} \times \underbrace{.4}_{\textit{judge}} \times \underbrace{.4}_{N\to V} \times \underbrace{.9}_{\textit{is}} \times \underbrace{.1}_{V\to A} \times \underbrace{.1}_{\textit{out}} \times \underbrace{.1}_{A\to\text{STOP}} = .000027216.$$

### Why logs

In real text, each word makes the probability about a thousand times smaller, and a float cannot hold a number below about $10^{-323}$:
"""

# %%
for n_words in (10, 100, 110):
    product, log_sum = 0.001**n_words, n_words * math.log(0.001)
    print(f"{n_words:3} words:  product {product:<8.3g}  sum of logs {log_sum:.1f}")

# %% [markdown]
r"""
After such underflow, all paths tie and the tagger is guessing. So we add logs, as in chapter 2. A larger number has a larger log, so the best path stays the best. We call a log probability a **score**. A probability of 0 has the score $-\infty$, written `-np.inf`. Add any score to it and it stays $-\infty$, and it loses to every finite score.

From here to the end of the course, a trellis is four NumPy arrays of scores. Tags are numbers from 0 to $K - 1$.

| array | shape | entry | for an HMM |
|---|---|---|---|
| `start` | $(K,)$ | `start[t]` | $\log P(t \mid \text{START})$ |
| `trans` | $(K, K)$ | `trans[s, t]` | $\log P(t \mid s)$: **from** $s$ **to** $t$ |
| `emit` | $(n, K)$ | `emit[i, t]` | $\log P(x_i \mid t)$ |
| `stop` | $(K,)$ | `stop[t]` | $\log P(\text{STOP} \mid t)$ |

`emit` is not the HMM's whole emission table. It covers only *this sentence*, so a decoder never sees a word. Take care: each word is a *row* in the arrays, but a column in the picture. The score of a path is

$$\text{score}(y) = \text{start}[y_0] + \sum_{i=1}^{n-1} \text{trans}[y_{i-1}, y_i] + \sum_{i=0}^{n-1} \text{emit}[i, y_i] + \text{stop}[y_{n-1}].$$
"""

# %%
score = hmmlib.path_score(start, trans, emit, stop, [2, 0, 1, 4])  # D N V A
print(f"score {score:.4f}, probability {math.exp(score):.5g}")

# %% [markdown]
r"""
Your functions should not assume that the scores come from probabilities. In later chapters they will not, and some will be above zero.

## First idea: try every path
"""

# %% [markdown] statement="brute_force"
r"""
### Exercise 1: `brute_force`

Score all $K^n$ paths and return `(path, score)` for the best, where `path` is a list of $n$ tag numbers. `itertools.product(range(K), repeat=n)` yields the paths, and you may use `hmmlib.path_score`.

Three rules hold for every decoder in this chapter. There is always at least one word. If paths tie, any of them will do; so if all are impossible, return any path, with the score $-\infty$. And leave the arrays that you are given unchanged.
"""


# %% answer="brute_force"
def brute_force(start, trans, emit, stop):
    """Return (path, score) for the best path, by trying them all."""
    ### BEGIN SOLUTION
    n, K = emit.shape
    paths = itertools.product(range(K), repeat=n)
    best = max(paths, key=lambda path: hmmlib.path_score(start, trans, emit, stop, path))
    return list(best), hmmlib.path_score(start, trans, emit, stop, best)
    ### END SOLUTION


# %% points=1
check("brute_force", brute_force, "ordinary")

# %% points=1
check("brute_force", brute_force, "edge")

# %% [markdown]
r"""
That function is so simple that you can test faster ones against it. But you cannot tag with it. With the 45 Penn tags, twenty words have about $10^{33}$ paths. At a billion paths a second, they would take far longer than the age of the universe.

## Second idea: never look back

Go from left to right, and at each word take the tag that adds most to the score, given the tag you have just chosen. This is **greedy** decoding:

$$y_0 = \arg\max_t \big(\text{start}[t] + \text{emit}[0, t]\big), \qquad y_i = \arg\max_t \big(\text{trans}[y_{i-1}, t] + \text{emit}[i, t]\big).$$

($\max_t$ is the highest value, and $\arg\max_t$ is the $t$ that gives it. NumPy has `np.max` and `np.argmax`.)
"""

# %% [markdown] statement="greedy"
r"""
### Exercise 2: `greedy`

Return `(path, score)` for the greedy path. The choices ignore `stop`, as in the formulas. The score is that of the whole path, `stop` included.
"""


# %% answer="greedy"
def greedy(start, trans, emit, stop):
    """Return (path, score), choosing each tag in turn and never revising it."""
    ### BEGIN SOLUTION
    path = [int(np.argmax(start + emit[0]))]
    for i in range(1, len(emit)):
        path.append(int(np.argmax(trans[path[-1]] + emit[i])))
    return path, hmmlib.path_score(start, trans, emit, stop, path)
    ### END SOLUTION


# %% points=1
check("greedy", greedy, "ordinary")

# %% points=1
check("greedy", greedy, "edge")

# %% [markdown]
r"""
**Predict, then run.** Greedy tags *the judge is* as D N V. Look at the two tables: which tag does it give to *out*, and what happens next?
"""

# %%
paths = {}
for name, mine in [("brute_force", brute_force), ("greedy", greedy)]:
    path, score = yours_or_reference(name, mine)(*judge.scores)
    paths[f"{name}: probability {math.exp(score):.3g}"] = path

plots.trellis(judge.words, judge.tags, paths=paths, alt=plots.ALT["greedy path"])

# %% [markdown]
r"""
The paths separate at the last word. There the tag P offers $.2 \times 1$ and A only $.1 \times .1$, so greedy takes P. It does not look at what comes next, which here is STOP. In this model no sentence ends on a preposition, so its path has probability zero.

Readers make the same mistake. In *the school reports the results*, you may read *reports* as a noun, until the next word shows that it is a verb. This is a **garden-path sentence**. A decoder has to keep several possibilities, but not all $K^n$.

## Third idea: dynamic programming

Think of two paths that cover the words up to $i$, and that **both end in tag $t$**. One scores $-5$ so far, and the other $-8$. Can the second ever catch up?

It cannot. Whatever comes next adds a transition out of $t$, and then further emissions and transitions, and none of those depends on how you reached $t$. The two paths have **the same future**, so the second stays 3 behind for ever. You can throw it away now.

Paths that end in *different* tags cannot be compared so early: that was greedy's mistake. So keep exactly one path for each cell of the trellis. Define

$$\delta[i, t] = \text{the best score of any path over words } 0 \dots i \text{ that ends in tag } t.$$

That score includes `start` and word $i$'s own emission, but not `stop`. At the first word there is only one such path. At a later word, the best path into $t$ comes from some previous tag $s$, and it extends the one path that we kept there. Try each $s$:

$$\begin{aligned}
\delta[0, t] &= \text{start}[t] + \text{emit}[0, t] \\
\delta[i, t] &= \max_s \big(\delta[i-1, s] + \text{trans}[s, t]\big) + \text{emit}[i, t]
\end{aligned}$$

This is the **Viterbi recurrence**, which computes each $\delta$ (delta) from earlier ones. It is an example of **dynamic programming**: solve each smaller problem once, store its answer in a table, and build larger answers from the stored ones.

The table gives scores, but we want tags, so each cell also records which $s$ won. That is its **backpointer**:

$$\text{back}[i, t] = \arg\max_s \big(\delta[i-1, s] + \text{trans}[s, t]\big).$$

### By hand

Probabilities are easier to read than logs, so here we multiply where the code will add. Most cells are zero, because their tag cannot emit their word. A *way in* to a cell is a cell of the previous word, times the transition from it.

| word | tag | ways in | the best × the emission | comes from |
|---|---|---|---|---|
| *the* | D | START: .3 | .3 × .7 = **.21** | |
| *judge* | N | D: .21 × .9 | .189 × .4 = **.0756** | D |
| | V | D: .21 × .01 | .0021 × .1 = **.00021** | D |
| *is* | N | N: .0756 × .2, or V: .00021 × .3 | .01512 × .1 = **.001512** | N |
| | V | N: .0756 × .4, or V: .00021 × .05 | .03024 × .9 = **.027216** | N |

Work out the two cells of *out*, P and A, on paper. Then press **Next** to go through the whole trellis and compare.
"""

# %%
plots.step_viterbi(judge)

# %% [markdown]
r"""
At each step the orange lines are the ways into one cell, and the thick one wins and stays as a grey backpointer. At *out*, the tag P has .0054432 and A only .00027216, but Viterbi keeps both. STOP multiplies the first by 0 and the second by .1, so A wins, and we follow its backpointers.
"""

# %% [markdown] statement="viterbi_table"
r"""
### Exercise 3: `viterbi_table`

Return `(delta, back)`, both of shape $(n, K)$. Like `emit`, they have a row for each word. Row 0 of `back` points at nothing, so put any number there. `stop` plays no part yet.

<details><summary>Hint 1: where to begin</summary>

Make both tables with `np.zeros`, giving `back` the `dtype=int`. Fill `delta[0]`. Then loop over the later words, and within that over the tags.

</details>
<details><summary>Hint 2: one cell</summary>

`delta[i - 1]` and `trans[:, t]` both hold one number for each previous tag. Add them, and you have the $K$ ways into the cell. You need both its `max` and its `argmax`.

</details>
<details><summary>Hint 3: a whole row at once (optional)</summary>

`delta[i - 1][:, None]` turns the row into a column, with shape $(K, 1)$. Adding `trans` then gives a $(K, K)$ array with every way in, indexed `[s, t]`. Which axis do you maximise over to get rid of `s`?

</details>
"""


# %% answer="viterbi_table"
def viterbi_table(start, trans, emit):
    """Return (delta, back), both of shape (n, K)."""
    ### BEGIN SOLUTION
    delta = np.zeros(emit.shape)
    back = np.zeros(emit.shape, dtype=int)
    delta[0] = start + emit[0]
    for i in range(1, len(emit)):
        ways_in = delta[i - 1][:, None] + trans  # indexed [previous, next]
        delta[i] = ways_in.max(axis=0) + emit[i]
        back[i] = ways_in.argmax(axis=0)
    return delta, back
    ### END SOLUTION


# %% points=3
check("viterbi_table", viterbi_table, "ordinary")

# %% points=1
check("viterbi_table", viterbi_table, "edge")

# %% [markdown]
r"""
## Following the backpointers

When the table is full, the sentence still has to end. The best whole path has the score $\max_t \big(\delta[n-1, t] + \text{stop}[t]\big)$, and the $t$ that achieves it is the last tag. Its backpointer names the tag before, whose backpointer names the one before that:

$$y_{i-1} = \text{back}[i, y_i].$$

It is tempting to skip this, and take the best cell of each word on the way forward. But those cells are not always on the best path: at *out* the best cell is P, which cannot end a sentence.
"""

# %% [markdown] statement="backtrace"
r"""
### Exercise 4: `backtrace`

Given the integer array `back` and the last tag, return the path **from first word to last**. For example, with rows `[0, 0]`, `[1, 0]` and `[1, 1]` and `last = 0`: `back[2, 0]` is 1, and `back[1, 1]` is 0, so the path is `[0, 1, 0]`.
"""


# %% answer="backtrace"
def backtrace(back, last):
    """Return the list of n tags that ends in `last` and follows the backpointers."""
    ### BEGIN SOLUTION
    path = [last]
    for i in range(len(back) - 1, 0, -1):
        path.append(int(back[i, path[-1]]))
    return path[::-1]
    ### END SOLUTION


# %% points=1
check("backtrace", backtrace, "ordinary")

# %% points=1
check("backtrace", backtrace, "edge")

# %% [markdown] statement="viterbi"
r"""
### Exercise 5: `viterbi`

The table and the backtrace together are the **Viterbi algorithm**. Return `(path, score)` as `brute_force` does. Call your own `viterbi_table` and `backtrace`, or the library's (`hmmlib.viterbi_table`, `hmmlib.backtrace`): the marks are the same. The last check has a sentence of 120 words.
"""


# %% answer="viterbi"
def viterbi(start, trans, emit, stop):
    """Return (path, score) for the best path."""
    ### BEGIN SOLUTION
    delta, back = hmmlib.viterbi_table(start, trans, emit)
    final = delta[-1] + stop
    return hmmlib.backtrace(back, int(final.argmax())), float(final.max())
    ### END SOLUTION


# %% points=2
check("viterbi", viterbi, "ordinary")

# %% points=1
check("viterbi", viterbi, "edge")

# %% points=1
check("viterbi", viterbi, "long")

# %% [markdown]
r"""
## Your decoder at work

A trained HMM's `trellis` method returns the four arrays for a sentence. Start with the model that you trained by hand in chapter 2, from four sentences, with the pseudocount $a = 0.1$ and no STOP (so `stop` is all zeros). It has never seen this sentence:
"""

# %%
decode = yours_or_reference("viterbi", viterbi)

geese = examples.geese()
tiny = hmmlib.HMM(alpha=0.1, pseudowords=None, stop=False).fit(geese.words, geese.tags)
sentence = ["go", "and", "feed", "it"]
path, score = decode(*tiny.trellis(sentence))
print(f"log P(words, tags) = {score:.5f}")
plots.tagged(sentence, {"Viterbi": [tiny.tags_[t] for t in path]})

# %% [markdown]
r"""
That is the tagging that you scored there. Now train an HMM on a whole corpus, and tag dev greedily and with Viterbi.

**Predict, then run.** Greedy uses the same probabilities, and searches them badly. Will it lose a tenth of a point of accuracy, a few points, or twenty?
"""

# %%
hmm = hmmlib.HMM().fit(train.words, train.tags)


def tag_corpus(decoder, sentences):
    paths = [decoder(*hmm.trellis(words))[0] for words in hmmlib.progress(sentences, "tagging")]
    return [[hmm.tags_[int(t)] for t in path] for path in paths]


guesses = {
    "most frequent tag": hmmlib.MostFrequentTag().fit(train.words, train.tags).predict(dev.words),
    "HMM, greedy": tag_corpus(yours_or_reference("greedy", greedy), dev.words),
    "HMM, Viterbi": tag_corpus(yours_or_reference("viterbi", viterbi), dev.words),
}


def report(guesses):
    rows = {
        name: [hmmlib.accuracy(dev.tags, tags),
               *hmmlib.known_unknown_accuracy(dev.words, dev.tags, tags, train.vocabulary)]
        for name, tags in guesses.items()
    }
    return (100 * pd.DataFrame(rows, ["% right", "on known words", "on unknown words"]).T).round(1)


report(guesses)

# %% [markdown]
r"""
Greedy loses only a few points, since most words leave little doubt about their tag. Viterbi gains by letting the words to the *right* influence each choice. Here is an example, with the wrong tags marked.
"""

# %%
rows = zip(dev.words, dev.tags, guesses["HMM, greedy"], guesses["HMM, Viterbi"])
fixed = [(words, gold, first, best) for words, gold, first, best in rows
         if best == gold and np.sum(np.array(first) != gold) == 1 and first[-1] == gold[-1]]
words, gold, greedy_tags, viterbi_tags = min(fixed, key=lambda row: abs(len(row[0]) - 7))
plots.tagged(words, {"gold": gold, "greedy": greedy_tags, "Viterbi": viterbi_tags})

# %% [markdown]
r"""
Look at the word after greedy's error. Greedy had to choose before it saw that word.

### Not only language: DNA (optional)

DNA is a sequence of four bases, A, C, G and T, and some regions of it are rich in G and C. Each base is like a word, and its tag is *GC-rich* or *background*. Our DNA is *synthetic*: an HMM generated it, so we know the true tags. A base is G or C with probability .7 in a GC-rich region, and .3 elsewhere. After each base, the tag changes with probability .01.

**Predict, then run.** One base says little about its tag. How will greedy do now?
"""

# %%
dna, truth = examples.dna(1000)
print("".join(dna.words[:80]), "...")
found = {
    "each base alone": dna.scores[2].argmax(axis=1),  # the best emission, with no transitions
    "greedy": yours_or_reference("greedy", greedy)(*dna.scores)[0],
    "Viterbi": decode(*dna.scores)[0],
}
strips = {f"{name}: {np.equal(path, truth).mean():.0%} right": path for name, path in found.items()}
regions({"true tags": truth, **strips}, dna.tags, alt=plots.ALT["GC-rich regions"])

# %% [markdown]
r"""
Greedy never changes tag, because one base favours a change by only .7 to .3, and the transitions oppose it by .99 to .01. Viterbi adds up weak evidence from many bases, and finds the long regions.

### How long does it take?

There are $nK$ cells, and each looks at $K$ ways in, so Viterbi takes $O(nK^2)$ time. This is **big-O** notation: for large inputs, the time is at most some constant times $nK^2$. Brute force takes $O(nK^n)$, which is exponential in the length.

**Predict, then run.** With log scales on both axes, a time proportional to $n$ is a line of slope 1, and one proportional to $K^2$ has slope 2. What will brute force look like?
"""

# %%
def milliseconds(decoder, n, K):
    rng = np.random.default_rng(0)
    scores = [-rng.random(shape) for shape in (K, (K, K), (n, K), K)]
    times = []
    while len(times) < 5 and sum(times) < 0.2:
        began = time.perf_counter()
        decoder(*scores)
        times.append(time.perf_counter() - began)
    return 1000 * min(times)


decode = yours_or_reference("viterbi", viterbi)
lengths = [1, 2, 4, 8, 16, 32, 64, 128, 256]
timings = {
    "Viterbi": [milliseconds(decode, n, 4) for n in lengths],
    "brute force": [milliseconds(hmmlib.brute_force, n, 4) for n in lengths[:4]],
}
plots.lines(lengths, timings, xlabel="words n (with 4 tags)", ylabel="milliseconds", log="xy",
            alt=plots.ALT["time by length"])

# %% [markdown]
r"""
Brute force bends upward even on these axes. Viterbi becomes a straight line: twice the words, twice the time. Now fix the length, and add tags.
"""

# %%
sizes = [4, 8, 16, 32, 64, 128, 256, 512]
timings = [milliseconds(decode, 8, K) for K in hmmlib.progress(sizes, "timing")]
square = [timings[-1] * (K / sizes[-1]) ** 2 for K in sizes]
plots.lines(sizes, {"Viterbi": timings, "a line of slope 2": square},
            xlabel="tags K (with 8 words)", ylabel="milliseconds", log="xy",
            alt=plots.ALT["time by tags"])

# %% [markdown]
r"""
Compare the slopes at the right-hand end, since big-O describes only large inputs. For small $K$, the fixed time of each NumPy call can hide the $K^2$.

### What does it still get wrong?

A tagger can fail in two ways. In a **search error**, the decoder misses the model's best path. In a **model error**, that best path is not the gold tagging. One sentence can have both.

**Predict, then run.** Which kind of error depends on the decoder?
"""

# %%
best_tags = hmm.predict(dev.words)  # the model's best paths
best_scores = hmm.log_prob(dev.words, best_tags)
errors = {}
for name in ["HMM, greedy", "HMM, Viterbi"]:
    errors[name] = {
        "sentences wrong": sum(guess != gold for guess, gold in zip(guesses[name], dev.tags)),
        "search errors": sum(hmm.log_prob(dev.words, guesses[name]) < best_scores - 1e-9),
        "model errors": sum(best != gold for best, gold in zip(best_tags, dev.tags)),
    }
pd.DataFrame(errors).T

# %% [markdown]
r"""
Only the search errors do, and Viterbi makes none, because it is exact. Any further gain must come from a better model. Here is what remains.
"""

# %%
plots.confusion_matrix(dev.tags, guesses["HMM, Viterbi"])

# %% [markdown]
r"""
Many dark squares are between open classes (NOUN, PROPN, VERB, ADJ), which have most of the unknown words. Other choices, such as VERB or AUX, and ADP or SCONJ (*after lunch*, *after lunch ended*), often depend on a word further on.

> **A good place to stop.** The rest of the chapter extends Viterbi in two ways.

## Viterbi for trigrams

In chapter 2's trigram model, each tag depends on the *two* before it. So two paths that end in the same tag $t$ no longer have the same future, if they differ in the tag before $t$.

But two paths that end in the same *pair* of tags still have the same future. So keep one path for each pair. Let $\delta[i, s, t]$ be the best score over words $0 \dots i$, with $s$ at word $i - 1$ and $t$ at word $i$, and maximise over $r$, the tag at word $i - 2$:

$$\delta[i, s, t] = \max_r \big(\delta[i-1, r, s] + \text{trans}[r, s, t]\big) + \text{emit}[i, t].$$

In general, **a cell must hold everything about the past that the future depends on.** That information is called the **state**. Here there are $nK^2$ cells, and the time is $O(nK^3)$.
"""

# %% [markdown] statement="trigram_viterbi"
r"""
### Exercise 6: `trigram_viterbi`

Return `(path, score)`. `emit` is $(n, K)$ as before. `trans` is $(K+1, K+1, K+1)$, with `trans[r, s, t]` the score of $t$ after $r$ and $s$. The extra number, $K$, stands for the edge of the sentence: START on the first two axes, and STOP on the last. So for three words tagged $r, s, t$, the score is

`trans[K, K, r] + trans[K, r, s] + trans[r, s, t] + trans[s, t, K]`

plus their emissions. For one word it is `trans[K, K, t] + trans[K, t, K]` plus its emission. No word can have the tag $K$. At least one path has a finite score.

<details><summary>Hint 1: avoid special cases</summary>

Begin *before* the first word, with a single pair, `(K, K)`, whose score is 0. Then the first and second words need no code of their own.

</details>
<details><summary>Hint 2: a simple table</summary>

You need not use arrays. Keep a dict from each pair `(s, t)` to `(score, path)`, the best path so far that ends in that pair. Then you need no backpointers.

</details>
<details><summary>Hint 3: one word's work</summary>

Make a new, empty dict. For each old pair `(r, s)` and each real tag `t`, work out the longer path's score, and store it under `(s, t)` if that entry is missing or worse. After the last word, add each pair's step to STOP and take the best.

</details>
"""


# %% answer="trigram_viterbi"
def trigram_viterbi(trans, emit):
    """Return (path, score) for the best path under trigram transitions."""
    ### BEGIN SOLUTION
    n, K = emit.shape
    best = {(K, K): (0.0, [])}  # the last two tags -> the best (score, path) that ends in them
    for i in range(n):
        longer = {}
        for (r, s), (score, path) in best.items():
            for t in range(K):
                new_score = score + trans[r, s, t] + emit[i, t]
                if (s, t) not in longer or new_score > longer[s, t][0]:
                    longer[s, t] = (new_score, [*path, t])
        best = longer
    score, path = max((score + trans[s, t, K], path) for (s, t), (score, path) in best.items())
    return path, score
    ### END SOLUTION


# %% points=3
check("trigram_viterbi", trigram_viterbi, "ordinary")

# %% points=1
check("trigram_viterbi", trigram_viterbi, "edge")

# %% [markdown]
r"""
**Predict, then run.** The trigram model needs $K$ times the work. How much accuracy does it gain? (The library's decoder saves most of that work by skipping the tags that a word cannot have.)
"""

# %%
trigram_hmm = hmmlib.TrigramHMM().fit(train.words, train.tags)
guesses["trigram HMM, Viterbi"] = trigram_hmm.predict(dev.words)
report(guesses)

# %% [markdown]
r"""
It gains far less than the HMM gained over the baseline. The extra tag adds little information, and each context has fewer examples. Chapter 5 gains more by looking at the *words*.

## The $k$ best paths

A program that uses the tags may want several taggings to choose from: a **$k$-best list**. (Small $k$ counts paths, not tags.)
"""

# %% [markdown] statement="k_best"
r"""
### Exercise 7: `k_best` †

This is a **transfer** exercise: its answer is not in the library or the text.

Return a list of the `k` best paths as `(path, score)` pairs, best first, with no path twice. Leave out impossible paths, so the list may be shorter than `k`, or even empty. It must be fast on 40 words, so you cannot list every path.

<details><summary>Hint 1: redo the argument</summary>

We threw a path away as soon as *one* better path ended in the same cell. How many better paths must end in its cell before you can be sure that it will not finish in the top `k`?

</details>
<details><summary>Hint 2: what a cell holds</summary>

A short list of `(path, score)` pairs. To fill a cell, extend every path stored for the word before, sort by score, and keep the best few. Do the same once more for STOP.

</details>
"""


# %% answer="k_best"
def k_best(start, trans, emit, stop, k):
    """Return up to k (path, score) pairs, best first, leaving out impossible paths."""
    ### BEGIN SOLUTION
    def top(pairs):
        possible = [(path, score) for path, score in pairs if score > -np.inf]
        return sorted(possible, key=lambda pair: pair[1], reverse=True)[:k]

    n, K = emit.shape
    kept = [([t], start[t] + emit[0, t]) for t in range(K)]
    for i in range(1, n):
        cells = [
            top(([*path, t], score + trans[path[-1], t] + emit[i, t]) for path, score in kept)
            for t in range(K)
        ]
        kept = [pair for cell in cells for pair in cell]
    return top((path, score + stop[path[-1]]) for path, score in kept)
    ### END SOLUTION


# %% points=3
check("k_best", k_best, "ordinary")

# %% points=1
check("k_best", k_best, "edge")

# %%
for path, score in yours_or_reference("k_best", k_best)(*judge.scores, 5):
    print(" ".join(judge.tags[int(t)] for t in path), f"  {math.exp(score):.3g}")

# %% [markdown]
r"""
We asked for five, but only four of the 625 paths are possible. They all end in A, where plain Viterbi keeps only one. Their probabilities add up to $P(x)$, the probability of the words with *any* tags. Chapter 4 finds that sum without listing a single path.

## Questions

Answer each by making its function return a number, or a letter in quotes, such as `return "a"`.
"""

# %% [markdown] statement="q_more_tags"
r"""
**Question 1.** You move from a tagset of 15 tags to one of 45. By what factor does the number of steps in bigram Viterbi grow, on a long sentence?
"""


# %% answer="q_more_tags"
def q_more_tags():
    ### BEGIN SOLUTION
    return 9
    ### END SOLUTION


# %% points=1
check("q_more_tags", q_more_tags)

# %% [markdown] statement="q_best_prefix"
r"""
**Question 2.** The best path has tag $t$ at word $i$, somewhere in the middle of the sentence. Which of these must be true?

- **a.** $\delta[i, t]$ is the highest score in row $i$.
- **b.** The best path would still have $t$ at word $i$ if the later words were different.
- **c.** The best path's score over words $0 \dots i$ is exactly $\delta[i, t]$.
- **d.** None of these.
"""


# %% answer="q_best_prefix"
def q_best_prefix():
    ### BEGIN SOLUTION
    return "c"
    ### END SOLUTION


# %% points=1
check("q_best_prefix", q_best_prefix)

# %% [markdown] statement="q_add_constant"
r"""
**Question 3.** You add 5 to every entry in one row of `emit`, and run Viterbi again. What changes?

- **a.** Nothing.
- **b.** The score, but not the path.
- **c.** The score, and perhaps the path.
- **d.** Viterbi may no longer find the best path, because the scores are no longer log probabilities.
"""


# %% answer="q_add_constant"
def q_add_constant():
    ### BEGIN SOLUTION
    return "b"
    ### END SOLUTION


# %% points=1
check("q_add_constant", q_add_constant)

# %% [markdown] statement="w_needs_a_verb"
r"""
**Written question** (3 points). A colleague wants to add a rule to the bigram tagger: a tagging loses 10 from its score if it has no verb anywhere. She plans to run Viterbi as usual, and subtract the 10 at the end from each of the $K$ surviving paths that has no verb. Explain why that can miss the best path. Then change the trellis so that Viterbi is exact again, and say what your change costs.
"""

# %% [markdown] written="w_needs_a_verb" points=3
r"""
**Model answer.** Viterbi drops a path when a better one ends in the same cell, which is safe only if the two have the same future. Under the new rule they may not. A path with no verb can lead by 1 at some cell and push out a path that has a verb; if no verb follows, the survivor pays 10, and the path that was dropped would have won by 9.

The future now depends on one more fact, so the cell must hold it. Make a cell a pair: the tag, and whether a verb has occurred so far. The flag turns on at a verb and stays on, and the stop score of every cell whose flag is off is lowered by 10. There are twice as many cells, and each has at most $2K$ ways in, so the time is still $O(nK^2)$.

**Marking scheme.** 1 point: paths that end in the same tag no longer have the same future, so the winner may be dropped early. 1 point: a state that pairs the tag with a verb-seen flag, with the 10 subtracted at STOP. 1 point: the cost is a constant factor (2, or 4 if impossible moves are not skipped).
"""

# %% [markdown]
r"""
## Recap

- A sentence and a model make a **trellis**: `start`, `trans`, `emit` and `stop`, all logs. A tagging is a path, and its score is a sum.
- Brute-force decoding is exact but exponential. Greedy is quick but commits too soon.
- **Viterbi** is dynamic programming: it keeps the best path into each cell, because paths that meet there have the same future. It is exact, in $O(nK^2)$ time.
- When the future depends on more of the past, put more into the state.
- With exact search, every remaining error is a model error.

Two problems remain: Viterbi does not say how sure it is, and our HMM needs tagged text to learn from. Chapter 4's answer to both begins by changing *max* to *sum* in the recurrence. Before that, you have every part of a tagger: in [project 3b](03b_project_hmm_tagger.ipynb) you build a whole one from an empty cell.

**Key terms:** decoding, trellis, score, greedy decoding, dynamic programming, Viterbi algorithm, backpointer, big-O, search error, model error, state, $k$-best list. See the [glossary](glossary.md).
"""

# %% [markdown]
r"""
## History and readings

Andrew Viterbi published the algorithm in 1967, to decode error-correcting codes ("Error bounds for convolutional codes and an asymptotically optimum decoding algorithm", *IEEE Transactions on Information Theory*). Others found versions of it independently: Vintsyuk in 1968 for speech recognition, and Needleman and Wunsch in 1970 for comparing proteins.

In Jurafsky and Martin's [*Speech and Language Processing*](https://web.stanford.edu/~jurafsky/slp3/) (3rd edition draft), read "The Viterbi Algorithm" in the chapter "Sequence Labeling for Parts of Speech and Named Entities". They write $v_t(j)$ for our table, with $t$ the position and $j$ the tag, and keep it in probabilities.

- G. David Forney, Jr. (1973), "The Viterbi algorithm", *Proceedings of the IEEE* 61(3). A tutorial that presents it as finding the state sequence of a Markov process observed through noise.
- Steven DeRose (1988), "Grammatical category disambiguation by statistical optimization", *Computational Linguistics* 14(1). An early tagger that replaces an exponential search by a linear one.
- Gary Churchill (1989), "Stochastic models for heterogeneous DNA sequences", *Bulletin of Mathematical Biology* 51(1). Hidden states for the composition of real DNA.

The tables for *the judge is out* are those of "the doctor is in", in Jonathan May's lecture on part-of-speech tags and HMMs (USC CSCI 544, 2017). The four sentences from chapter 2 follow a corpus in Jordan Boyd-Graber's lecture on HMMs (University of Colorado Boulder).
"""
