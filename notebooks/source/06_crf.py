# %% [markdown]
r"""
# 6. Conditional random fields

You have two taggers, and each has half of what you want. The HMM judges a tagging as a whole, so a late word can overturn an early guess, but it sees each word as a single symbol. The MEMM can use any feature, but it normalises at every word, and so suffers from label bias. The **conditional random field**, or CRF, has both halves. You have already written nearly all of its parts.

By the end of this chapter you will be able to

- write the score of a path as a dot product, $w \cdot \phi(x, y)$, and an HMM as one choice of $w$;
- say how a CRF differs from an MEMM, and why that removes label bias;
- derive the CRF's gradient, compute it by forward-backward, and test it by finite differences;
- train a tagger with your own gradient step, and choose among SGD, AdaGrad and L-BFGS;
- read a CRF's weights, and ask it how sure it is of a tag or of a phrase.

The experiments train on a sample of the corpus, so that each takes seconds. Set `FULL_SIZE = True` to run the final comparison of models on all of it.
"""

# %% setup="setup"
import numpy as np

import hmmlib
from hmmlib import Weights
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
from collections import Counter

import pandas as pd

from hmmlib import plots
from hmmlib.experiments import examples
from hmmlib.plots.classifiers import Panel, training_curves
from hmmlib.plots.fields import directed_and_undirected

FULL_SIZE = False

train, dev, test = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
## An HMM that contradicts its data

Here are nineteen sentences, with invented words and tags. The first word shows its own tag, N or P. The question is how to tag the second.

| times seen | words | tags |
|---|---|---|
| 9 | *n c* | N V |
| 9 | *p a* | P V |
| 1 | *n a* | N D |

No sentence is ambiguous: a lookup table would get all nineteen right.

**Predict, then run.** We count an HMM from this corpus, with no smoothing, and give it *n a*, one of its own training sentences. Which tags does it return?
"""

# %%
puzzle = examples.explaining_away()
counted = hmmlib.HMM(alpha=0, pseudowords=None).fit(puzzle.words, puzzle.tags)

print("the HMM says", *counted.predict([["n", "a"]])[0])
for tags in (["N", "V"], ["N", "D"]):
    given_words = counted.log_prob([["n", "a"]], [tags]) - counted.log_prob([["n", "a"]])
    print(f"P({' '.join(tags)} | n a) = {np.exp(given_words[0]):.2f}")

# %% [markdown]
r"""
It says N V, a tagging of these words that it has never seen. N is followed by V nine times in ten, and V emits *a* half of the time, which makes $.9 \times .5 = .45$. N is followed by D once in ten, and D always emits *a*, which makes $.1 \times 1 = .1$.

Every one of those counts is correct. But the HMM assumes that emissions do not depend on the previous tag, and here V emits *a* only after P. Counting cannot notice this. It sets each number by itself, and never looks at the tags that the numbers produce together.

Could *other* numbers in the same tables get all nineteen right? They could: make the step N → V less attractive, and *n c* is still safe, since only V emits *c*. So the plan for this chapter is to keep the trellis, and choose its numbers by how well they tag.

## A score is a dot product

As in chapter 5, a sentence $x$ has $n$ words, and each word is described by $F$ features. The array `inputs`, of shape $(n, F)$, holds them: `inputs[i, f]` is the value of feature $f$ at word $i$. There is a weight for each pair of a feature and one of the $K$ tags. Chapter 5 called that table `weights`. Here it is `w.feature`, so `emit = inputs @ w.feature`.

Three tables for tags alone complete the model's weights, $w$. In code, $w$ is a `Weights`, a named tuple of four arrays.

| table | shape | the weight for |
|---|---|---|
| `start[t]` | $(K,)$ | beginning on tag $t$ |
| `trans[s, t]` | $(K, K)$ | a step from $s$ to $t$ |
| `feature[f, t]` | $(F, K)$ | feature $f$ at a word tagged $t$ |
| `stop[t]` | $(K,)$ | ending on tag $t$ |

The score of a path $y$ is, as before,

$$\text{score}(y) = \text{start}[y_0] + \sum_{i=1}^{n-1} \text{trans}[y_{i-1}, y_i] + \sum_{i=0}^{n-1} \sum_f \text{inputs}[i, f] \; \text{feature}[f, y_i] + \text{stop}[y_{n-1}].$$

That adds up the score word by word. Now add it up *weight by weight*: ask how much the path uses each weight, and multiply. A path that steps from N to V twice uses `trans[N, V]` twice. Collect these amounts in four tables of the same shapes as the weights, and call them $\phi(x, y)$ (phi), the **global feature vector**:

| entry of $\phi(x, y)$ | is |
|---|---|
| `phi.start[t]` | 1 if $y_0 = t$, else 0 |
| `phi.trans[s, t]` | the number of steps from $s$ to $t$ |
| `phi.feature[f, t]` | the sum of `inputs[i, f]` over the words $i$ that are tagged $t$ |
| `phi.stop[t]` | 1 if $y_{n-1} = t$, else 0 |

We will call these the path's **counts**, although a real-valued feature can make them fractional or negative. Let $j$ run over every cell of all four tables, as if they were laid end to end in one long vector. Then

$$\text{score}(y) = \sum_j w_j \, \phi_j(x, y) = w \cdot \phi(x, y).$$

In terms of chapter 5's feature functions, $\phi_j(x, y) = \sum_i f_j(y_{i-1}, y_i, x, i)$, with START and STOP as extra tags. Our four tables are the special case in which no feature looks at both the previous tag and the words. The general case needs a transition table for each position, and the same algorithms.

### A tiny model

We will work this whole chapter on *dogs bark*, with two tags, N and V, and three features. Only two weights are not zero: a word that ends in *s* adds $\log 2$ if it is tagged N, and the step N → V adds $\log 3$.
"""

# %%
N, V = 0, 1
feature_names = ["bias", "ends in s", "word=bark"]
dogs_bark = np.array([[1.0, 1.0, 0.0],   # dogs
                      [1.0, 0.0, 1.0]])  # bark

tiny = Weights.zeros(n_features=3, n_tags=2)
tiny.feature[1, N] = np.log(2)
tiny.trans[N, V] = np.log(3)


def show(tables):
    """The four tables of a Weights, one under another."""
    rows = ["start", "trans from N", "trans from V", *feature_names, "stop"]
    return pd.DataFrame(np.vstack(tables), rows, ["N", "V"]).round(3)


show(tiny)

# %% [markdown]
r"""
The path N V starts on N, takes one step N → V, and stops on V. Its N has the features *bias* and *ends in s*, and its V has *bias* and *word=bark*. So seven entries of $\phi$ are 1. Two of them meet a weight that is not zero, and the score is $\log 2 + \log 3 = \log 6$.

