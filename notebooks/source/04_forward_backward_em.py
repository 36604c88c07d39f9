# %% [markdown]
r"""
# 4. Forward-backward and EM: counting every path

Viterbi picks one path and forgets the rest. In this chapter you add them all up, in no more steps than it took to find the best. The sum tells you how sure the model is of each tag. It also lets a model learn from text that nobody has tagged.

By the end of this chapter you will be able to

- add probabilities that are too small for a float;
- derive and write the **forward** and **backward** algorithms, and get $P(x)$ from either;
- give the **posterior** probability of every tag at every word, and decode with it;
- train an HMM on untagged text with **EM**, full or hard;
- say what EM guarantees, and show when it makes a tagger worse.
"""

# %% setup="setup"
import math

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
import copy
import string
from collections import Counter

import pandas as pd

from hmmlib import plots
from hmmlib.experiments import examples
from hmmlib.plots.em import likelihood_and_accuracy, restarts
from hmmlib.plots.playground import playground

train, dev, test = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
## What the best path does not tell you

As before, $x = x_0 \dots x_{n-1}$ are the words, $y = y_0 \dots y_{n-1}$ their tags, and there are $K$ tags to choose from. Take the little HMM that you counted from four sentences in chapter 2. Viterbi tags *go and feed it* as V CONJ V PRO, with $\log P(x, y) = -11.30295$. How sure is it?

That number cannot say. It is low mostly because any particular four words are unlikely. What you want is the path's share of all the ways to produce these words:

$$P(y \mid x) = \frac{P(x, y)}{P(x)}, \qquad P(x) = \sum_{y'} P(x, y').$$

With four words and seven tags, we can still get the sum by listing all 2,401 paths $y'$.

**Predict, then run.** Here is that sentence, and a second made from the same model's vocabulary. Will the best path hold nearly all of the probability, about half, or much less?
"""

# %%
geese = examples.geese()
tiny = hmmlib.HMM(alpha=0.1, pseudowords=None, stop=False).fit(geese.words, geese.tags)
feed_it = ["go", "and", "feed", "it"]

for sentence in [feed_it, ["our", "old", "flock", "rested"]]:
    paths = sorted(hmmlib.all_paths(*tiny.trellis(sentence)), key=lambda pair: -pair[1])
    z = sum(math.exp(score) for _, score in paths)
    print(*sentence, f"  log P(x) = {math.log(z):.5f}")
    for path, score in paths[:3]:
        print(f"   {math.exp(score) / z:4.0%}  ", *(tiny.tags_[t] for t in path))

# %% [markdown]
r"""
The first best path is more likely than all the others together. The second is one guess among many. Viterbi's output does not show the difference.

To see it you need the sum over all $K^n$ paths, which is called the **partition function**:

$$Z = \sum_y e^{\text{score}(y)}.$$

For an HMM, $Z$ is $P(x)$, the **marginal likelihood** of the words: *marginal* means added up over all taggings. In chapter 6 the scores will not be log probabilities, but $Z$ is found in the same way.

## Forward: max becomes sum

Our example is a headline, *police report increases*. It can mean "the police say that something has risen" (N V N), or "a report by the police gets bigger" (N N V). Here is a new HMM for it. Each row gives a tag's transitions, and then its emissions.

| from | to N | to V | to STOP | *police* | *report* | *increases* |
|---|---|---|---|---|---|---|
| START | .8 | .2 | | | | |
| N | .4 | .4 | .2 | .4 | .2 | .4 |
| V | .6 | .1 | .3 | .2 | .3 | .5 |

Paths that end in the same cell have the same future. Viterbi used that to drop all but the best. We can use it to *merge* them. If two paths reach a cell with probabilities $p$ and $q$, and some way of finishing multiplies each by $r$, then together they contribute $pr + qr = (p + q)\,r$. The cell need only remember $p + q$. So define the **forward probability**, the sum over all paths through words $0 \dots i$ that end in tag $t$:

$$\alpha[i, t] = P(x_0 \dots x_i,\ y_i = t).$$

Every path into tag $t$ comes through exactly one previous tag $s$, so add up over $s$:

$$\begin{aligned}
\alpha[0, t] &= P(t \mid \text{START}) \; P(x_0 \mid t) \\
\alpha[i, t] &= \Big(\sum_s \alpha[i-1, s] \; P(t \mid s)\Big) \; P(x_i \mid t) \\
Z &= \sum_t \alpha[n-1, t] \; P(\text{STOP} \mid t)
\end{aligned}$$

This is the **forward algorithm**. It is a **sum-product** recurrence, where Viterbi's is max-product, and it takes the same $O(nK^2)$ time.

### By hand

| word | tag | the ways in, added | × the emission = $\alpha$ |
|---|---|---|---|
| *police* | N | .8 | × .4 = **.32** |
| | V | .2 | × .2 = **.04** |
| *report* | N | .32 × .4 + .04 × .6 | × .2 = **.0304** |
| | V | .32 × .4 + .04 × .1 | × .3 = **.0396** |

Work out the two cells of *increases*, and then the step to STOP. You should reach $Z = .0052916$. The best path, N V N, has .0018432, which is only 35% of that. N N V has 29%.

## Adding in log space

On a long sentence these products underflow, so code keeps their logs. But logs have no rule for sums. To add probabilities whose logs are $v_1, v_2, \dots$ you must leave log space and come back:

$$\operatorname{logsumexp}(v) = \log \sum_j e^{v_j}.$$

Done just like that, it fails: $e^{-1000}$ is 0.0 to a float. So take a common factor $e^m$ out of the sum first:

$$\log \sum_j e^{v_j} = m + \log \sum_j e^{v_j - m}.$$

This is true for any finite $m$. Choose the largest score, $m = \max_j v_j$. Then the biggest term is $e^0 = 1$, so nothing overflows, and any term that still underflows was too small to matter. For example,

$$\operatorname{logsumexp}(-1000, -1001) = -1000 + \log(1 + e^{-1}) = -999.687.$$
"""

# %% [markdown] statement="logsumexp"
r"""
### Exercise 1: `logsumexp`

`scores` is a non-empty NumPy array with one or two axes. Treat `axis` as `np.sum` does: with `None` return one number for the whole array; with 0 or 1 sum along that axis, which then disappears. So a $(2, 3)$ table with `axis=0` gives shape $(3,)$.