A `Weights` can also hold counts or a gradient, since the shapes are the same. None of these methods changes its arguments.

| code | gives |
|---|---|
| `Weights(start, trans, feature, stop)` | a `Weights` made of four arrays |
| `Weights.zeros(F, K)` | a `Weights` full of zeros |
| `w.dot(v)` | the number $w \cdot v$ |
| `w.times(c)` | $c\,w$ |
| `w.plus(v)`, `w.plus(v, c)` | $w + v$, $\;w + c\,v$ (a plain `+` would join the two tuples) |
| `w.trellis(inputs)` | `start, trans, emit, stop` for a sentence |
| `len(w.start)` | $K$, the number of tags |
"""

# %% [markdown] statement="feature_vector"
r"""
### Exercise 1: `feature_vector`

Return $\phi(x, y)$ as a `Weights`. `path` is a list of $n$ tag numbers, and `n_tags` is $K$. With N as tag 0 and V as tag 1, and the path `[0, 1]` through *dogs bark*, the four tables are `[1, 0]`, `[[0, 1], [0, 0]]`, `[[1, 1], [1, 0], [0, 1]]` and `[0, 1]`.

Three rules hold for the whole chapter. A sentence has at least one word. A feature may have any real value, not just 0 or 1. And leave your arguments unchanged.
"""


# %% answer="feature_vector"
def feature_vector(inputs, path, n_tags):
    """Return a Weights that says how much this path uses each weight."""
    ### BEGIN SOLUTION
    counts = Weights.zeros(inputs.shape[1], n_tags)
    counts.start[path[0]] = 1
    counts.stop[path[-1]] = 1
    for s, t in zip(path, path[1:]):
        counts.trans[s, t] += 1
    for features, t in zip(inputs, path):
        counts.feature[:, t] += features
    return counts
    ### END SOLUTION


# %% points=2
check("feature_vector", feature_vector, "ordinary")

# %% points=1
check("feature_vector", feature_vector, "edge")

# %%
phi = yours_or_reference("feature_vector", feature_vector)(dogs_bark, [N, V], 2)
print(f"weight by weight: {tiny.dot(phi):.4f}")
print(f"word by word:     {hmmlib.path_score(*tiny.trellis(dogs_bark), [N, V]):.4f}")

# %% [markdown]
r"""
Both are $\log 6$. The trellis suits decoding. The dot product suits training, because it shows what each weight does to the score.

### An HMM is one choice of weights

An HMM's $\log P(x, y)$ is also a sum: one log probability for the start, one for each step, one for each emission, one for the stop. So it too is $w \cdot \phi(x, y)$, if we choose the right features. Take one for each word type in the vocabulary, and let feature $v$ be 1 when the word is $v$, and 0 otherwise. Then $\phi$ holds just the counts that you made in chapter 2.
"""

# %% [markdown] statement="hmm_to_weights"
r"""
### Exercise 2: `hmm_to_weights`

`model` is a `hmmlib.Tables` of **log** probabilities, as in chapter 2, with the fields `start`, `trans`, `emission` and `stop`. `emission` has a row for each tag and a column for each word type. Return the `Weights` for which $w \cdot \phi(x, y) = \log P(x, y)$. A score of $-\infty$ stays $-\infty$. The answer is very short.
"""


# %% answer="hmm_to_weights"
def hmm_to_weights(model):
    """Return the Weights that score every path as this HMM does."""
    ### BEGIN SOLUTION
    return Weights(model.start, model.trans, model.emission.T, model.stop)
    ### END SOLUTION


# %% points=1
check("hmm_to_weights", hmm_to_weights, "ordinary")

# %% points=1
check("hmm_to_weights", hmm_to_weights, "edge")

# %% [markdown]
r"""
Try it on the nineteen sentences. This time the HMM is lightly smoothed, since a dot product would multiply each $-\infty$ by a count of 0, which gives NaN. From here on, all weights are finite.
"""

# %%
smoothed = hmmlib.HMM(alpha=0.01, pseudowords=None).fit(puzzle.words, puzzle.tags)
hmm_weights = Weights(*yours_or_reference("hmm_to_weights", hmm_to_weights)(smoothed.tables_))

one_hot = np.eye(len(smoothed.lexicon_.symbols))  # row v: only feature v is on
puzzle_inputs = [one_hot[ids] for ids in smoothed.lexicon_.encode(puzzle.words)]
puzzle_pairs = list(zip(puzzle_inputs, smoothed.tag_ids(puzzle.tags)))

phi = hmmlib.feature_vector(*puzzle_pairs[-1], n_tags=4)
print(f"w · φ(n a, N D):  {hmm_weights.dot(phi):.4f}")
print(f"log P(n a, N D):  {smoothed.log_prob(puzzle.words, puzzle.tags)[-1]:.4f}")

# %% [markdown]
r"""
## Global normalisation

Each of an HMM's weights is the log of a probability, and those probabilities must sum to 1 in groups. Now let a weight be any number, and let the features overlap.

Viterbi still works. But $e^{\text{score}}$ is no longer a probability, so we apply softmax, as in chapter 5. The classes are now the $K^n$ **whole paths**:

$$P(y \mid x) = \frac{e^{w \cdot \phi(x, y)}}{Z(x)}, \qquad Z(x) = \sum_{y'} e^{w \cdot \phi(x, y')}.$$

This log-linear model is the **linear-chain CRF**, and dividing once for the whole sentence is **global normalisation**. $Z(x)$ is chapter 4's partition function, a sum over every path $y'$, and `forward` returns its log in $O(nK^2)$ time. Nothing in that algorithm needed the scores to be log probabilities.

For *dogs bark* we can list the paths.

| path | weights that it uses | $e^{\text{score}}$ | $P(y \mid x)$ |
|---|---|---|---|
| N N | $\log 2$ | 2 | .2 |
| N V | $\log 2 + \log 3$ | 6 | .6 |
| V N | only zeros | 1 | .1 |
| V V | only zeros | 1 | .1 |
| | | $Z = 10$ | |

Write $y^*$ for the right path, `gold` in code. The log of its probability is the sentence's conditional log-likelihood, $\ell$:

$$\ell(w) = \log P(y^* \mid x) = w \cdot \phi(x, y^*) - \log Z(x).$$