Scores may be very high, very low or $-\infty$. If every score in a sum is $-\infty$, you are adding zeros, and the result must be $-\infty$ and not NaN. Write the shift yourself, without SciPy's `logsumexp` or `np.logaddexp`. Here and in every exercise, leave your arguments unchanged.

<details><summary>Hint 1: lining up the shapes</summary>

Each sum needs its own $m$. `scores.max(axis=axis, keepdims=True)` keeps the reduced axis with length 1, so that you can subtract it from `scores`. Later, `.squeeze(axis)` removes that axis.

</details>
<details><summary>Hint 2: all impossible</summary>

If $m = -\infty$ then $v_j - m$ is NaN. But any finite $m$ works, so use `np.where` to put another in its place. `hmmlib.log` is `np.log` without the warning about $\log 0$.

</details>
"""


# %% answer="logsumexp"
def logsumexp(scores, axis=None):
    """Return log(sum(exp(scores))) along an axis, without overflow or underflow."""
    ### BEGIN SOLUTION
    top = scores.max(axis=axis, keepdims=True)
    top = np.where(np.isfinite(top), top, 0.0)
    return hmmlib.log(np.exp(scores - top).sum(axis=axis)) + top.squeeze(axis)
    ### END SOLUTION


# %% points=1
check("logsumexp", logsumexp, "ordinary")

# %% points=1
check("logsumexp", logsumexp, "edge")

# %% [markdown]
r"""
### Forward in logs

Products become sums, and sums become logsumexp. **Our formulas, like textbooks, use $\alpha$ for probabilities. The array `alpha` holds their logs.** (In `HMM(alpha=0.1)` and in exercises 6 and 7, `alpha` is something else: the pseudocount.)

$$\begin{aligned}
\log \alpha[0, t] &= \text{start}[t] + \text{emit}[0, t] \\
\log \alpha[i, t] &= \operatorname{logsumexp}_s \big(\log \alpha[i-1, s] + \text{trans}[s, t]\big) + \text{emit}[i, t] \\
\log Z &= \operatorname{logsumexp}_t \big(\log \alpha[n-1, t] + \text{stop}[t]\big)
\end{aligned}$$

The standard alternative is **scaling**. Keep probabilities, but divide each word's $K$ values by their sum $c_i$ before you go on. At *police*, $c_0 = .36$. Then $\log \alpha[i, t]$ is the log of the scaled value, plus $\log c_0 + \dots + \log c_i$.
"""

# %% [markdown] statement="forward"
r"""
### Exercise 2: `forward`

Return `(alpha, log_z)`. The arguments are chapter 3's four arrays of scores: `start` $(K,)$, `trans` $(K, K)$ indexed `[previous, next]`, `emit` $(n, K)$ and `stop` $(K,)$, with $n \ge 1$. `alpha` has shape $(n, K)$, holds logs, and leaves out `stop`. `log_z` is a number and includes `stop`; it is $-\infty$ if every path is impossible.

From here on you may work in log space or with scaling, if you return what is described. The checks test for underflow on long sentences. You lose no points by calling your earlier functions or the library's, such as `hmmlib.logsumexp`.

<details><summary>Hint</summary>

Start from your `viterbi_table`, and delete the backpointers. Then find the one word that has to change.

</details>
"""


# %% answer="forward"
def forward(start, trans, emit, stop):
    """Return (alpha, log_z): the (n, K) forward table in logs, and log Z."""
    ### BEGIN SOLUTION
    alpha = np.empty(emit.shape)
    alpha[0] = start + emit[0]
    for i in range(1, len(emit)):
        ways_in = alpha[i - 1][:, None] + trans  # indexed [previous, next]
        alpha[i] = hmmlib.logsumexp(ways_in, axis=0) + emit[i]
    return alpha, float(hmmlib.logsumexp(alpha[-1] + stop))
    ### END SOLUTION


# %% points=2
check("forward", forward, "ordinary")

# %% points=1
check("forward", forward, "edge")

# %% points=1
check("forward", forward, "long")

# %%
sum_paths = yours_or_reference("forward", forward)
print(f"go and feed it:  log P(x) = {sum_paths(*tiny.trellis(feed_it))[1]:.5f}")

police = examples.police()
alpha, log_z = sum_paths(*police.scores)
print(f"police report increases:  Z = {math.exp(log_z):.7f}")
plots.trellis(police.words, police.tags, values=np.exp(alpha), alt=plots.ALT["police forward"])

# %% [markdown]
r"""
The $-10.73730$ that took 2,401 paths now takes 28 cells. The picture shows $\alpha$, and V leads at *report*. But the forward table knows only the words so far. To judge a cell, you need its future too.

## Backward: the rest of the sentence

The **backward probability** is the sum over all ways to finish, given tag $s$ at word $i$:

$$\beta[i, s] = P(x_{i+1} \dots x_{n-1},\ \text{STOP} \mid y_i = s).$$

Word $i$'s own emission is not included, because $\alpha[i, s]$ already has it. At the last word, all that is left is to stop. At an earlier word you step to some tag $t$, emit the *next* word from it, and finish from there. This is the **backward algorithm**:

$$\begin{aligned}
\beta[n-1, s] &= P(\text{STOP} \mid s) \\
\beta[i, s] &= \sum_t P(t \mid s) \; P(x_{i+1} \mid t) \; \beta[i+1, t]
\end{aligned}$$

The emission now sits *inside* the sum, since it depends on the tag that you are summing over.

### By hand

Go from right to left. Each term is a transition × the next word's emission × the next cell.

| word | tag | the ways out, added | $\beta$ |
|---|---|---|---|
| *increases* | N | STOP | **.2** |
| | V | STOP | **.3** |
| *report* | N | .4 × .4 × .2 + .4 × .5 × .3 | **.092** |
| | V | .6 × .4 × .2 + .1 × .5 × .3 | **.063** |
| *police* | N | .4 × .2 × .092 + .4 × .3 × .063 | **.01492** |
| | V | .6 × .2 × .092 + .1 × .3 × .063 | **.01293** |

Adding the last two numbers does not give $Z$. $\beta[0, t]$ takes the first tag as given, so the start and the first emission are still missing:

$$Z = \sum_t P(t \mid \text{START}) \; P(x_0 \mid t) \; \beta[0, t] = .8 \times .4 \times .01492 + .2 \times .2 \times .01293 = .0052916.$$

Forward and backward agree, which is a good test of both.
"""

# %% [markdown] statement="backward"
r"""
### Exercise 3: `backward`

Return `beta`, of shape $(n, K)$, which holds $\log \beta$. Row $i$ belongs to word $i$, so the last row is `stop`. You will not need `start`: it is there so that every trellis function takes the same arguments.

<details><summary>Hint 1: the loop</summary>

Fill the last row, then rows $n - 2$ down to 0. `reversed(range(n - 1))` gives those numbers.

</details>
<details><summary>Hint 2: one cell</summary>

The transitions *out of* tag `s` are a row, `trans[s]`. The other two terms are rows too, each with one entry for every next tag.

</details>
"""


# %% answer="backward"
def backward(start, trans, emit, stop):
    """Return beta, the (n, K) backward table in logs."""
    ### BEGIN SOLUTION
    beta = np.empty(emit.shape)
    beta[-1] = stop
    for i in reversed(range(len(emit) - 1)):
        ways_out = trans + emit[i + 1] + beta[i + 1]  # indexed [previous, next]
        beta[i] = hmmlib.logsumexp(ways_out, axis=1)
    return beta
    ### END SOLUTION


# %% points=2
check("backward", backward, "ordinary")

# %% points=1
check("backward", backward, "edge")

# %% [markdown]
r"""
## Posteriors: past times future

A path through cell $(i, t)$ has a beginning and an ending, and every beginning can go with every ending. So the sum over these paths is (sum of beginnings) × (sum of endings), or $\alpha[i, t] \, \beta[i, t]$.

**Predict, then run.** The next cell shows your $\beta$, and adds up that product over the tags of each word. What will the three sums be?
"""

# %%
alpha = np.array(yours_or_reference("forward", forward)(*police.scores)[0])
beta = np.array(yours_or_reference("backward", backward)(*police.scores))

for word, (noun, verb) in zip(police.words, np.exp(alpha + beta)):
    print(f"{word:10} N {noun:.7f} + V {verb:.7f} = {noun + verb:.7f}")
plots.trellis(police.words, police.tags, values=np.exp(beta), alt=plots.ALT["police backward"])

# %% [markdown]
r"""
You get $Z$ at every word, because each path passes through exactly one of that word's cells. At *report*, N has the larger $\beta$, by enough to overtake V.

Divide by $Z$, and you have the probability of a tag given the *whole* sentence. This is its **posterior**, $\gamma$ (gamma):

$$\gamma[i, t] = P(y_i = t \mid x) = \frac{\alpha[i, t] \; \beta[i, t]}{Z}.$$

For N at *report*, that is $.0304 \times .092 \,/\, .0052916 = .529$.

The same reasoning gives the posterior of a *step*, $\xi$ (xi). Get to tag $s$ at word $i$, step to $t$, emit word $i + 1$, and finish:

$$\xi[i, s, t] = P(y_i = s,\ y_{i+1} = t \mid x) = \frac{\alpha[i, s] \; P(t \mid s) \; P(x_{i+1} \mid t) \; \beta[i+1, t]}{Z}.$$

For N → V after *police*, that is $.32 \times .4 \times .3 \times .063 \,/\, .0052916 = .457$. Step $i$ *leaves* word $i$, so $i$ runs from 0 to $n - 2$, and the emission is the next word's.

Both are also called **marginals**, since they add up over the other words' tags. The two passes and these two formulas are the **forward-backward algorithm**.

### Change the numbers

Type in a box and press Enter, and every table is redrawn. (If a row adds up to less than 1, the rest goes to other tags or words.) **Predict each result first**, and press **Reset** in between.

1. Lower *V emits increases* to .1. Which of $\alpha$, $\beta$ and $\gamma$ change at *report*?
2. Set *START → V* to 0. Does $\beta$ change?
3. Halve both *N emits report* and *V emits report*. What happens to $Z$, and to $\gamma$?
"""

# %%
playground(police)

# %% [markdown]
r"""
Evidence travels rightwards in $\alpha$ and leftwards in $\beta$, and $\gamma$ combines the two. A factor that all paths share changes $Z$, but no posterior. In the third picture, the edges that leave a cell add up to its $\gamma$, apart from rounding.
"""

# %% [markdown] statement="posteriors"
r"""
### Exercise 4: `posteriors`

Return `(gamma, xi)` as **probabilities**, not logs. `gamma` has shape $(n, K)$ and `xi` has shape $(n - 1, K, K)$, so for one word `xi` is empty, with shape $(0, K, K)$. Some path will always be possible, but on a long sentence $Z$ is too small for a float. If you use logs, subtract `log_z` before you call `np.exp`.

<details><summary>Hint 1: one step at a time</summary>

Make `xi` with `np.zeros`, and fill `xi[i]` in a loop. Three nested loops that copy the formula are a perfectly good answer.

</details>
<details><summary>Hint 2: a whole step at once (optional)</summary>

In a table indexed `[s, t]`, a term that depends on `s` must be a column, as `alpha[i][:, None]` is. Terms that depend on `t` can be added as they are.

</details>
"""


# %% answer="posteriors"
def posteriors(start, trans, emit, stop):
    """Return (gamma, xi): probabilities of shapes (n, K) and (n - 1, K, K)."""
    ### BEGIN SOLUTION
    n, K = emit.shape
    alpha, log_z = hmmlib.forward(start, trans, emit, stop)
    beta = hmmlib.backward(start, trans, emit, stop)
    xi = np.empty((n - 1, K, K))
    for i in range(n - 1):
        xi[i] = np.exp(alpha[i][:, None] + trans + emit[i + 1] + beta[i + 1] - log_z)
    return np.exp(alpha + beta - log_z), xi
    ### END SOLUTION


# %% points=2
check("posteriors", posteriors, "ordinary")

# %% points=1
check("posteriors", posteriors, "edge")

# %% [markdown]
r"""
### How sure is the tagger?