It is never above 0, and training will push it *up*. (Chapter 5's cross-entropy had the opposite sign.) If the gold path is N V, then $\ell = \log 6 - \log 10 = -0.511$.
"""

# %% [markdown] statement="crf_log_likelihood"
r"""
### Exercise 3: `crf_log_likelihood`

Return $\ell$ as one number. `gold` is a list of $n$ tag numbers. You may call `hmmlib.feature_vector`, `hmmlib.path_score(start, trans, emit, stop, path)` and `hmmlib.forward(start, trans, emit, stop)`, which returns `(alpha, log_z)`. $Z$ itself may be too large for a float.
"""


# %% answer="crf_log_likelihood"
def crf_log_likelihood(weights, inputs, gold):
    """Return log P(gold | words)."""
    ### BEGIN SOLUTION
    scores = weights.trellis(inputs)
    _, log_z = hmmlib.forward(*scores)
    return hmmlib.path_score(*scores, gold) - log_z
    ### END SOLUTION


# %% points=2
check("crf_log_likelihood", crf_log_likelihood, "ordinary")

# %% points=1
check("crf_log_likelihood", crf_log_likelihood, "edge")

# %% [markdown]
r"""
With an HMM's weights, $e^{\text{score}}$ is $P(x, y)$ and $Z(x)$ is $P(x)$, so the CRF's $P(y \mid x)$ is the HMM's own. The library's `CRF.from_hmm` does this conversion for a whole tagger.
"""

# %%
hmm = hmmlib.HMM().fit(train.words[:2000], train.tags[:2000])
as_crf, some = hmmlib.CRF.from_hmm(hmm), dev[:100]

same_tags = as_crf.predict(some.words) == hmm.predict(some.words)
print("the same tags on 100 dev sentences:", same_tags)
by_bayes = hmm.log_prob(some.words, some.tags) - hmm.log_prob(some.words)
by_crf = as_crf.log_prob(some.words, some.tags)
print("the same log P(tags | words):      ", np.allclose(by_crf, by_bayes))

# %% [markdown]
r"""
So whatever an HMM can do as a tagger, some CRF can do. What the CRF gives up is $P(x)$: it takes the words as given, and cannot generate a sentence. That is also why its features may overlap, and look anywhere in $x$.

### One normaliser, not $n$

The MEMM adds up the same kinds of weight, apart from `stop`. The difference is where it divides. Write $\psi_i(s, t) = e^{\text{trans}[s, t] + \text{emit}[i, t]}$ (psi), with `start` in place of `trans` at word 0. This positive number is a **potential**: it says how well tag $t$ fits at word $i$ after tag $s$, and need not be a probability. Leaving `stop` aside,

$$\text{MEMM:} \quad P(y \mid x) = \prod_i \frac{\psi_i(y_{i-1}, y_i)}{Z_i(y_{i-1}, x)}, \qquad\qquad \text{CRF:} \quad P(y \mid x) = \frac{\prod_i \psi_i(y_{i-1}, y_i)}{Z(x)},$$

where $Z_i(s, x) = \sum_t \psi_i(s, t)$ sums the ways out of tag $s$.
"""

# %%
directed_and_undirected(3, alt=plots.ALT["fields"])

# %% [markdown]
r"""
Inside each dashed outline, probabilities sum to 1. The MEMM is a **directed** model: the arrows into a tag stand for a distribution over that tag. The CRF is **undirected**, and is drawn as a **factor graph**: each black square is a potential, or *factor*, joined to the variables that it depends on. An undirected model is also called a *random field*, and this one is *conditional* on the words.

The MEMM's normalisers depend on the path, and that causes label bias. If a word fits badly with every way out of tag $s$, then all the $\psi_i(s, t)$ are small, $Z_i(s, x)$ is just as small, and the evidence cancels. The CRF divides every path by the same number, so a low potential lowers every path that uses it.

Go back to chapter 5's language of two sentences: *water flows* (N V) 75 times, and *water roses* (V N) 25 times. We train both models on it, with features of the current word alone.

**Predict, then run.** What probability does each model give to the right tags of *water roses*?
"""

# %%
sentences, golds = [["water", "flows"], ["water", "roses"]], [["N", "V"], ["V", "N"]]
copies = [0] * 75 + [1] * 25

chance = {}
for name, tagger in [("MEMM", hmmlib.MEMM), ("CRF", hmmlib.CRF)]:
    model = tagger(hmmlib.word_features, l2=0.01, optimizer="lbfgs")
    model.fit([sentences[m] for m in copies], [golds[m] for m in copies])
    trellises = zip(map(model.trellis, sentences), model.tag_ids(golds))
    chance[name] = [
        np.exp(hmmlib.path_score(*scores, gold) - hmmlib.forward(*scores)[1])
        for scores, gold in trellises
    ]

plots.bars(["water flows", "water roses"], chance,
           xlabel="P(right tags | words)", digits=2, alt=plots.ALT["label bias"])

# %% [markdown]
r"""
At *water* the MEMM gives .75 to N and .25 to V, and the second word cannot change that. The CRF has the same features and the same data, and is almost certain of both sentences.

## The gradient

No formula gives the best weights, as counting did for the HMM. To search for them, we need the derivative, or slope, of $\ell$ with respect to each weight $w_j$. Take the two terms of $\ell = w \cdot \phi(x, y^*) - \log Z$ in turn.

**The gold score.** In $\sum_j w_j \, \phi_j(x, y^*)$, the weight $w_j$ appears once, multiplied by a count:

$$\frac{\partial}{\partial w_j} \, w \cdot \phi(x, y^*) = \phi_j(x, y^*).$$

**The partition function.** Use the chain rule twice:

$$\begin{aligned}
\frac{\partial \log Z}{\partial w_j}
&= \frac{1}{Z} \sum_y \frac{\partial}{\partial w_j} e^{w \cdot \phi(x, y)} && \text{because } (\log Z)' = Z' / Z \\
&= \frac{1}{Z} \sum_y e^{w \cdot \phi(x, y)} \, \phi_j(x, y) && \text{because } w \cdot \phi \text{ has the slope } \phi_j \\
&= \sum_y P(y \mid x) \, \phi_j(x, y) && \text{because } e^{w \cdot \phi(x, y)} / Z \text{ is } P(y \mid x).
\end{aligned}$$

The last line is an average: each path's count, weighted by the probability that the model now gives to that path. It is the **expected count**. Subtract:

$$\frac{\partial \ell}{\partial w_j} = \underbrace{\phi_j(x, y^*)}_{\text{observed count}} \; - \; \underbrace{\sum_y P(y \mid x) \, \phi_j(x, y)}_{\text{expected count}}.$$

If the gold path does something more often than the model expects, raise its weight. If less often, lower it. When the two agree, there is nothing left to learn. (Chapter 5 had expected minus observed, because that was the slope of a loss.)

### Expected counts without listing paths

That sum still has $K^n$ terms. But a count is itself a sum over positions, and sums can be taken in either order. As in chapter 5, $[\![ \cdot ]\!]$ is 1 if the statement inside is true, and 0 if not. For the weight `trans[s, t]`,

$$\sum_y P(y \mid x) \sum_{i=0}^{n-2} [\![ y_i = s,\ y_{i+1} = t ]\!] \;=\; \sum_{i=0}^{n-2} \; \sum_y P(y \mid x) \, [\![ y_i = s,\ y_{i+1} = t ]\!] \;=\; \sum_{i=0}^{n-2} \xi[i, s, t].$$

The inner sum in the middle is the summed probability of the paths that take this step at this place, and that is chapter 4's $\xi$ (xi). In the same way, for `feature[f, t]`,

$$\sum_y P(y \mid x) \sum_{i=0}^{n-1} \text{inputs}[i, f] \, [\![ y_i = t ]\!] \;=\; \sum_{i=0}^{n-1} \text{inputs}[i, f] \; \gamma[i, t],$$

where $\gamma[i, t] = P(y_i = t \mid x)$ (gamma) is chapter 4's posterior, or marginal, of one tag. The start and the stop each concern a single word, so they need no sum. One run of forward-backward gives everything:

| weight | observed | expected |
|---|---|---|
| `start[t]` | $[\![ y^*_0 = t ]\!]$ | $\gamma[0, t]$ |
| `trans[s, t]` | $\sum_i [\![ y^*_i = s,\ y^*_{i+1} = t ]\!]$ | $\sum_i \xi[i, s, t]$ |
| `feature[f, t]` | $\sum_i \text{inputs}[i, f] \, [\![ y^*_i = t ]\!]$ | $\sum_i \text{inputs}[i, f] \; \gamma[i, t]$ |
| `stop[t]` | $[\![ y^*_{n-1} = t ]\!]$ | $\gamma[n-1, t]$ |

These are the expected counts of EM, put to a new use. EM had no gold tags, so it used expected counts instead of observed ones. The CRF has both, and learns from their difference.

### By hand

The paths of *dogs bark* had the probabilities N N .2, N V .6, V N .1 and V V .1. With only one step, those four numbers are $\xi[0]$. Adding them in pairs gives $\gamma$: *dogs* is N with .8 and V with .2, and *bark* is N with .3 and V with .7. The gold path is N V.

| weight | observed | expected | gradient |
|---|---|---|---|
| `start[N]` | 1 | .8 | **+.2** |
| `trans[N, V]` | 1 | .6 | **+.4** |
| `trans[N, N]` | 0 | .2 | **−.2** |
| `feature[ends in s, N]` | 1 | .8 | **+.2** |
| `feature[bias, N]` | 1 | .8 + .3 | **−.1** |

Notice that the step N → V has the probability .6, and not $.8 \times .7 = .56$. Neighbouring tags are not independent, so $\xi$ cannot be rebuilt from $\gamma$. Notice too that Viterbi already gets this sentence right, and yet the gradient is not zero: the model still gives .4 to wrong paths.

Work out `feature[word=bark, V]` and `stop[N]` on paper. You can compare after the exercise.
"""

# %% [markdown] statement="crf_gradient"
r"""
### Exercise 4: `crf_gradient`

Return the gradient of $\ell$ as a `Weights`, with no regulariser. `hmmlib.posteriors(start, trans, emit, stop)` returns `(gamma, xi)` as probabilities, with shapes $(n, K)$ and $(n - 1, K, K)$. You may also call your `feature_vector`, or the library's. The last check has 120 words and 300 features.

<details><summary>Hint 1: the plan</summary>

Make two `Weights`. The observed counts are exercise 1. The expected counts are the last column of the table of formulas, one table at a time. Then subtract.

</details>
<details><summary>Hint 2: the transitions</summary>

A sentence of $n$ words has $n - 1$ steps, and `xi` has a $(K, K)$ table for each. They all share the same weights, so they all add to the same counts. No step leads into word 0: that is what `start` is for.

</details>
<details><summary>Hint 3: the features, without a loop</summary>

You have an $(n, F)$ array and an $(n, K)$ array, and you want an $(F, K)$ array, summed over the $n$ words. That is one matrix product, as in chapter 5's gradient. It will make the training below much quicker than three nested loops.

</details>
"""


# %% answer="crf_gradient"
def crf_gradient(weights, inputs, gold):
    """Return a Weights that holds the slope of log P(gold | words) for each weight."""
    ### BEGIN SOLUTION
    gamma, xi = hmmlib.posteriors(*weights.trellis(inputs))
    observed = hmmlib.feature_vector(inputs, gold, len(weights.start))
    expected = Weights(gamma[0], xi.sum(axis=0), inputs.T @ gamma, gamma[-1])
    return observed.plus(expected, -1)
    ### END SOLUTION


# %% points=4
check("crf_gradient", crf_gradient, "ordinary")

# %% points=1
check("crf_gradient", crf_gradient, "edge")

# %% points=1
check("crf_gradient", crf_gradient, "long")

# %% [markdown]
r"""
### Testing the gradient

A wrong gradient seldom crashes. Usually the model still trains, and comes out a little worse than it should. So test it, as in chapter 5. Move one weight up and down by a small $h$, and see how far $\ell$ moves:

$$\frac{\partial \ell}{\partial w_j} \approx \frac{\ell(w \text{ with } w_j + h) - \ell(w \text{ with } w_j - h)}{2h}.$$

This finite difference takes two forward passes *for each weight*, which is too slow for training. But it does not depend on our derivation, so it is a good test.
"""

# %%
def finite_differences(weights, inputs, gold, h=1e-5):
    slopes, nudge = weights.times(0), weights.times(0)
    for slope, table in zip(slopes, nudge):
        for cell in np.ndindex(table.shape):
            table[cell] = h
            up = hmmlib.crf_log_likelihood(weights.plus(nudge, 1), inputs, gold)
            down = hmmlib.crf_log_likelihood(weights.plus(nudge, -1), inputs, gold)
            slope[cell] = (up - down) / (2 * h)
            table[cell] = 0
    return slopes


derived = yours_or_reference("crf_gradient", crf_gradient)(tiny, dogs_bark, [N, V])
measured = finite_differences(tiny, dogs_bark, [N, V])
print(f"largest disagreement: {np.abs(np.vstack(derived) - np.vstack(measured)).max():.0e}")
pd.concat({"observed − expected": show(derived), "finite difference": show(measured)}, axis=1)

# %% [markdown]
r"""
They agree to about ten decimal places. Your two answers on paper should have been +.3 and −.3.

> **A good place to stop.** You have the model and its gradient. Next you train it, and put it to work. When you return, rerun the cells above.

## Training

A corpus has $M$ sentences, each with its own log-likelihood $\ell_m$. As in chapter 5, we use an L2 regulariser of strength $\lambda$, where $\lVert w \rVert^2 = w \cdot w$. Training maximises

$$L(w) = \sum_{m=1}^{M} \ell_m(w) - \frac{\lambda}{2} \lVert w \rVert^2.$$

Maximising $L$ is the same as minimising the loss $J = -L$.

The gold score is linear in $w$, and one can prove that $\log Z$ is convex. So $J$ is convex, and its negative, $L$, is **concave**. With $\lambda > 0$, $L$ has exactly one maximum. So training needs no restarts, and the **initialisation**, or choice of starting weights, can be $w = 0$.

The exact gradient of $L$ takes a pass over the whole corpus. **Stochastic gradient descent** (SGD) does not wait for it. It takes the sentences one at a time, in random order, and makes a small step on each. (It descends on $J$, and so ascends on $L$.)

Give each sentence an equal share of the regulariser, $\lambda' = \lambda / M$. The slope of $\frac{\lambda'}{2} w_j^2$ is $\lambda' w_j$, so with a learning rate $\eta$ (eta), one step is