Now run your function on dev sentences. The figure shows the one that the model is least sure about, among short sentences with no unknown word. Each word is labelled with its gold tag.
"""

# %%
hmm = hmmlib.HMM().fit(train.words, train.tags)
held_out = dev[:300]
infer = yours_or_reference("posteriors", posteriors)
gammas = [
    np.array(infer(*hmm.trellis(words))[0])
    for words in hmmlib.progress(held_out.words, "posteriors")
]

vocabulary = train.vocabulary
short = [i for i, words in enumerate(held_out.words)
         if 6 <= len(words) <= 9 and vocabulary.issuperset(words)]
unsure = min(short, key=lambda i: gammas[i].max(axis=1).mean())
labels = [f"{word}/{tag}" for word, tag in zip(held_out.words[unsure], held_out.tags[unsure])]
shown = gammas[unsure].max(axis=0) > 0.02
plots.heatmap(gammas[unsure].T[shown], np.array(hmm.tags_)[shown], labels,
              xlabel="word/gold tag", ylabel="tag", alt=plots.ALT["posteriors"])

# %% [markdown]
r"""
Each column is one word's posterior, without the very unlikely tags. Some words are certain, and others are split. These are only the model's beliefs. It is **calibrated** if, of the tags to which it gives 70%, about 70% are right.

**Predict, then run.** Give each word its likeliest tag, and group the words by that tag's posterior. Will the model be too confident, or not confident enough?
"""

# %%
likeliest = [[hmm.tags_[t] for t in gamma.argmax(axis=1)] for gamma in gammas]
tokens = pd.DataFrame({
    "% claimed": 100 * np.concatenate(gammas).max(axis=1),
    "% right": 100 * (np.concatenate(likeliest) == np.concatenate(held_out.tags)),
})
edges = [0, 60, 80, 95, 99, 101]
names = ["under 60", "60 to 80", "80 to 95", "95 to 99", "over 99"]
bands = tokens.groupby(pd.cut(tokens["% claimed"], edges, labels=names), observed=True)
gaps = bands["% claimed"].mean() - bands["% right"].mean()
widest = gaps.abs().idxmax()
print(f"Claimed minus right is furthest from 0 in the band {widest}%: {gaps[widest]:+.1f} points.")
plots.bars([f"{band}%  ({n:,} words)" for band, n in bands.size().items()], dict(bands.mean()),
           xlabel="mean posterior, and accuracy (%)", alt=plots.ALT["calibration"])

# %% [markdown]
r"""
In each group the two bars are close, so the model is quite well calibrated. Where they differ, it is usually too confident. Still, the posterior tells you which words most need checking.

### Two meanings of "best"

You have just used a new decoder. **Posterior decoding** takes $\arg\max_t \gamma[i, t]$ at each word separately. It need not agree with Viterbi. Suppose that a two-word sentence has three possible paths:

| path | $P(y \mid x)$ |
|:--|--:|
| N V | .4 |
| V N | .3 |
| A N | .3 |

Viterbi returns N V. But the first word's likeliest tag is N, with .4, and the second word's is also N, with $.3 + .3 = .6$. Posterior decoding returns N N, a path of probability zero!

Each is the right answer to its own question. N V has the best chance of being *entirely* right. N N has the most words right *on average*: $.4 + .6 = 1$, against $.4 + .4 = .8$.

**Predict, then run.** How far apart will the two decoders be on real text?
"""

# %%
best_paths = hmm.predict(held_out.words)
print(f"They agree on {hmmlib.accuracy(best_paths, likeliest):.1%} of the words.")
rows = {
    name: {
        "% of words right": hmmlib.accuracy(held_out.tags, tags),
        "% of sentences right": np.mean([a == b for a, b in zip(held_out.tags, tags)]),
    }
    for name, tags in [("Viterbi", best_paths), ("posterior", likeliest)]
}
(100 * pd.DataFrame(rows).T).round(1)

# %% [markdown]
r"""
The decoders almost always agree, so either may win by chance. Choose Viterbi when the path has to make sense as a whole, as BIO tags must. Choose posteriors when you want a confidence for each word.

> **A good place to stop.** The second half uses posteriors to learn from untagged text.

## Learning without tags

Tagged text is scarce, and plain text is nearly free. Learning from the words alone is **unsupervised learning**, and the tags, which we never observe, are then **latent variables**. A good model would make the text probable, so look for the tables with the highest marginal **log-likelihood**,

$$L = \sum_{\text{sentences } x} \log P(x),$$

which you can now compute. No formula gives the best tables. If we had the tags, we could count them and get a model, as in chapter 2. If we had a model, we could infer the tags.

**Expectation-maximisation** (EM) does each in turn. Start with any model, and repeat an **iteration** of two steps.

- **E step.** Let every tagging of every sentence contribute to the counts, in proportion to its posterior under the current model. The results are **expected counts**.
- **M step.** Estimate a new model from those counts, exactly as if they were real.

EM for an HMM is also called the **Baum-Welch** algorithm.

### By hand

Suppose that *police report increases* is all our text. The path N V N gives .35 of a count to each of its transitions, and so on. But $\xi$ has already added up the paths. N → N can happen in two places, so its expected count is $\xi[0, N, N] + \xi[1, N, N]$: two of the orange edges above.

| transition | expected count | new probability |
|---|---|---|
| N → N | $\xi$: .445 + .184 = .629 | .319 |
| N → V | $\xi$: .457 + .345 = .802 | .406 |
| N → STOP | $\gamma$ at the last word: .543 | .275 |

The M step divided each count by their sum, 1.974. In general, each sentence adds:

| to the count of | this much |
|---|---|
| START → $t$ | $\gamma[0, t]$ |
| $s$ → $t$ | $\sum_i \xi[i, s, t]$ |
| $t$ emitting the word $w$ | the sum of $\gamma[i, t]$ over every position $i$ where $x_i = w$ |
| $t$ → STOP | $\gamma[n-1, t]$ |
"""

# %% [markdown] statement="expected_counts"
r"""
### Exercise 5: `expected_counts`

A whole model is a `hmmlib.Tables`, a named tuple of four arrays of log probabilities. Words are numbers from 0 to $V - 1$, where $V$ is the size of the vocabulary.

| field | `start` | `trans` | `emission` | `stop` |
|---|---|---|---|---|
| shape | $(K,)$ | $(K, K)$ | $(K, V)$, indexed `[tag, word]` | $(K,)$ |

Read a field by name, as in `K, V = model.emission.shape`. `emission` is the whole table, and not one sentence's `emit`: `model.trellis(words)` looks a sentence up in it, and returns the usual `start, trans, emit, stop`.

`sentences` is a list of lists of word numbers. None is empty, each has some possible path, and a word may occur more than once. Return `(counts, log_likelihood)`. `counts` is a `Tables` of the same shapes that holds the expected counts, summed over all sentences: plain counts, neither normalised nor logs. `log_likelihood` is $L$.