$$w \leftarrow w + \eta \, \big(\nabla \ell(w) - \lambda' w\big),$$

where $\nabla \ell$ is the gradient that you have just written. The counts pull a weight towards the data, and the regulariser pulls it towards zero. In the tiny model, with $\eta = .5$ and $\lambda' = .1$, `trans[N, V]` moves from $\log 3 = 1.099$ to $1.099 + .5 \times (.4 - .110) = 1.244$.
"""

# %% [markdown] statement="crf_sgd_step"
r"""
### Exercise 5: `crf_sgd_step`

Return the new `Weights` after one step. `rate` is $\eta$, and `l2` is $\lambda'$, already divided by $M$. The regulariser applies to all four tables, and both terms are worked out at the old weights. Call your own `crf_gradient` or the library's.
"""


# %% answer="crf_sgd_step"
def crf_sgd_step(weights, inputs, gold, rate, l2):
    """Return new Weights, one step uphill on log P(gold | words) - (l2 / 2) ‖w‖²."""
    ### BEGIN SOLUTION
    uphill = hmmlib.crf_gradient(weights, inputs, gold).plus(weights, -l2)
    return weights.plus(uphill, rate)
    ### END SOLUTION


# %% points=2
check("crf_sgd_step", crf_sgd_step, "ordinary")

# %% points=1
check("crf_sgd_step", crf_sgd_step, "edge")

# %% [markdown]
r"""
### The nineteen sentences again

The rest of training is a loop. We start it from the HMM's weights, with the HMM's features and $\lambda = 0$, so that nothing changes but the way in which the numbers are chosen.

**Predict, then run.** Only one sentence in nineteen is tagged N D. Can the model learn it, when nine take the step N → V? Will those nine become less probable?
"""

# %%
step = yours_or_reference("crf_sgd_step", crf_sgd_step)


def sgd(weights, pairs, rate, l2, epochs):
    """The weights at the start, and after each epoch."""
    rng, history = np.random.default_rng(0), [weights]
    for _ in hmmlib.progress(range(epochs), f"rate {rate}"):
        for m in rng.permutation(len(pairs)):
            weights = Weights(*map(np.asarray, step(weights, *pairs[m], rate, l2 / len(pairs))))
        history.append(weights)
    return history


history = sgd(hmm_weights, puzzle_pairs, rate=0.2, l2=0.0, epochs=15)
gold_probability = np.exp([
    [hmmlib.crf_log_likelihood(w, *pair) for pair in puzzle_pairs] for w in history
])
chance = {
    "'n a' as N D": gold_probability[:, 18],
    "the lowest of the other eighteen": gold_probability[:, :18].min(axis=1),
}
plots.lines(range(16), chance, xlabel="epochs, starting from the HMM",
            ylabel="P(gold tags | words)", alt=plots.ALT["CRF training"])

# %% [markdown]
r"""
Within a few epochs N D is past one half, and all nineteen sentences are tagged correctly. The other eighteen hardly change. The model is already nearly sure of them, so their observed and expected counts almost cancel. The gradient comes mostly from the sentence that the model gets wrong, however rare it is. With the same features, discriminative training has beaten an HMM whose assumptions were false.

### Your CRF on real sentences

Now for English. Your `crf_sgd_step` updates every weight every time, so we keep the model small: 200 sentences, and three features for each word. They are a bias, the word's shape, and either the word itself, if it is common, or its last two letters.
"""

# %%
def sample(corpus, size):
    """About `size` sentences, spread evenly through a corpus."""
    return corpus[:: max(1, len(corpus) // size)][:size]


small, held_out = sample(train, 200), sample(dev, 150)
common = dict(Counter(word.lower() for words in small.words for word in words).most_common(100))
tagset = sorted({tag for tags in train.tags + dev.tags for tag in tags})


def three_features(words):
    lower = [word.lower() for word in words]
    own = [f"word={word}" if word in common else f"suffix={word[-2:]}" for word in lower]
    return [["bias", f"shape={hmmlib.shape(word)}", name] for word, name in zip(words, own)]


def encode(corpus):
    """(inputs, gold) for each sentence."""
    return [
        (index.transform([words]).toarray(), [tagset.index(tag) for tag in tags])
        for words, tags in zip(corpus.words, corpus.tags)
    ]


index = hmmlib.FeatureIndex(three_features)
index.fit_transform(small.words)  # gives each feature a column
small_pairs, held_out_pairs = encode(small), encode(held_out)
blank = Weights.zeros(len(index.names), len(tagset))
print(f"{small.n_tokens:,} tokens, {len(index.names)} features, {np.vstack(blank).size:,} weights")

# %% [markdown]
r"""
To tag with the result, call chapter 3's Viterbi on `weights.trellis(inputs)`. $Z(x)$ is the same for every path, so the highest score is the highest probability, and decoding never needs to compute it.

**Predict, then run.** We train three times, with learning rates of 0.01, 0.3 and 10. Which is ahead after three epochs?
"""

# %%
def percent_right(weights, pairs):
    hits = [np.equal(hmmlib.viterbi(*weights.trellis(inputs))[0], gold) for inputs, gold in pairs]
    return 100 * np.concatenate(hits).mean()


def cross_entropy(weights, pairs):
    loss = -sum(hmmlib.crf_log_likelihood(weights, inputs, gold) for inputs, gold in pairs)
    return loss / sum(len(gold) for _, gold in pairs)


def curves(measure):
    return {f"η = {rate}": [measure(w, held_out_pairs) for w in run] for rate, run in runs.items()}


runs = {rate: sgd(blank, small_pairs, rate, l2=0.1, epochs=3) for rate in (0.01, 0.3, 10)}
training_curves([Panel("% of dev words right", curves(percent_right)),
                 Panel("dev loss per word (log scale)", curves(cross_entropy), log=True)],
                xlabel="epochs", alt=plots.ALT["CRF steps"])

# %% [markdown]
r"""
The middle rate gets about three words in four right, from 200 sentences. The smallest improves slowly. The largest looks tolerable on the left, but its loss, the cross-entropy, is far *worse* than before training. Its steps make the weights huge, so it is almost certain of every tag, even the wrong ones. Accuracy alone would hide that.

### AdaGrad and L-BFGS

One learning rate cannot suit every weight. The bias is updated at every word and needs small steps, while the suffix of a rare word may get one chance in an epoch. Two methods adapt their steps, and need only $L$ and its gradient.

**AdaGrad** gives each weight a learning rate of its own. Let $g_j$ be the slope for weight $j$ at this step, and $G_j$ the sum of the squares of all its slopes so far, this one included. Then

$$w_j \leftarrow w_j + \frac{\eta}{\sqrt{G_j}} \, g_j.$$

A weight that has had many large gradients slows down, and one that is seldom updated keeps its large steps.

**L-BFGS**, a *quasi-Newton* method, uses the exact gradient, so each of its steps costs at least one epoch. From the last few gradients it estimates the shape of $L$, and aims at the maximum. It has no learning rate to tune.

The library's `CRF` has all three. It uses your formulas, but skips features that are 0, so it is fast enough for all the spelling features. `model.objective` returns the loss $J$. We start each method from zero, and plot how far $J$ is above its minimum.

**Predict, then run.** Which method is best after five epochs? Which after twenty?
"""

# %%
methods = {
    "SGD, η = 0.03": {"optimizer": "sgd", "learning_rate": 0.03},
    "SGD, η = 0.3": {"optimizer": "sgd", "learning_rate": 0.3},
    "AdaGrad, η = 0.3": {"optimizer": "adagrad", "learning_rate": 0.3},
    "L-BFGS": {"optimizer": "lbfgs"},
}


def losses(epochs, **settings):
    """J after each epoch."""
    curve = []
    model = hmmlib.CRF(hmmlib.spelling_features, l2=1.0, epochs=epochs, batch_size=8,
                       init="zero", **settings)
    model.fit(small.words, small.tags,
              callback=lambda model: curve.append(model.objective(small.words, small.tags)))
    return np.array(curve)


minimum = losses(50, optimizer="lbfgs")[-1]
excess = {name: losses(20, **settings) - minimum for name, settings in methods.items()}
plots.lines(range(1, 21), excess, xlabel="epochs, or steps of L-BFGS",
            ylabel="J above its minimum (log scale)", log="y", alt=plots.ALT["optimisers"])

# %% [markdown]
r"""
After one epoch L-BFGS is the worst, since it has made one step and the others 25, on minibatches of 8 sentences. After twenty it is the best. SGD does well with $\eta = 0.3$, and badly with 0.03. AdaGrad is best after five epochs. On a large corpus there is often time for only a few, so AdaGrad is the library's default.

Such short training still depends on its initialisation, which for AdaGrad you can choose. `init="hmm"` copies `start` and `trans` from an HMM counted from the training tags. This helps when one tag is far commoner than the rest: from zero, the first gradients would be huge, and the large $G_j$ would make all later steps small. So the default, `init="auto"`, does that when one tag has most of the tokens. It also does on a large corpus, where the start matters little. `init="zero"` starts at 0, like the MEMM, so use it to compare models.

### Choosing the regularisation strength

At the maximum, the gradient of $L$ is zero, so

$$\text{observed}_j - \text{expected}_j = \lambda \, w_j,$$

with both counts summed over the corpus. A weight can be large only if there are enough counts to support it. The term $-\lambda w_j^2 / 2$ is, apart from a constant, the log of a **Gaussian prior**: a belief that $w_j$ is near 0. So, like smoothing, regularisation gives chapter 2's MAP estimate.

**Predict, then run.** As $\lambda$ grows, what happens to accuracy on the training sentences? And on new ones?
"""

# %%
l2_values, unseen = [0.01, 0.1, 1, 10, 100], sample(dev, 500)
accuracy = {"training sentences": [], "dev sentences": []}
for l2 in l2_values:
    model = hmmlib.CRF(hmmlib.spelling_features, l2=l2, optimizer="lbfgs", epochs=40)
    model.fit(small.words, small.tags)
    accuracy["training sentences"].append(100 * model.score(small.words, small.tags))
    accuracy["dev sentences"].append(100 * model.score(unseen.words, unseen.tags))

plots.lines(l2_values, accuracy, xlabel="regularisation strength λ",
            ylabel="% of words right", log="x", alt=plots.ALT["CRF penalty"])

# %% [markdown]
r"""
On the left, the model overfits its 200 sentences. On the right it **underfits**: it cannot learn even those. New text is tagged best in between, and the training curve gives no sign of where, so choose $\lambda$ on the dev set.

## The CRF at work

Here are the three sequence models, trained on the same sentences (at most 2,000, unless `FULL_SIZE` is on). The MEMM and the CRF both have chapter 5's wide window and train for five epochs from zero. The last row shows what `init` changes.

**Predict, then run.** Which is the larger gap: from the HMM to the MEMM, or from the MEMM to the CRF?
"""

# %%
training = train if FULL_SIZE else sample(train, 2000)
models = {
    "HMM": hmmlib.HMM(),
    "MEMM": hmmlib.MEMM(epochs=5),
    "CRF": hmmlib.CRF(epochs=5, init="zero"),
    'CRF, init="hmm"': hmmlib.CRF(epochs=5, init="hmm"),
}
guesses = {
    name: model.fit(training.words, training.tags).predict(dev.words)
    for name, model in models.items()
}

rows = {
    name: [hmmlib.accuracy(dev.tags, tags),
           *hmmlib.known_unknown_accuracy(dev.words, dev.tags, tags, training.vocabulary)]
    for name, tags in guesses.items()
}
(100 * pd.DataFrame(rows, ["% right", "on known words", "on unknown words"]).T).round(1)

# %% [markdown]
r"""
The gap from the HMM to the MEMM is much larger. The MEMM and the CRF differ by less than one point, and changing `init` can matter about as much. This MEMM already sees the next two words, so label bias does little harm. The CRF avoids label bias with any features, at the price of running forward-backward throughout training.

### Reading the weights (optional)

A CRF's weights are easiest to read when it has few features and is trained close to the maximum. So we train one on spelling alone, by L-BFGS, and list the highest-weighted features for four tags. In a `shape`, `Xx` is a capital and then small letters, and `d` is a run of digits.

**Predict, then run.** Which feature will head each list?
"""

# %%
subset = sample(train, 2000)
crf = hmmlib.CRF(hmmlib.spelling_features, l2=1.0, optimizer="lbfgs", epochs=40)
crf.fit(subset.words, subset.tags)
pd.DataFrame({
    tag: [f"{name}  {weight:.2f}" for name, weight in crf.top_weights(tag, 5)]
    for tag in ["PROPN", "VERB", "ADV", "NUM"]
})

# %% [markdown]
r"""
It has learned that names have capitals, that verbs end in *-ed* and adverbs in *-ly*, or that numbers are made of digits. Other entries are single words or letters that happen to be useful in this corpus. Now look at the transitions of your own CRF, trained with $\eta = 0.3$.
"""

# %%
shown = ["DET", "ADJ", "NOUN", "PRON", "AUX", "VERB", "ADP", "PART"]
ids = [tagset.index(tag) for tag in shown]
plots.heatmap(runs[0.3][-1].trans[np.ix_(ids, ids)], shown, shown,
              xlabel="to", ylabel="from", digits=1, alt=plots.ALT["CRF transitions"])

# %% [markdown]
r"""
Blue steps are encouraged, such as DET → NOUN and ADJ → NOUN, and orange ones discouraged. Read such numbers with two cautions. They are not log probabilities: no row sums to anything in particular, and only the *differences* between paths have any effect. And overlapping features, such as `suffix=ed` and `suffix=d`, divide the weight between them. So a feature with a small weight may still be informative.

### How sure is it?

The marginals that gave the gradient also give a confidence for each tag: the $\gamma$ of the tag that was chosen. Suppose that the tagger sends its least certain 20% of words to a person.

**Predict, then run.** How accurate is it on the 80% that it keeps?
"""

# %%
shares, kept = [20, 40, 60, 70, 80, 90, 100], {}
for name in ["CRF", "HMM"]:
    chosen = np.concatenate(models[name].tag_ids(guesses[name]))
    confidence = np.vstack(models[name].marginals(dev.words))[np.arange(len(chosen)), chosen]
    right = (np.concatenate(guesses[name]) == np.concatenate(dev.tags))[np.argsort(-confidence)]
    kept[name] = [100 * right[: len(right) * share // 100].mean() for share in shares]

plots.lines(shares, kept, xlabel="% of words kept, surest first",
            ylabel="% of those that are right", alt=plots.ALT["confidence"])

# %% [markdown]
r"""
Read the curves from right to left. At 80% kept, most of the CRF's errors are gone. So its marginals rank the words well, though that does not show that they are calibrated (chapter 4).

Often you want the probability of the tags of a *span*, a run of neighbouring words such as a name. The product of their marginals is not the answer, because neighbouring tags are not independent.
"""

# %% [markdown] statement="span_probability"
r"""
### Exercise 6: `span_probability` †

You are given a trellis, a position `first`, and a list `tags` of one or more tag numbers. Return the **probability** (not its log) that word `first` has the tag `tags[0]`, the next word has `tags[1]`, and so on to the end of the list. The other words may have any tags. The span always fits inside the sentence. In the tiny model, `first = 0` with `tags = [0, 1]` gives .6, and `first = 1` with `tags = [1]` gives .7.

A score may be $-\infty$ here. Some path is always possible. If no possible path has these tags, return 0. You may call anything from chapter 4. The sentence may have 60 words, with a $Z$ too small for a float.

<details><summary>Hint 1: a ratio</summary>

The answer is the sum of $e^{\text{score}}$ over the paths that agree with the span, divided by the partition function. You know how to get the log of the second.

</details>
<details><summary>Hint 2: two routes to the first sum</summary>

You could build a second trellis, in which every path that disagrees with the span is impossible. Or look again at how chapter 4 made $\xi$ from a way in, a step, and a way out, and make the middle longer.

</details>
"""


# %% answer="span_probability"
def span_probability(start, trans, emit, stop, first, tags):
    """Return the probability that the words from `first` on have these tags."""
    ### BEGIN SOLUTION
    forced = emit.copy()
    for i, tag in enumerate(tags, first):
        forced[i] = -np.inf
        forced[i, tag] = emit[i, tag]
    _, log_agreeing = hmmlib.forward(start, trans, forced, stop)
    _, log_z = hmmlib.forward(start, trans, emit, stop)
    return float(np.exp(log_agreeing - log_z))
    ### END SOLUTION


# %% points=3
check("span_probability", span_probability, "ordinary")

# %% points=1
check("span_probability", span_probability, "edge")

# %% [markdown]
r"""
Try your own CRF on a headline. *Union plans strike* means that workers plan to stop work, but either of the last two words could be a verb.

**Predict, then run.** Will the product of the two marginals make VERB VERB look more likely than it is, or less?
"""

# %%
probability = yours_or_reference("span_probability", span_probability)
scores = runs[0.3][-1].trellis(index.transform([["Union", "plans", "strike"]]).toarray())
gamma, _ = hmmlib.posteriors(*scores)

rows = {}
for reading in ["VERB NOUN", "NOUN VERB", "NOUN NOUN", "VERB VERB"]:
    s, t = map(tagset.index, reading.split())
    rows[reading] = [probability(*scores, 1, [s, t]), gamma[1, s] * gamma[2, t]]
pd.DataFrame(rows, ["span probability", "product of marginals"]).T.round(3)

# %% [markdown]
r"""
The product makes VERB VERB too likely. Each word might be a verb, but they are unlikely to be verbs *together*. (This small model is weak: most of its probability goes to pairs not shown.) Chapter 9 is all about spans.

## Questions

Answer each by making its function return a number, or a letter in quotes.
"""

# %% [markdown] statement="q_first_gradient"
r"""
**Question 1.** All the weights are zero, as at the start of training. There are 4 tags, and a sentence has 9 words. Its gold path takes the step N → V exactly twice. What is the gradient of $\ell$ for `trans[N, V]`?
"""


# %% answer="q_first_gradient"
def q_first_gradient():
    ### BEGIN SOLUTION
    return 1.5
    ### END SOLUTION


# %% points=1
check("q_first_gradient", q_first_gradient)

# %% [markdown] statement="q_raise_a_row"
r"""
**Question 2.** You add 5 to every entry in one *row* of `trans`: all the steps out of N. The models have several tags, and the sentence has several words. In which model can $P(y \mid x)$ change?

- **a.** In the CRF only.
- **b.** In the MEMM only.
- **c.** In both.
- **d.** In neither.
"""


# %% answer="q_raise_a_row"
def q_raise_a_row():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_raise_a_row", q_raise_a_row)

# %% [markdown] statement="q_counts_at_the_top"
r"""
**Question 3.** You train a CRF to the exact maximum of $L$, with $\lambda = 2$. The step DET → NOUN occurs 500 times in the training tags, and its weight comes out as 3. Over the training sentences, how many times does the trained model *expect* that step?
"""


# %% answer="q_counts_at_the_top"
def q_counts_at_the_top():
    ### BEGIN SOLUTION
    return 494
    ### END SOLUTION


# %% points=1
check("q_counts_at_the_top", q_counts_at_the_top)

# %% [markdown] statement="q_costly_feature"
r"""
**Question 4.** Three of these features need only a new column in `inputs`, and its weight for one tag. Which needs a different trellis?

- **a.** This word is tagged AUX, and the sentence ends in a question mark.
- **b.** This word is tagged PROPN, and the same word occurs with a capital elsewhere in the sentence.
- **c.** This word is tagged VERB, and the word three places back is *to*.
- **d.** This word is tagged VERB, and the word three places back is tagged AUX.
"""


# %% answer="q_costly_feature"
def q_costly_feature():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_costly_feature", q_costly_feature)

# %% [markdown] statement="w_best_path_counts"
r"""
**Written question** (3 points). A colleague finds forward-backward slow. She proposes to run Viterbi instead, and to use the counts of the best path in place of the expected counts. Work out her update for *dogs bark* in the tiny model, with the gold path N V and no regularisation, and compare it with the true gradient. When are the two nearly the same? What would you no longer trust in a model that was trained her way?
"""

# %% [markdown] written="w_best_path_counts" points=3
r"""
**Model answer.** The best path is N V, which is the gold path, so her two sets of counts cancel and no weight moves. The true gradient is not zero (it is +.4 for `trans[N, V]`), because the model still gives .4 of its probability to other paths. She stops learning from a sentence as soon as the gold path wins, however narrowly.

An expected count is an average over paths. It is close to the best path's count when that path has nearly all of the probability, which is to say when it outscores the others by a wide margin.

Her update is not the gradient of the log-likelihood, so nothing fits $P(y \mid x)$ to the data. Doubling all the weights would leave every best path, and so every update, as it was, while changing every probability. The model may tag well, but its marginals and span probabilities cannot be trusted as confidences.

**Marking scheme.** 1 point: her update is zero here, since the best path is gold, and the true gradient is not. 1 point: the two are close when one path holds almost all the probability. 1 point: the probabilities (marginals, confidence), because the likelihood is no longer what is being maximised.
"""

# %% [markdown]
r"""
## Recap

- A path's score is $w \cdot \phi(x, y)$: weights times counts. An HMM is the special case in which the weights are log probabilities.
- A **CRF** allows any weights, and is **globally normalised**: $\log P(y \mid x) = w \cdot \phi(x, y) - \log Z(x)$. It has the MEMM's features without its label bias.
- The gradient is **observed minus expected counts**, and forward-backward gives the expected ones. Test it by finite differences.
- $L$ is **concave**. L-BFGS approaches its one maximum, as do SGD and AdaGrad with small enough steps. Choose the regularisation strength on the dev set.
- Viterbi decodes, as ever, and the marginals say how far to trust the result.

If all you want is the best path, do you need probabilities at all? In chapter 7 you make the change that your colleague proposed in the written question. The result is the perceptron.

**Key terms:** conditional random field, global feature vector, global normalisation, potential, factor graph, observed and expected counts, concave, stochastic gradient descent, AdaGrad, L-BFGS, initialisation, Gaussian prior. See the [glossary](glossary.md).

## History and readings

John Lafferty, Andrew McCallum and Fernando Pereira introduced the CRF in 2001, as an answer to the MEMM's label bias. Two years later, Sha and Pereira showed that it trains much faster with general-purpose optimisers such as L-BFGS. Later taggers replaced the written features by a neural network, and often kept the CRF on top.

In Jurafsky and Martin's [*Speech and Language Processing*](https://web.stanford.edu/~jurafsky/slp3/) (3rd edition draft), read "Conditional Random Fields (CRFs)", in the chapter "Sequence Labeling for Parts of Speech and Named Entities". Their $F_k(X, Y)$ is our $\phi_j(x, y)$, and their $K$ counts features, not tags. Sutton and McCallum's tutorial, [*An Introduction to Conditional Random Fields*](https://arxiv.org/abs/1011.4088) (*Foundations and Trends in Machine Learning*, 2012), goes on from chains to general graphs.

- Lafferty, McCallum and Pereira (2001), "Conditional Random Fields: Probabilistic Models for Segmenting and Labeling Sequence Data", *ICML*. The original paper. You repeat its experiments in chapter 8.
- Sha and Pereira (2003), "Shallow Parsing with Conditional Random Fields", *HLT-NAACL*. It compares training methods, on the task of finding noun phrases.
- Duchi, Hazan and Singer (2011), "Adaptive Subgradient Methods for Online Learning and Stochastic Optimization", *Journal of Machine Learning Research*. The source of AdaGrad.
"""