<details><summary>Hint 1: the outline</summary>

Make four arrays of zeros. For each sentence, get `gamma` and `xi` from `posteriors` and $\log Z$ from `forward`, and add to the counts. At the end, pack them with `hmmlib.Tables(start, trans, emission, stop)`. (If you pack them first, `counts.start += ...` fails, because a tuple's fields cannot be reassigned.)

</details>
<details><summary>Hint 2: the emissions</summary>

Loop over the positions. Row `i` of `gamma` goes into one *column* of the emission counts. Beware of doing all positions at once with `emission[:, words] += ...`: if a word is repeated, NumPy adds only one of its rows.

</details>
"""


# %% answer="expected_counts"
def expected_counts(model, sentences):
    """Return (counts, log_likelihood): a Tables of expected counts, and the sum of log P(x)."""
    ### BEGIN SOLUTION
    start, trans, emission, stop = (np.zeros(table.shape) for table in model)
    log_likelihood = 0.0
    for words in sentences:
        scores = model.trellis(words)
        gamma, xi = hmmlib.posteriors(*scores)
        log_likelihood += hmmlib.forward(*scores)[1]
        start += gamma[0]
        trans += xi.sum(axis=0)
        stop += gamma[-1]
        for i, word in enumerate(words):
            emission[:, word] += gamma[i]
    return hmmlib.Tables(start, trans, emission, stop), log_likelihood
    ### END SOLUTION


# %% points=2
check("expected_counts", expected_counts, "ordinary")

# %% points=1
check("expected_counts", expected_counts, "edge")

# %%
start, trans, emit, stop = police.scores
police_model = hmmlib.Tables(start, trans, emit.T, stop)  # its three words are numbered 0 to 2
expect = yours_or_reference("expected_counts", expected_counts)
(_, step_counts, _, stop_counts), _ = expect(police_model, [[0, 1, 2]])
print("From N to N, V and STOP:", np.round([*step_counts[0], stop_counts[0]], 3))

# %% [markdown]
r"""
Those are the counts that we found by hand. Now watch EM repeat. Move the slider to iteration 1, and find .32, .41 and .28 in the model.

**Predict, then slide.** Which tagging will EM choose in the end? And if you first lower *V → N* to .4?
"""

# %%
playground(police, iterations=15)

# %% [markdown]
r"""
The likelihood rises until one path has all the posterior. With the original table that path is N V V, which is neither of the headline's meanings: EM does not know what N and V mean. With *V → N* at .4 it is N N V, with the same likelihood.

### Why the likelihood never falls

Take one sentence, and let $q(y)$ be the posterior of path $y$ under the old model. For any new model $P$, multiply and divide each term of $P(x)$ by $q(y)$:

$$\log P(x) = \log \sum_y q(y) \, \frac{P(x, y)}{q(y)} \;\ge\; \sum_y q(y) \log \frac{P(x, y)}{q(y)}.$$

The $q(y)$ add up to 1, so both sums are weighted averages, and the log of an average is at least the average of the logs (**Jensen's inequality**; the sums skip paths with $q(y) = 0$). Try it on 1 and 100: $\log 50.5 = 3.9$, while their logs average 2.3. So the right-hand side is a **lower bound** on the log-likelihood.

1. At the old model, the bound *equals* the log-likelihood, since every ratio $P(x, y) / q(y)$ is then the same number, $P(x)$.
2. Since $q$ is fixed, only $\sum_y q(y) \log P(x, y)$ in the bound depends on the new model. That sum is the log probability of a tagged corpus in which each tagging $y$ occurs $q(y)$ times. Counting and normalising maximises it, and that is the M step.

So new $L$ ≥ new bound ≥ old bound = old $L$: **an iteration of EM never lowers the log-likelihood**.

That holds without smoothing. If the M step adds a pseudocount, the guarantee is for $L$ *plus* the log of chapter 2's Dirichlet prior, and $L$ alone may fall.
"""

# %% [markdown] statement="em_step"
r"""
### Exercise 6: `em_step`

Do one iteration. Return `(new_model, log_likelihood)`: a `Tables` of log probabilities, and $L$ under the **old** model, with no prior added. `alpha` is the pseudocount.

`hmmlib.estimate(counts, alpha)` is chapter 2's estimator for all four tables, and with it this exercise is very short. If you would rather write your own, it adds `alpha` to every count, normalises and takes logs, with two details. A tag's $K$ transitions and its STOP make up *one* distribution. And a row whose sum is still 0, as for a tag that no path visits, becomes uniform.
"""


# %% answer="em_step"
def em_step(model, sentences, alpha=0.0):
    """Return (new_model, log_likelihood of the old model) after one iteration of EM."""
    ### BEGIN SOLUTION
    counts, log_likelihood = hmmlib.expected_counts(model, sentences)
    return hmmlib.estimate(counts, alpha), log_likelihood
    ### END SOLUTION


# %% points=1
check("em_step", em_step, "ordinary")

# %% points=1
check("em_step", em_step, "edge")

# %% [markdown] statement="hard_em_step"
r"""
### Exercise 7: `hard_em_step`

A simpler method is to tag the text with Viterbi, and train on the result as if it were gold. This is **hard EM**, or Viterbi training, and we call the ordinary kind *full EM*. In our example N V N would get the whole count, so $P(N \mid N)$ would drop to 0. Hard EM's guarantee is for the summed score of the best paths, not for $L$.

Return `(new_model, score)`, where `score` is that sum under the old model. The arguments and the M step are those of `em_step`. Chapter 3's decoder is `hmmlib.viterbi(start, trans, emit, stop)`, which returns `(path, score)`. No sentence in the checks has a tie for its best path.

<details><summary>Hint</summary>

Once you have the paths, this is chapter 2. `hmmlib.count_transitions(paths, K)` returns the `start`, `trans` and `stop` counts, and `hmmlib.count_emissions(sentences, paths, K, V)` the rest.

</details>
"""


# %% answer="hard_em_step"
def hard_em_step(model, sentences, alpha=0.0):
    """Return (new_model, summed best-path score of the old model) after one step of hard EM."""
    ### BEGIN SOLUTION
    K, V = model.emission.shape
    paths, scores = zip(*(hmmlib.viterbi(*model.trellis(words)) for words in sentences))
    start, trans, stop = hmmlib.count_transitions(paths, K)
    emission = hmmlib.count_emissions(sentences, paths, K, V)
    return hmmlib.estimate(hmmlib.Tables(start, trans, emission, stop), alpha), sum(scores)
    ### END SOLUTION


# %% points=1
check("hard_em_step", hard_em_step, "ordinary")

# %% points=1
check("hard_em_step", hard_em_step, "edge")

# %% [markdown]
r"""
## Your EM at work

Begin with a problem that is small enough to watch. The "words" will be the 26 letters, and each "sentence" 30 letters of the corpus with the spaces removed. The model gets two tags, with no names and no hint of what they are for.

EM needs an initial model. It could be **uniform**, with every choice equally likely, or random.

**Predict, then run.** Which will do better? And from the same random model, which kind of EM will **converge** (stop changing) first, and which will end higher?
"""

# %%
alphabet = string.ascii_lowercase
passages = ["".join(words).lower() for words in train.words if len(words) > 12][:60]
letters = [[alphabet.index(c) for c in passage if c in alphabet][:30] for passage in passages]
shapes = [2, (2, 2), (2, 26), 2]


def random_model(seed):
    rng = np.random.default_rng(seed)
    return hmmlib.estimate(hmmlib.Tables(*(rng.random(shape) for shape in shapes)))


def run_em(step, model, iterations):
    """The last model, and the log-likelihood per letter at the start and after each step."""
    models = [model]
    for _ in hmmlib.progress(range(iterations), "EM"):
        models.append(hmmlib.Tables(*map(np.array, step(models[-1], letters)[0])))
    n_letters = sum(map(len, letters))
    return models[-1], [hmmlib.expected_counts(m, letters)[1] / n_letters for m in models]


# %%
full_step = yours_or_reference("em_step", em_step)
hard_step = yours_or_reference("hard_em_step", hard_em_step)
uniform = hmmlib.estimate(hmmlib.Tables(*map(np.ones, shapes)))

symmetric, from_uniform = run_em(full_step, uniform, 25)
learned, from_random = run_em(full_step, random_model(1), 25)
_, by_hard_em = run_em(hard_step, random_model(1), 25)

for name, curve in [("full", from_random), ("hard", by_hard_em)]:
    changes = np.count_nonzero(np.diff(curve))
    print(f"{name} EM: {changes} of the 25 iterations changed the likelihood")

curves = {
    "random start": from_random[1:],
    "same, hard EM": by_hard_em[1:],
    "uniform start": from_uniform[1:],
}
plots.lines(range(1, 26), curves, xlabel="iterations of EM",
            ylabel="log-likelihood per letter", alt=plots.ALT["EM curves"])

# %% [markdown]
r"""
From the uniform model, EM learns the letter frequencies in iteration 1, where the curves begin, and never moves again. The two tags begin identical, so every posterior is one half, and the M step leaves them identical. EM cannot break this **symmetry**, so the initial model has to.

Hard EM's advantage is speed. An iteration needs no backward pass, and once no best path changes, it has converged exactly, while full EM goes on making small gains. But it ends well below full EM. It treats its guesses as certain, and training on them makes the same guesses even more probable.

**Predict, then run.** If you had to divide the letters into two kinds, so as to guess the next letter as well as possible, how would you do it?
"""

# %%
rows = [f"{origin} start, tag {t}" for origin in ("random", "uniform") for t in (0, 1)]
plots.heatmap(100 * np.exp([*learned.emission, *symmetric.emission]), rows, alphabet, digits=0,
              xlabel="letter (numbers are % of the tag's emissions)", ylabel="",
              alt=plots.ALT["letters"])

# %% [markdown]
r"""
The lower rows are identical. In the upper rows, one tag has taken *a*, *e*, *i*, *o* and *u*, and the other most of the consonants. EM found the vowels in 1,800 letters, because they tend to alternate with consonants, and knowing that makes the text more probable. (The vowels' tag takes some consonants too, such as *t*.)

That run was lucky: we picked a random seed that works well. EM only makes local improvements, so it can end at a **local optimum**: a model that no small change improves, though a better one exists. Here are eight seeds, run with the library's quicker `em_step`.
"""

# %%
seeds = hmmlib.progress(range(8), "restarts")
curves = [run_em(hmmlib.em_step, random_model(seed), 55)[1] for seed in seeds]
restarts(curves, ylabel="log-likelihood per letter", alt=plots.ALT["restarts"])

# %% [markdown]
r"""
Only two runs reach the best level. One of those begins almost flat, so a flat curve does not prove convergence. The usual remedy is **random restarts**: run EM several times, and keep the model with the highest likelihood. That needs no tags.

## Can EM learn parts of speech?

Now try 400 real sentences, with as many tags as the corpus has. We hide the gold tags from EM and use them only for evaluation. `HMM.fit_em` runs your loop on all sentences at once, from a random start and with a tiny pseudocount. We turn pseudowords off, so EM gets no hints from spelling.

EM cannot know which of its tags we call NOUN. So we evaluate it by **many-to-one accuracy**: rename each of its tags to the gold tag that it coincides with most often, and then count. This is generous, since several tags may become NOUN.

We can also give it some help that is cheaper than tagged text. A **tag dictionary** lists the tags that a word may take, without saying which it takes where. It works by setting all the word's other emission probabilities to zero. We try none, partial dictionaries of the commonest words, and a full one.

**Predict, then run.** With tagged text, an HMM gets over 90% of words right. How close will EM come with no dictionary? With 50 words?
"""

# %%
text = train[:400]
dictionary = hmmlib.tag_dictionary(text.words, text.tags)
frequency = Counter(word for words in text.words for word in words)
commonest = [word for word, _ in frequency.most_common()]
sizes = {
    "no dictionary": 0,
    "50 words": 50,
    "200 words": 200,
    f"all {len(commonest):,} words": len(commonest),
}

results = {"full EM": [], "hard EM": []}
for size in hmmlib.progress(sizes.values(), "dictionaries"):
    listed = {word: dictionary[word] for word in commonest[:size]}
    for name in results:
        model, hard = hmmlib.HMM(pseudowords=None), name == "hard EM"
        model.fit_em(text.words, 30, tags=hmm.tags_, tag_dictionary=listed, hard=hard)
        guesses = model.predict(text.words)
        results[name].append(100 * hmmlib.many_to_one_accuracy(text.tags, guesses))

plots.bars(list(sizes), results,
           xlabel="many-to-one accuracy after 30 iterations (%)", alt=plots.ALT["dictionary"])

# %% [markdown]
r"""
Alone, EM gets less than half right, even by this generous measure. It finds classes of words, but they are not ours. A few dozen entries help a good deal, because common words such as *the* and *of* constrain their neighbours too. Hard EM does worse, because it trains on its first, nearly random guesses. With every word listed, EM passes 90%.

That last result is optimistic. The dictionary was made from the gold tags of this very text, so it leaves many words with one possible tag. A real dictionary lists rare uses too, and lacks some words altogether.

### When likelihood rises and accuracy falls

Why not train on the tagged text that you have, and then improve the model by EM on untagged text? That is **semi-supervised learning**. We run EM on 300 dev sentences with their tags hidden, and measure on those. It starts from:

1. an HMM trained on 30 tagged sentences;
2. one trained on all of them;
3. the same, with the training set's tag dictionary;
4. the same as 2, but every M step also *keeps the counts* from the tagged sentences.

**Predict, then run.** The likelihood will rise in all four. What will the accuracy do?
"""

# %%
def watch_em(tagger, **options):
    """Log-likelihood per word and % right on `held_out`, as EM runs on its words."""
    history = []

    def measure(model):
        likelihood = model.log_prob(held_out.words).sum() / held_out.n_tokens
        history.append((likelihood, 100 * model.score(held_out.words, held_out.tags)))

    model = copy.deepcopy(tagger)
    model.fit_em(held_out.words, 15, callback=measure, **options)
    return history


small = train[:30]
train_dictionary = hmmlib.tag_dictionary(train.words, train.tags)
runs = {
    "from 30 sentences": watch_em(hmmlib.HMM().fit(small.words, small.tags)),
    f"from all {len(train):,}": watch_em(hmm),
    "all, with tag dictionary": watch_em(hmm, tag_dictionary=train_dictionary),
    "all, with counts kept": watch_em(hmm, keep_counts=True),
}
likelihood_and_accuracy(runs, alt=plots.ALT["EM from a tagger"])

# %% [markdown]
r"""
The likelihoods all rise. (Do not compare the left panel's with the others: that model replaces more words by pseudowords, which are easier to predict.) From the small set, accuracy rises briefly and then falls. From the large set, it falls at once. Most of that steep fall comes from words moving to tags that they never had in training: the dictionary forbids this, and the fall is far smaller. Keeping the counts helps too.

The fall that remains is not a bug. EM was asked to predict the *words*, and a simple model of language can do that better by using its tags for something other than parts of speech. Merialdo (1994) found that EM can help a tagger that has very little tagged text, and generally hurts one that has plenty.

## Drawing a path at random

The posteriors $\gamma$ and $\xi$ answer questions about one word or two. For a question about the whole path, such as "how likely is it that this sentence has exactly one verb?", you can **sample**, or *draw*, many random paths from $P(y \mid x)$ and count.
"""

# %% [markdown] statement="sample_path"
r"""
### Exercise 8: `sample_path` †

This is a transfer exercise: its answer is not in the library or the text.

Return one path, a list of $n$ tag numbers, drawn so that each path $y$ has probability $e^{\text{score}(y)} / Z$. Take all your randomness from `rng`, a NumPy generator: `rng.choice(K, p=probabilities)` draws one tag, given $K$ plain probabilities that add up to 1. Some path will always be possible. A sentence may have 40 words, too many to list its paths, and a $Z$ too small for a float.

The check calls your function many times, and compares how often each path comes up with its exact probability. A right answer fails less than once in a million tries.

<details><summary>Hint 1: what does not work</summary>

Drawing each word's tag from its own row of $\gamma$ could give N N in the example of the two decoders. Drawing from `trans` and `emit` as you go ignores the words to come. Each draw must respect both the tags already drawn and the rest of the sentence.

</details>
<details><summary>Hint 2: one tag to begin with</summary>

The sum for $Z$ has one term for each *last* tag, so you can draw that tag. Now, which paths are still possible, and how is their probability divided among the tags of the word before?

</details>
<details><summary>Hint 3: a familiar shape</summary>

Viterbi's backpointer picks the largest of the $K$ ways into a cell. The forward algorithm added up those same ways. What if you picked one in proportion to its size?

</details>
"""


# %% answer="sample_path"
def sample_path(start, trans, emit, stop, rng):
    """Return a list of n tags, drawn from the posterior over whole paths."""
    ### BEGIN SOLUTION
    alpha, _ = hmmlib.forward(start, trans, emit, stop)
    path, onward = [], stop  # onward[s] scores the step from s to what has been drawn after it
    for row in alpha[::-1]:
        ways = row + onward
        tag = int(rng.choice(len(ways), p=np.exp(ways - hmmlib.logsumexp(ways))))
        path.append(tag)
        onward = trans[:, tag]
    return path[::-1]
    ### END SOLUTION


# %% points=2
check("sample_path", sample_path, "ordinary")

# %% points=1
check("sample_path", sample_path, "edge")

# %%
draw, rng = yours_or_reference("sample_path", sample_path), np.random.default_rng(0)
scores = tiny.trellis(feed_it)
drawn = Counter(tuple(map(int, draw(*scores, rng))) for _ in range(1000))

log_z = hmmlib.forward(*scores)[1]
rows = {
    " ".join(tiny.tags_[t] for t in path): {
        "times drawn": count,
        "expected": round(1000 * math.exp(hmmlib.path_score(*scores, path) - log_z)),
    }
    for path, count in drawn.most_common(5)
}
verb = tiny.tags_.index("V")
one_verb = sum(count for path, count in drawn.items() if path.count(verb) == 1)
print(f"Exactly one verb: {one_verb} of 1,000 draws.")
pd.DataFrame(rows).T

# %% [markdown]
r"""
The best path comes up a little over half the time, as this chapter's first experiment predicted. The method that the hints lead to is called **forward-filtering backward-sampling**.

## Questions

Answer each by making its function return a number, or a letter in quotes, such as `return "a"`.
"""

# %% [markdown] statement="q_total_from_beta"
r"""
**Question 1.** You have run only the backward pass. Which of these is $\log Z$?

- **a.** `logsumexp(beta[0])`
- **b.** `logsumexp(start + beta[0])`
- **c.** `logsumexp(emit[-1] + beta[-1])`
- **d.** `logsumexp(start + emit[0] + beta[0])`
"""


# %% answer="q_total_from_beta"
def q_total_from_beta():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_total_from_beta", q_total_from_beta)

# %% [markdown] statement="q_expected_steps"
r"""
**Question 2.** A sentence has 12 words, and there are 5 tags. What is `xi.sum()`, the sum of all the entries of $\xi$?
"""


# %% answer="q_expected_steps"
def q_expected_steps():
    ### BEGIN SOLUTION
    return 11
    ### END SOLUTION


# %% points=1
check("q_expected_steps", q_expected_steps)

# %% [markdown] statement="q_em_promise"
r"""
**Question 3.** You run full EM with no pseudocount. Which of these is guaranteed?

- **a.** The likelihood of the text that it runs on never falls.
- **b.** The tagging accuracy on that text never falls.
- **c.** Given enough iterations, it reaches the highest likelihood that any such HMM can have.
- **d.** The likelihood of new text never falls.
"""


# %% answer="q_em_promise"
def q_em_promise():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_em_promise", q_em_promise)

# %% [markdown] statement="q_zero_stays"
r"""
**Question 4.** In your starting model, NOUN can emit *book*, but $P(\textit{book} \mid \text{VERB})$ is 0. The untagged text uses *book* as a verb hundreds of times, and has many other verbs. What does full EM with no pseudocount do?

- **a.** It raises that probability a little in each iteration.
- **b.** It leaves that probability at 0 for ever.
- **c.** It makes VERB's emissions uniform.
- **d.** It fails, because the log-likelihood is $-\infty$.
"""


# %% answer="q_zero_stays"
def q_zero_stays():
    ### BEGIN SOLUTION
    return "b"
    ### END SOLUTION


# %% points=1
check("q_zero_stays", q_zero_stays)

# %% [markdown] statement="w_likelihood_up"
r"""
**Written question** (3 points). A colleague trains an HMM on 10,000 tagged sentences, and then runs 50 iterations of EM on a million untagged ones. The log-likelihood rises in every iteration, so they propose to release the last model as a better tagger. What does the rise show, and what does it not? Explain how the tagger could have got worse. Then suggest a way to find out, and one change that would limit the harm.
"""

# %% [markdown] written="w_likelihood_up" points=3
r"""
**Model answer.** The rise shows only that the model gives the untagged *words* a higher probability. Any correct run of EM does that, and the likelihood sums over all taggings, so it does not care which one is the linguist's.

The HMM's assumptions are false of language, so the tables that best predict words are not those that best match the gold tags. The tagged sentences set only the starting point: the first M step replaces their counts, and from then on nothing ties a tag to its meaning. EM may, for example, give a rare tag over to a few common words. Starting from a good tagger, most such moves lose accuracy.

To find out, measure accuracy on held-out tagged sentences after each iteration, including iteration 0, and keep the best model. To limit the harm, add the real counts to the expected ones in every iteration, weighted so that the million sentences do not swamp them.

**Marking scheme.** 1 point: the likelihood is of the words alone, and is bound to rise, so it is no evidence about the tags. 1 point: the model is wrong about language, and nothing holds the tags to their meanings, so EM can put them to other uses. 1 point: accuracy on held-out tagged text, together with one remedy (stopping early, keeping the real counts, or a tag dictionary).
"""

# %% [markdown]
r"""
## Recap

- Change Viterbi's max to **logsumexp**, and the trellis adds up all $K^n$ paths in $O(nK^2)$ time. The sum is the **partition function** $Z$, which for an HMM is $P(x)$.
- **Forward** sums the ways to reach a cell, its emission included. **Backward** sums the ways to finish from it.
- Their product over $Z$ is a **posterior**: $\gamma$ for a tag, $\xi$ for a step. Viterbi is best for whole sentences, and posterior decoding for single words, as far as the model can be believed.
- Posteriors add up to **expected counts**. **EM** alternates between finding them and estimating from them, and never lowers the likelihood. Hard EM counts only the best path.
- EM needs a start that breaks symmetry, finds only a local optimum, and raises the likelihood of the words, which is not accuracy.

An HMM spends its effort on predicting the words, though a tagger is always given them. Chapter 5 turns to **discriminative** models, which learn $P(y \mid x)$ directly and can use any clue in the sentence.

**Key terms:** partition function, marginal likelihood, forward algorithm, sum-product, logsumexp, scaling, backward algorithm, posterior, marginals, forward-backward algorithm, calibration, posterior decoding, unsupervised learning, latent variable, EM, expected counts, lower bound, hard EM, local optimum, random restarts, many-to-one accuracy, tag dictionary, semi-supervised learning, forward-filtering backward-sampling. See the [glossary](glossary.md).
"""

# %% [markdown]
r"""
## History and readings

Leonard Baum and his colleagues developed HMMs in the 1960s. The training method is in Baum, Petrie, Soules and Weiss (1970), "A maximization technique occurring in the statistical analysis of probabilistic functions of Markov chains", *Annals of Mathematical Statistics*. Dempster, Laird and Rubin (1977) set out the general method in "Maximum likelihood from incomplete data via the EM algorithm", *Journal of the Royal Statistical Society, Series B*.

In Jurafsky and Martin's [*Speech and Language Processing*](https://web.stanford.edu/~jurafsky/slp3/) (3rd edition draft), read "Likelihood Computation: The Forward Algorithm" and "HMM Training: The Forward-Backward Algorithm", in the appendix "Hidden Markov Models". They write $\alpha_t(j)$, with $t$ the position and $j$ the tag. They have no STOP, so their last $\beta$ is 1, and they use the name *forward-backward* for the whole of Baum-Welch.

- Lawrence Rabiner (1989), "A tutorial on hidden Markov models and selected applications in speech recognition", *Proceedings of the IEEE* 77(2). The standard tutorial, and the place to learn scaling.
- Bernard Merialdo (1994), "Tagging English text with a probabilistic model", *Computational Linguistics* 20(2). When EM helps a tagger, and when it hurts.
- Jason Eisner (2002), "An interactive spreadsheet for teaching the forward-backward algorithm", *ACL Workshop on Effective Tools and Methodologies for Teaching NLP and CL*. The idea of learning these algorithms by changing the numbers of a small example comes from here.

The four sentences from chapter 2 follow a corpus in Jordan Boyd-Graber's lecture on HMMs (University of Colorado Boulder).
"""
