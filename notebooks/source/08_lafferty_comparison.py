# %% [markdown]
r"""
# 8. Which model wins? Three experiments, with error bars

You now have five models, and an argument for each. When Lafferty, McCallum and Pereira introduced the CRF in 2001, they tested their argument with three experiments: one built to break the MEMM, one built to break the HMM, and one on real text. You will repeat all three, and learn to tell which differences in the results mean something.

By the end of this chapter you will be able to

- build a **source** of artificial data that isolates one weakness of a model;
- work out the **Bayes error**, the least that any tagger could have, per token and per sequence;
- test a gap between taggers for **statistical significance**, with a **paired bootstrap**;
- say when the CRF beats the MEMM and the HMM, and by how much.
"""

# %% setup="setup"
import itertools

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %% [markdown]
r"""
To save time, the experiments use fewer runs and less data. With `FULL_SIZE = True` they match the project's `docs/lafferty.md`, and take several minutes.
"""

# %%
import pandas as pd

from hmmlib import plots
from hmmlib.experiments import comparison, lafferty, synthetic
from hmmlib.plots import comparisons as draw

FULL_SIZE = False

train, dev, test = hmmlib.best_available("ewt", tags="xpos")
train_sample = train if FULL_SIZE else train[:: max(1, len(train) // 3000)]
print(f"The taggers will learn from {len(train_sample):,} of those sentences.")

# %% [markdown]
r"""
## What one number cannot tell you

Chapter 7 ended with accuracies a few tenths of a point apart. Can you rank models by such gaps? We train two HMMs, one on all our sentences and one on nine-tenths of them, and compare them on six small parts of the dev set.
"""

# %%
nine_tenths = train_sample[: int(0.9 * len(train_sample))]
hmms = {
    name: hmmlib.HMM().fit(corpus.words, corpus.tags)
    for name, corpus in [("all", train_sample), ("nine-tenths", nine_tenths)]
}
parts = {f"part {i + 1}": dev[:300][i::6] for i in range(6)}

scores = pd.DataFrame({
    name: {label: 100 * (1 - model.score(part.words, part.tags)) for label, part in parts.items()}
    for name, model in hmms.items()
})
scores.assign(gap=scores.iloc[:, 0] - scores.iloc[:, 1]).round(2).rename_axis("% error", axis=1)

# %% [markdown]
r"""
The models never changed, yet their errors differ by two or three percentage points between parts, and even the winner changes. Any test set is a small sample of all possible text, and another sample gives another result. This is the first difficulty, **sampling error**.

The second is that a corpus does not explain itself. If the CRF beats the MEMM, is it because of label bias, or because one was tuned better? And is 5% error good, or could some model reach 1%? Nobody knows how English is really generated.

Both difficulties shrink if you generate the data yourself. A **source** is a probability distribution $P(x, y)$ over symbols $x$ and tags $y$ that you have written down and can sample from. You can give it exactly one awkward property, draw fresh test sets for ever, and calculate how well a perfect tagger would do.

## Experiment 1: *rib* or *rob*?

The first source tosses a fair coin, and follows one of two paths of three tags.
"""

# %%
draw.rib_rob()

# %% [markdown]
r"""
There are four letters: *r*, *i*, *o* and *b*. Each tag usually emits its own, shown under its name. It emits each of the other three with a small probability, the **noise**. In the paper the noise is 1/32, which leaves 29/32. So the upper path usually spells *rib*, and now and then *rob*, *bib* or *rii*.

Look at where the evidence is. R1 and R2 emit alike, so the first letter says nothing about the path. The path is chosen at the first step, and revealed only at the second.
"""

# %% [markdown] statement="rib_rob_sample"
r"""
### Exercise 1: `rib_rob_sample`

Return one sample, `(letters, tags)`, as two lists of three strings. `tags` is `["R1", "I", "B"]` or `["R2", "O", "B"]`, with equal probability. Each tag, independently, emits its own letter with probability `1 - 3 * noise`, and **each** of the other three of `"r"`, `"i"`, `"o"`, `"b"` with probability `noise`, which lies between 0 and 1/3. One possible result is `(["r", "b", "b"], ["R2", "O", "B"])`.

`rng` is a NumPy generator, such as `np.random.default_rng(0)`. The 0 is its **seed**: the same seed gives the same stream of numbers, which is what lets someone repeat your experiment. So take all your randomness from `rng`. `rng.random()` is uniform between 0 and 1, and `rng.choice(4, p=row)` draws a number from 0 to 3 with the probabilities in `row`. The check calls your function a few hundred times, and counts what comes out.
"""


# %% answer="rib_rob_sample"
def rib_rob_sample(noise, rng):
    """Return (letters, tags) for one sample of the rib/rob source."""
    ### BEGIN SOLUTION
    word, tags = ("rib", ["R1", "I", "B"]) if rng.random() < 0.5 else ("rob", ["R2", "O", "B"])
    letters = []
    for own in word:
        row = [1 - 3 * noise if letter == own else noise for letter in "riob"]
        letters.append("riob"[rng.choice(4, p=row)])
    return letters, tags
    ### END SOLUTION


# %% points=2
check("rib_rob_sample", rib_rob_sample, "ordinary")

# %% points=1
check("rib_rob_sample", rib_rob_sample, "edge")

# %% [markdown]
r"""
Draw the paper's 2,000 training samples and 500 test samples, and count the middle letters on each path.
"""

# %%
sample = yours_or_reference("rib_rob_sample", rib_rob_sample)


def rib_rob_corpus(size, rng):
    samples = [sample(1 / 32, rng) for _ in range(size)]
    symbols, tags = zip(*samples)
    return hmmlib.Corpus([list(map(str, x)) for x in symbols], [list(map(str, y)) for y in tags])


rng = np.random.default_rng(0)
rib_train, rib_test = rib_rob_corpus(2000, rng), rib_rob_corpus(500, rng)
pd.crosstab([" ".join(y) for y in rib_train.tags], [x[1] for x in rib_train.words],
            rownames=["path"], colnames=["middle letter"])

# %% [markdown]
r"""
### How well could anyone do?

Some samples on the *rib* path have an *o* in the middle. They look exactly like samples of the *rob* path, which are 29 times as common. The best that a tagger can do is to answer, for each $x$, with the $y$ that is most probable under the source. The error that remains is the **Bayes error**.

Suppose that the true path is R1 I B. (The other gives the same result.) Only the middle letter matters.

| middle letter | probability | best answer | chance that it is wrong |
|---|---|---|---|
| *i* | 29/32 | R1 I B | 0 |
| *o* | 1/32 | R2 O B | 1 |
| *r* or *b* | 2/32 | either: they tie | 1/2 |

So the Bayes error is $\frac{1}{32} + \frac{2}{32} \cdot \frac{1}{2} = \frac{1}{16}$, or **6.25%**.

But 6.25% of what? That is the error **per sequence**: the share of sequences with any wrong tag. Until now we have measured error **per token**: the share of all tags that are wrong. The wrong path has two wrong tags out of three, since both paths end in B, so the same tagger has an error per token of $6.25\% \times \frac{2}{3} = 4.17\%$. Always say which you mean.

### What will the MEMM do?

An MEMM multiplies one probability for each step. In training, R1 was followed by I every time, *whatever the letter*. So it learns $P(\text{I} \mid \text{R1}, o) = 1$, and that is perfectly true. Give it *rob*:

$$\begin{aligned}
P(\text{R1 I B} \mid \textit{rob}) &= P(\text{R1} \mid r) \; P(\text{I} \mid \text{R1}, o) \; P(\text{B} \mid \text{I}, b) \approx \tfrac{1}{2} \times 1 \times 1 \\
P(\text{R2 O B} \mid \textit{rob}) &= P(\text{R2} \mid r) \; P(\text{O} \mid \text{R2}, o) \; P(\text{B} \mid \text{O}, b) \approx \tfrac{1}{2} \times 1 \times 1
\end{aligned}$$

The *o* makes no difference to either product. This is chapter 5's label bias at its purest: R1 has one way out, and must pass on all that it was given. The winner is whichever path happened to begin with *r* slightly more often in training. An HMM, in contrast, multiplies the first path by $P(o \mid \text{I}) = 1/32$ and the second by $29/32$, and a CRF can learn weights that do the same.
"""

# %% [markdown] statement="compare_models"
r"""
### Exercise 2: `compare_models`

One function will run all our contests. `models` is a dict from names to untrained taggers, and `train` and `test` are corpora, each with `.words` and `.tags`. Fit every model to `train` with `model.fit(words, tags)`, and tag `test` with `model.predict(words)`. Return a dict from each name to a list or array that holds the **number of wrong tags in each test sequence**, such as `{"HMM": [0, 2, 0], "CRF": [0, 1, 0]}` for three sequences.

Why not return one percentage? Because both kinds of error can be worked out from these counts, and later so can an error bar.
"""


# %% answer="compare_models"
def compare_models(models, train, test):
    """Return {name: the number of wrong tags in each test sequence}."""
    ### BEGIN SOLUTION
    errors = {}
    for name, model in models.items():
        guesses = model.fit(train.words, train.tags).predict(test.words)
        errors[name] = [
            sum(a != b for a, b in zip(gold, guess)) for gold, guess in zip(test.tags, guesses)
        ]
    return errors
    ### END SOLUTION


# %% points=2
check("compare_models", compare_models, "ordinary")

# %% points=1
check("compare_models", compare_models, "edge")

# %% [markdown]
r"""
The MEMM and the CRF get the same features, tag pairs and the current letter. L-BFGS trains both from zero weights, with no regularisation (`l2=0`).

**Predict, then run.** Write down an error per sequence for each of the three models.
"""

# %%
compare = yours_or_reference("compare_models", compare_models)
models = {
    "HMM": hmmlib.HMM(pseudowords=None, stop=False),
    "MEMM": hmmlib.MEMM(hmmlib.word_features, l2=0, optimizer="lbfgs"),
    "CRF": hmmlib.CRF(hmmlib.word_features, l2=0, optimizer="lbfgs"),
}
errors = pd.DataFrame(compare(models, rib_train, rib_test))

for name, model in models.items():
    print(f"{name:5} tags rib and rob as", model.predict([list("rib"), list("rob")]))
pd.DataFrame({
    "% error per sequence": 100 * (errors > 0).mean(),
    "% error per token": 100 * errors.mean() / 3,
}).round(1)

# %% [markdown]
r"""
The MEMM gives both words the same tags, and does about as well as a coin. The CRF is close to the Bayes error, and so is the HMM. The MEMM has the same features as the CRF, so its fault is local normalisation.

The paper reports 4.6% for the CRF and 42% for the MEMM. We take both as errors per sequence, since 42% per token would be worse than guessing (33%). So its CRF seems to beat the best possible 6.25%! Before you hunt for a bug, run the whole experiment again with other seeds. The row marked *true source* learns nothing: it decodes with the source's own tables.
"""

# %%
seeds = range(20 if FULL_SIZE else 12)
trials = [lafferty.label_bias(seed) for seed in hmmlib.progress(seeds, "seeds")]
wrong = {name: [np.mean(trial[name] > 0) for trial in trials] for name in trials[0]}

draw.runs(wrong, {"Bayes error": 1 / 16, "a coin": 1 / 2},
          xlabel="% error per sequence (a dot for each seed)", alt=plots.ALT["rib and rob"])

# %% [markdown]
r"""
Even the true source's errors fall on both sides of 6.25%. The Bayes error bounds the *average* over all test sets, and one test set may be easy. If each of $m$ sequences is wrong with probability $p$, the typical difference between the measured rate and $p$ is the **standard error**:

$$\sqrt{p(1-p)/m} = \sqrt{.0625 \times .9375 / 500} \approx .011, \text{ or 1.1 points}.$$

About 95% of test sets fall within two standard errors, here from 4.1% to 8.4%. So the paper's 4.6% is ordinary. For the MEMM $p = .5$, and the standard error is 2.2 points. The paper's 42% is 3.6 standard errors too low, so some detail of its set-up probably differs from ours. The finding is the same: one model reads the middle letter, and the other does not.

### A setting that hides the effect (optional)

The paper's models have only the arrows in the diagram. Ours may follow any tag with any other, and must *learn* that R1 never leads to O. Regularisation stops them from pushing that probability to 0.

**Predict, then run.** As `l2` grows, does the MEMM get worse, or better?
"""

# %%
wrong, after_r1 = {}, {}
for l2 in hmmlib.progress([0, 1, 10], "strengths"):
    memm = hmmlib.MEMM(hmmlib.word_features, l2=l2, optimizer="lbfgs")
    wrong[f"l2 = {l2}"] = [
        np.mean(lafferty.label_bias(seed, {"MEMM": memm})["MEMM"] > 0)
        for seed in (seeds if FULL_SIZE else seeds[::2])
    ]
    # memm is now trained on the last seed's samples. Read off its P(t | R1, o).
    _, trans, emit, _ = memm.weights_.trellis(memm.index_.transform([["o"]]))
    after_r1[f"l2 = {l2}"] = np.exp(hmmlib.log_softmax(trans[memm.tags_.index("R1")] + emit[0]))

display(pd.DataFrame(after_r1, memm.tags_).T.round(3).rename_axis("after R1, seeing o", axis=1))
draw.runs(wrong, {"Bayes error": 1 / 16, "a coin": 1 / 2},
          xlabel="the MEMM's % error per sequence (a dot for each seed)", alt=plots.ALT["leak"])

# %% [markdown]
r"""
Better, oddly enough. With regularisation, an *o* after R1 makes some probability leak to other tags, along arrows that do not exist. So the wrong letter now lowers the *rib* path's probability. If that outweighs the chance preference at the first step, the run's error drops from about 50% to about 9%. That is still above the Bayes error: a noisy *first* letter is rare in training, so its chance preference can be large.

This is no cure for label bias. The MEMM succeeds by getting its probabilities wrong, and only because the two paths start almost equal. But be warned: a hyperparameter can hide the effect that you set out to measure.

### Your own taggers (optional)

Have you done [project 3b](03b_project_hmm_tagger.ipynb) or [project 7b](07b_project_feature_taggers.ipynb)? The next cell looks for those notebooks in this folder, as you last saved them. Each of your HMM, MEMM and CRF that passes all its checks then runs beside the library's, on only 400 training samples. No marks depend on this.
"""

# %%
from hmmlib.course import projects

own_taggers = projects.own_taggers()
if own_taggers:
    rivals = projects.beside(own_taggers, lafferty.label_bias_models())
    trials = [lafferty.label_bias(seed, rivals, 400) for seed in hmmlib.progress(range(6), "seeds")]
    wrong = {name: [np.mean(trial[name] > 0) for trial in trials] for name in trials[0]}
    display(draw.runs(wrong, {"Bayes error": 1 / 16, "a coin": 1 / 2},
                      xlabel="% error per sequence (a dot for each seed)",
                      alt=plots.ALT["your rib and rob"]))

# %% [markdown]
r"""
If your taggers ran, your HMM and your CRF should be near the Bayes error. Your MEMM may do better than the library's on some seeds. Stopping after a few epochs keeps the weights small, as regularisation does, so probability leaks in the same way.

## Experiment 2: when every model is wrong

On *rib* and *rob* the HMM was unbeatable, because the source *was* an HMM. Language is not. So the second experiment moves the source smoothly away from what our models assume, until they are **misspecified**: no weights can match it.

There are $K = 5$ tags and $V = 26$ symbols. A **first-order** table is the kind that you know. A **second-order** table looks one step further back: a tag depends on two tags, as in a trigram HMM, and a symbol on its tag *and the previous symbol*. The source mixes the two kinds, $p_1$ and $p_2$, and $\mu$ is the second-order share:

$$\begin{aligned}
P(y_i \mid y_{i-2}, y_{i-1}) &= \mu \, p_2(y_i \mid y_{i-2}, y_{i-1}) + (1 - \mu) \, p_1(y_i \mid y_{i-1}) \\
P(x_i \mid y_i, x_{i-1}) &= \mu \, p_2(x_i \mid y_i, x_{i-1}) + (1 - \mu) \, p_1(x_i \mid y_i)
\end{aligned}$$

At $\mu = 0$ it is an ordinary HMM, and at $\mu = 1$ it is wholly second-order. In code $\mu$ is `second_order`, and the paper calls it α.

By hand: suppose that after tag B the first-order row over three tags is $(.8, .2, 0)$, and after A then B the second-order row is $(0, .4, .6)$. With $\mu = .25$, the row after A then B is

$$.25 \times (0, .4, .6) + .75 \times (.8, .2, 0) = (.6, .25, .15).$$
"""

# %% [markdown] statement="mixed_order_probs"
r"""
### Exercise 3: `mixed_order_probs`

Return `(trans, emission)`, the two mixed tables, with the shapes of `trans2` and `emission2`. Everything here is a NumPy array of probabilities, not logs; leave the arguments unchanged. The first positions have no history, so, as in chapter 3's trigrams, an extra tag number $K$ stands for START. Likewise symbol number $V$ means "no symbol yet". They are mixed like any other row.

| table | shape | entry |
|---|---|---|
| `trans1` | $(K+1, K)$ | `trans1[s, t]`: tag $t$ after tag $s$ |
| `trans2` | $(K+1, K+1, K)$ | `trans2[r, s, t]`: tag $t$ after $r$ and then $s$ |
| `emission1` | $(K, V)$ | `emission1[t, v]`: tag $t$ emits symbol $v$ |
| `emission2` | $(K, V+1, V)$ | `emission2[t, u, v]`: tag $t$ emits $v$, after symbol $u$ |

<details><summary>Hint: lining up the axes</summary>

Loops are fine. To do without them, ask which axis each first-order table lacks. It is not the same one for both. Indexing with `None` inserts an axis of length 1, which NumPy then repeats: `a[:, None]` puts it second.

</details>
"""


# %% answer="mixed_order_probs"
def mixed_order_probs(trans1, trans2, emission1, emission2, second_order):
    """Return (trans, emission), giving the second-order tables the weight `second_order`."""
    ### BEGIN SOLUTION
    trans = second_order * trans2 + (1 - second_order) * trans1[None, :, :]
    emission = second_order * emission2 + (1 - second_order) * emission1[:, None, :]
    return trans, emission
    ### END SOLUTION


# %% points=2
check("mixed_order_probs", mixed_order_probs, "ordinary")

# %% points=1
check("mixed_order_probs", mixed_order_probs, "edge")

# %% [markdown] statement="sample_mixed_order"
r"""
### Exercise 4: `sample_mixed_order`

Given the mixed tables, return one sample, `(symbols, tags)`: two lists of `n` numbers, where `n` is at least 1. There is no STOP. The first tag comes from the row `trans[K, K]`, and the second from `trans[K, y₀]`. The first symbol comes from `emission[y₀, V]`, and the second from `emission[y₁, x₀]`. From then on, the rows are `trans[two back, previous]` and `emission[this tag, previous symbol]`. Read $K$ and $V$ from the shapes, and again draw only from `rng`.

<details><summary>Hint: no special cases</summary>

Keep three variables: the tag two back, the previous tag and the previous symbol. Give them their starting values before the loop, and move all three on at the end of each turn.

</details>
"""


# %% answer="sample_mixed_order"
def sample_mixed_order(trans, emission, n, rng):
    """Return (symbols, tags), each a list of n numbers."""
    ### BEGIN SOLUTION
    K, _, V = emission.shape
    symbols, tags = [V], [K, K]
    for _ in range(n):
        tags.append(rng.choice(K, p=trans[tags[-2], tags[-1]]))
        symbols.append(rng.choice(V, p=emission[tags[-1], symbols[-1]]))
    return symbols[1:], tags[2:]
    ### END SOLUTION


# %% points=3
check("sample_mixed_order", sample_mixed_order, "ordinary")

# %% points=1
check("sample_mixed_order", sample_mixed_order, "random")

# %% [markdown]
r"""
The four component tables are random and **sparse**: each row allows only 2 tags, or 3 symbols, which keeps the Bayes error low. (The paper puts those limits on the *mixed* tables. Our mixed rows can allow twice as many.) We sample one source at $\mu = 0$ and at $\mu = 1$, and count how often each tag emits each symbol.
"""

# %%
mix = yours_or_reference("mixed_order_probs", mixed_order_probs)
generate = yours_or_reference("sample_mixed_order", sample_mixed_order)

rng = np.random.default_rng(39)
components = synthetic.random_components(rng)
for second_order in (0, 1):
    symbols, tags = generate(*map(np.array, mix(*components, second_order)), 1000, rng)
    counts = hmmlib.count_emissions([symbols], [tags], 5, 26)
    alt = plots.ALT["second-order symbols"] if second_order else plots.ALT["first-order symbols"]
    display(plots.heatmap(counts, "ABCDE", "abcdefghijklmnopqrstuvwxyz", digits=0, alt=alt,
                          xlabel=f"symbol (second_order = {second_order})", ylabel="tag"))

# %% [markdown]
r"""
At $\mu = 0$, a symbol leaves only a few tags to choose from. At $\mu = 1$, each tag seems to emit almost anything. For a given previous symbol it still has only three options, but a model that sees only the current symbol cannot know that.

One source might happen to suit one model, so we draw many. Each gives 300 training and 300 test sequences of length 25 (1,000 in the paper, or with `FULL_SIZE`).

Our models have weights for (previous tag, tag) and for (tag, symbol). The paper plots results for (previous tag, tag, symbol), and says that both choices behave alike. We add the perceptron, the SVM, and the true source's own decoder, which is chapter 3's Viterbi over pairs of tags. The hyperparameters were chosen on other sources, and all weights start from zero.

**Predict, then run.** As `second_order` goes from 0 to 1, what happens to the error of the five models? And to that of the true source?
"""

# %%
mus = np.repeat([0, 0.25, 0.5, 0.75, 1], 20 if FULL_SIZE else 8)
size = 1000 if FULL_SIZE else 300
sources = enumerate(hmmlib.progress(mus, "sources"))
rates = pd.DataFrame([lafferty.mixed_order(mu, seed, size) for seed, mu in sources])

means = 100 * rates.groupby(mus).mean().rename_axis("second_order")
display(means.round(1))
draw.error_and_gaps(means.index, dict(means), "CRF", lafferty.TRUTH, xlabel="second_order",
                    alt=plots.ALT["error by order"])

# %% [markdown]
r"""
On the left, the grey band holds all five models. It climbs far above the true source's decoder, whose error rises only in the middle, where mixed rows allow more choices. The information is in the data, and these features cannot reach it. (That decoder may be a little above the Bayes error per token, since the likeliest path does not always have the most right tags.)

On the right, the perceptron falls behind, but much of that comes from its minibatches of 25 sequences, which we use for speed. In a separate run at $\mu = 1$, an update after each sequence cut its error from 54.3% to 50.4%, against the CRF's 47.7%.

A mean hides how much the sources differ. So the paper takes two models at a time, and draws a point for each source, at their two errors. On the diagonal they tie.

**Predict, then run.** For each pair of models, on which side of the diagonal will most of the points lie?
"""

# %%
draw.pairwise(rates, mus, [("CRF", "MEMM"), ("HMM", "MEMM"), ("CRF", "HMM")],
              alt=plots.ALT["scatter"])

# %% [markdown]
r"""
The lower row shows each point's height above the diagonal. The MEMM mostly loses, both to the CRF and to the HMM. The CRF and the HMM are closer, so count the wins.
"""

# %%
pairs = [("CRF", "MEMM"), ("HMM", "MEMM"), ("CRF", "HMM"), ("CRF", "perceptron"), ("CRF", "SVM")]
wins = {f"{a} beats {b}": (rates[a] < rates[b]).groupby(mus).sum() for a, b in pairs}
wins["CRF and HMM tie"] = (rates["CRF"] == rates["HMM"]).groupby(mus).sum()
pd.DataFrame(wins).T.rename_axis(f"sources out of {len(mus) // 5}, at second_order =", axis=1)

# %% [markdown]
r"""
At $\mu = 0$ the HMM is exactly the right model, and the CRF has nothing to add. Elsewhere both are misspecified, and the CRF usually wins, by a little. The HMM fits $P(x, y)$, so it must also predict the symbols, which it does badly. The CRF fits only $P(y \mid x)$, which is what tagging needs. So with equal features, discriminative training can help a misspecified model. It does not always: the MEMM is discriminative too.

But a CRF may look anywhere in $x$, so give it one more feature: the current symbol joined to the one before. It still scores only *pairs* of tags.

**Predict, then run.** On a wholly second-order source, how much of the gap to the true source does that close?
"""

# %%
def with_symbol_before(symbols):
    pairs = zip(["none", *symbols], symbols)
    return [[f"now={now}", f"before,now={before},{now}"] for before, now in pairs]


crfs = {name: hmmlib.CRF(features, l2=1.0, optimizer="lbfgs", epochs=40)
        for name, features in [("CRF", hmmlib.word_features),
                               ("CRF with the symbol before", with_symbol_before)]}
for name, error in lafferty.mixed_order(1, 17, size, crfs).items():
    print(f"{name:27}{100 * error:5.1f}% error per token")

# %% [markdown]
r"""
Most of it. Changing the model moved the error by a few points, and the right feature moves it by tens.

### Your own taggers again (optional)

If your taggers ran in experiment 1, they now meet six mixed-order sources, with 60 training sequences from each.
"""

# %%
if own_taggers:
    rivals = projects.beside(own_taggers, lafferty.mixed_order_models())
    own_mus = np.repeat([0, 0.5, 1], 2)
    own_rates = pd.DataFrame([lafferty.mixed_order(mu, seed, 60, rivals)
                              for seed, mu in enumerate(hmmlib.progress(own_mus, "sources"))])
    own_means = 100 * own_rates.groupby(own_mus).mean().T
    display(own_means.round(1).rename_axis("% error per token, at second_order =", axis=1))
else:
    print("None of your taggers ran, so the results above are all the library's.")

# %% [markdown]
r"""
Expect each of yours to climb as the library's does. A gap of a point or two comes from the smoothing or the training settings, and six sources are too few to rank models by it.

> **A good place to stop.** The second half puts error bars on a gap, and turns to real text.

## Is the gap real?

Errors vary by tens of points from source to source, and yet you could see a gap of a point or two, because both models faced *the same* source. That is **pairing**. We need it on real text too, but there we have only one test set.

The **bootstrap** samples from that test set instead. If there are $m$ sentences, draw $m$ at random *with replacement*, so that some come twice and some not at all. That is a **resample**, a test set that you might have had. Score both models on it, and note the gap. After a couple of thousand resamples, the middle 95% of those gaps is a **95% confidence interval** for the true gap. A figure shows it as a line, called an **error bar**. We draw whole sentences, not tokens, because one wrong tag often makes the next one wrong too.

Let $a_j$ and $b_j$ be the two models' numbers of wrong tags in sentence $j$, and $n_j$ its length. For a resample $R$, counting repeats,

$$\text{gap}(R) = \frac{\sum_{j \in R} a_j - \sum_{j \in R} b_j}{\sum_{j \in R} n_j}.$$

By hand, take three sentences with $a = (2, 0, 3)$, $b = (1, 1, 1)$ and $n = (10, 5, 5)$:

| resample | errors of a | errors of b | tokens | gap |
|---|---|---|---|---|
| 0, 1, 2 (the test set itself) | 5 | 3 | 20 | .10 |
| 0, 1, 1 | 2 | 3 | 20 | −.05 |
| 2, 2, 1 | 6 | 3 | 15 | .20 |

The second model won the test set by ten points, and yet one swap of a sentence reverses the result.

The **null hypothesis** is that the true gap is zero. Suppose that it is true. How often would chance give a gap at least as far from zero as yours? That is the **p-value**. (It is *not* the probability that the models are equal.) To estimate it, subtract your measured gap from every resampled gap, so that they centre on zero. If you measured .10, $p$ is the share that now lie outside ±.10.

By convention, a gap with $p < .05$ is **statistically significant**. That is nearly the same as a 95% interval that excludes zero. If it includes zero, the models may still differ, but your test set cannot show it.
"""

# %% [markdown] statement="paired_bootstrap"
r"""
### Exercise 5: `paired_bootstrap`

`errors_a`, `errors_b` and `lengths` are integer arrays of shape $(m,)$. The resamples are drawn for you: each row of the integer array `resamples` holds $m$ sentence numbers. Work out each row's gap, as a fraction, and return `(low, high)`: the 2.5th and 97.5th percentiles of the gaps, as `np.percentile` gives them by default. For the three rows above, that is `(-0.0425, 0.195)`.

<details><summary>Hint: picking out a resample</summary>

Indexing an array by an array keeps repeats: `lengths[[2, 2, 1]]` has three entries. `lengths[resamples]` does that for every row at once.

</details>
"""


# %% answer="paired_bootstrap"
def paired_bootstrap(errors_a, errors_b, lengths, resamples):
    """Return (low, high), a 95% interval for a's error per token minus b's."""
    ### BEGIN SOLUTION
    gaps = (errors_a - errors_b)[resamples].sum(axis=1) / lengths[resamples].sum(axis=1)
    low, high = np.percentile(gaps, [2.5, 97.5])
    return low, high
    ### END SOLUTION


# %% points=3
check("paired_bootstrap", paired_bootstrap, "ordinary")

# %% points=1
check("paired_bootstrap", paired_bootstrap, "edge")

# %% [markdown]
r"""
Go back to the two HMMs that opened the chapter, now on the whole dev set. We resample in two ways: paired, and with a separate resample for each model. The gap is the first one's error minus the second's, so below zero the extra training text helps.

**Predict, then run.** Which histogram will be wider, and by how much?
"""

# %%
a, b = (hmmlib.count_errors(dev.tags, model.predict(dev.words)) for model in hmms.values())
n = np.array([len(words) for words in dev.words])
same, other = hmmlib.draw_resamples(len(dev), seed=0), hmmlib.draw_resamples(len(dev), seed=1)


def rate(errors, resamples):
    return errors[resamples].sum(axis=1) / n[resamples].sum(axis=1)


bootstrap = yours_or_reference("paired_bootstrap", paired_bootstrap)
low, high = bootstrap(a, b, n, same)
print(f"The paired interval runs from {100 * low:.2f} to {100 * high:.2f} points.")

measured, paired = (a - b).sum() / n.sum(), rate(a, same) - rate(b, same)
p_value = np.mean(abs(paired - measured) >= abs(measured))
print(f"The gap of {100 * measured:.2f} points is",
      "significant:" if p_value < 0.05 else "not significant:",
      f"p = {p_value:.3f}" if p_value >= 0.001 else "p < 0.001")
draw.resampled(
    {"paired": paired, "not paired": rate(a, same) - rate(b, other)},
    xlabel="gap in error per token, in points",
    alt=plots.ALT["pairing"],
)

# %% [markdown]
r"""
A resample that is rich in hard sentences is hard for both models. With pairing, that cancels, and the histogram is several times narrower. So put the error bar on the *difference*.

A significant gap may be too small to matter. If you test twenty pairs of equally good models, expect one significant gap by chance. And the interval covers only the choice of test sentences, not other training sets, seeds or kinds of text.

## Experiment 3: real text

The paper's last experiment tags the Penn Treebank, in two rounds. First all three models see only the word itself; our HMM has one pseudoword for all words seen once or never. Then the MEMM and the CRF also get spelling features, and are called MEMM+ and CRF+. Ours are `hmmlib.spelling_features`: shape, prefixes and suffixes, with no window.

We use Penn-style tags too, but another corpus and far less training text, so do not expect the same errors. Compare the *order* of the rows. The MEMMs and CRFs all start from zero weights. The hyperparameters were chosen on the English Web Treebank's dev set.

**Predict, then run.** Rank the five models. Which matters more: the kind of model, or the spelling features?
"""

# %%
taggers = lafferty.tagging_models()
errors = {
    name: np.array(counts, dtype=int)
    for name, counts in compare(taggers, train_sample, test).items()
}
lengths = np.array([len(words) for words in test.words])
unknown, n_unknown = lafferty.unknown_word_errors(taggers, test, train_sample.vocabulary)

rows = {
    name: [str(comparison.error_rate(errors[name], lengths)),
           str(comparison.error_rate(unknown[name], n_unknown)), *paper]
    for name, paper in lafferty.PAPER_TAGGING.items()
}
pd.DataFrame(rows, ["% error (95% interval)", "on unknown words", "paper", "paper, unknown"]).T

# %% [markdown]
r"""
Spelling matters more, here as in the paper, and most of all on unknown words. For the smaller gaps, use your bootstrap. Below, each row A − B tests the paper's claim that A makes more errors than B.
"""

# %%
resamples = hmmlib.draw_resamples(len(test))


def gap(a, b):
    measured = (errors[a].sum() - errors[b].sum()) / lengths.sum()
    return comparison.Estimate(measured, *bootstrap(errors[a], errors[b], lengths, resamples))


claims = [("MEMM", "HMM"), ("HMM", "CRF"), ("MEMM", "CRF"), ("CRF", "MEMM+"), ("MEMM+", "CRF+")]
gaps = {f"{a} − {b}": gap(a, b) for a, b in claims}
for (a, b), found in zip(claims, gaps.values()):
    verdict = (f"as in the paper: {b} beats {a}" if found.low > 0
               else f"REVERSED: here {a} beats {b}" if found.high < 0 else "not significant")
    print(f"{a:5} − {b:5}  {found!s:24}", verdict)
draw.intervals(gaps, xlabel="gap in error per token, in points, with its 95% interval",
               alt=plots.ALT["tagging gaps"])

# %% [markdown]
r"""
An interval wholly to the right of zero supports the paper's claim, and one wholly to the left reverses it. The first claim, that the HMM beats the MEMM, is reversed on our small training set. With the whole English Web Treebank (`FULL_SIZE = True`), the HMM wins. The two models differ in much besides label bias, such as how they treat rare words.

The MEMM and the CRF have the same features, so their gap compares local with global normalisation. But its cause may not be label bias, where the previous tag decides and the word is ignored. An MEMM can also do the opposite. It gives *the* the tag DT with a probability near 1 after *any* tag, so *the* cannot show that the previous tag was wrong. Klein and Manning (2002) call this **observation bias**, and found that it caused tagging errors too.

The paper has no HMM+. Yet chapter 2 showed that an HMM can use spelling too, through pseudowords for shapes and suffixes.

**Predict, then run.** Where does that HMM+ fall in the table?
"""

# %%
with_suffixes = {"HMM+": hmmlib.HMM(pseudowords="suffix")}
errors["HMM+"] = np.array(compare(with_suffixes, train_sample, test)["HMM+"], dtype=int)
print("HMM+ has a % error of", comparison.error_rate(errors["HMM+"], lengths))
for name in ["CRF", "MEMM+", "CRF+"]:
    print(f"HMM+ − {name:6}", gap("HMM+", name))

# %% [markdown]
r"""
It leaves the plain CRF far behind, and comes close to MEMM+ and CRF+. So most of the gain in the table belongs to the spelling, whichever model uses it. The CRF's advantage is that a new feature takes one line. When you read a comparison, ask whether the baseline had as much care as the winner.

## The Bayes error of any HMM

We found one Bayes error by hand. Now compute it for any small HMM.
"""

# %% [markdown] statement="bayes_error"
r"""
### Exercise 6: `bayes_error` †

A source is an ordinary HMM that always emits exactly `n` symbols, with no STOP. Its tables are arrays of **probabilities**, some of which may be 0: `start` is $(K,)$, `trans` is $(K, K)$, indexed `[previous, next]`, and `emission` is $(K, V)$. Return `(per_sequence, per_token)`, as fractions:

- the least expected error per sequence that any tagger can have;
- the least expected error per token that any tagger can have. It may be a different tagger.

For example, with `start = [.5, .5]`, `emission = [[.9, .1], [.3, .7]]` and `n = 1`, both are .2: the best answers are tag 0 for symbol 0 and tag 1 for symbol 1, which are wrong with probability $.5 \times .3 + .5 \times .1$.

The sizes are small enough to list all $V^n$ sequences of symbols, as `itertools.product(range(V), repeat=n)` does, and all $K^n$ paths too. Or use the library's trellis functions: `hmmlib.viterbi` returns `(path, score)`, `hmmlib.forward` returns `(alpha, log_z)`, and `hmmlib.posteriors` returns `(gamma, xi)`. Each takes `(start, trans, emit, stop)` in logs, as in chapter 4, and here `stop` is all zeros.

<details><summary>Hint 1: one x at a time</summary>

A tagger is nothing but a choice of answer for each $x$, and the choices do not constrain one another. If it answers $y$, how much of the source's total probability does it get right at that $x$? Add up the best that can be done over all $x$.

</details>
<details><summary>Hint 2: per token</summary>

Now each position is marked separately, so choose each tag separately. Chapter 4 had a decoder that did just that.

</details>
<details><summary>Hint 3: two traps</summary>

Posteriors are conditional on $x$, so they must be weighted by $P(x)$. And an $x$ that cannot occur has no posteriors at all.

</details>
"""


# %% answer="bayes_error"
def bayes_error(start, trans, emission, n):
    """Return (per_sequence, per_token): the least errors that any tagger can have."""
    ### BEGIN SOLUTION
    K, V = emission.shape
    right_sequences = right_tokens = 0.0
    for x in itertools.product(range(V), repeat=n):
        scores = hmmlib.log(start), hmmlib.log(trans), hmmlib.log(emission.T[list(x)]), np.zeros(K)
        p_x = np.exp(hmmlib.forward(*scores)[1])
        if p_x > 0:
            gamma, _ = hmmlib.posteriors(*scores)
            right_sequences += np.exp(hmmlib.viterbi(*scores)[1])
            right_tokens += p_x * gamma.max(axis=1).mean()
    return 1 - right_sequences, 1 - right_tokens
    ### END SOLUTION


# %% points=3
check("bayes_error", bayes_error, "ordinary")

# %% points=2
check("bayes_error", bayes_error, "edge")

# %% [markdown]
r"""
**Predict, then run.** We turn up the noise of *rib* and *rob*, all the way to 1/3, where a tag never emits its own letter. At what noise is the task hardest?
"""

# %%
bayes = yours_or_reference("bayes_error", bayes_error)
noises = [0, 1 / 32, 1 / 16, 1 / 8, 3 / 16, 1 / 4, 7 / 24, 1 / 3]
bayes_errors = 100 * np.array([bayes(*synthetic.rib_rob_tables(noise), 3) for noise in noises])

print("At 1/32: {:.2f}% per sequence, {:.2f}% per token.".format(*bayes_errors[1]))
plots.lines(noises, {"per sequence": bayes_errors[:, 0], "per token": bayes_errors[:, 1]},
            xlabel="noise", ylabel="Bayes error, %", alt=plots.ALT["noise"])

# %% [markdown]
r"""
The hand calculation is confirmed. The peak is at 1/4, where all four letters are equally likely and tell you nothing. Beyond it the errors fall again, because a tag that reliably *avoids* a letter is informative too.

## Questions
"""

# %% [markdown] statement="q_more_rib_rob"
r"""
**Question 1.** You train the unregularised MEMM of experiment 1 to convergence on two million samples, in place of two thousand. What is its error per sequence?

- **a.** About 6.25%, since with enough data it learns the true probabilities.
- **b.** About 28%, halfway between.
- **c.** Nearly 100%.
- **d.** Still about 50%.
"""


# %% answer="q_more_rib_rob"
def q_more_rib_rob():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_more_rib_rob", q_more_rib_rob)

# %% [markdown] statement="q_narrower_interval"
r"""
**Question 2.** On 2,000 test sentences, your interval for a gap is 0.6 points wide. About how many test sentences of the same kind would you need in all, to make it 0.2 points wide? The width is proportional to the standard error.
"""


# %% answer="q_narrower_interval"
def q_narrower_interval():
    ### BEGIN SOLUTION
    return 18000
    ### END SOLUTION


# %% points=1
check("q_narrower_interval", q_narrower_interval)

# %% [markdown] statement="q_overlap"
r"""
**Question 3.** On one test set, tagger A's error is 7.0% (interval 6.6 to 7.4) and tagger B's is 7.3% (6.9 to 7.7). The paired interval for B minus A is 0.2 to 0.4. What should you conclude?

- **a.** There is good evidence that A makes fewer errors than B on text like this.
- **b.** Nothing, because the first two intervals overlap.
- **c.** There is a bug, because the third interval cannot be narrower than the other two.
- **d.** There is good evidence that A makes fewer errors than B on any kind of text.
"""


# %% answer="q_overlap"
def q_overlap():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_overlap", q_overlap)

# %% [markdown] statement="w_look_ahead"
r"""
**Written question 1** (3 points). A colleague gives the unregularised MEMM of experiment 1 one more feature, the *next* letter, and its error falls to about 6%. Explain why. Has label bias gone? Describe a source on which this MEMM would be back at 50%, while a CRF that sees only the current letter would not.
"""

# %% [markdown] written="w_look_ahead" points=3
r"""
**Model answer.** The only real choice is at the first step, between R1 and R2. The new feature shows that step the middle letter, so the evidence now arrives in time, and $P(\text{R1} \mid r, \text{next} = o)$ can be small.

Label bias is still there: every later tag has one way out, and passes on all its probability whatever it reads. The feature only avoids the need for a later correction. Move the evidence out of the window, with two paths that spell *rrib* and *rrob* and have separate tags for all their first three letters. The first step then sees only *r* and *r*, and must guess. A CRF normalises once over whole paths, so the third letter's score still counts against the wrong path, however far it is from the fork.

**Marking scheme.** 1 point: the informative letter is now visible at the step where the paths fork. 1 point: local normalisation is unchanged, so later evidence still cannot move probability between the paths. 1 point: a source whose paths fork two or more positions before their letters differ, with the reason that the CRF copes.
"""

# %% [markdown] statement="w_doubt_the_report"
r"""
**Written question 2** (3 points). A report says: "We tried 40 settings of our CRF with spelling features. The best had 6.1% error on the test set, against 6.4% for an HMM with default settings and no pseudowords. This proves that global normalisation is better." Give three separate reasons to doubt the conclusion, and say how you would fix each.
"""

# %% [markdown] written="w_doubt_the_report" points=3
r"""
**Model answer.** First, the setting was chosen on the test set, and the best of 40 noisy scores is too good. Choose on a dev set, give the baseline the same effort, and use the test set once.

Second, there is no interval, and 0.3 points may be sampling error. Report a paired bootstrap interval for the gap, and repeat the training with several seeds.

Third, the two models differ in much besides normalisation: one has spelling features, and one is generative. Nor does the HMM suffer from label bias, as *rib* and *rob* showed. To test normalisation, compare the CRF with an MEMM that has the same features.

**Marking scheme.** 1 point for each flaw with its remedy: tuning on the test set (or unequal tuning); no measure of uncertainty; a comparison that changes several things at once, and so does not isolate normalisation.
"""

# %% [markdown]
r"""
## Recap

- A **source** that you wrote yourself isolates one effect, and has a **Bayes error** to measure against. Say whether an error is per token or per sequence.
- Experiment 1 isolates **label bias**. When the evidence comes after the choice of path, an MEMM guesses, while an HMM or a CRF is near the best possible.
- When the source is an HMM, counting is hard to beat. As it moves away from one, the CRF tends to pull ahead. But every model stays far from the Bayes error until its features can see what the source depends on.
- On real text, features matter more than the kind of model.
- Choose hyperparameters on dev data, vary the seed, and put a paired **confidence interval** on the difference.

Every score so far has counted tags or whole sentences. But a tagger can get nine tokens in ten right while finding no name at all. Chapter 9 turns from tags to **spans**.

**Key terms:** sampling error, Bayes error, standard error, misspecified model, paired bootstrap, confidence interval, null hypothesis, p-value, statistical significance, observation bias. See the [glossary](glossary.md).
"""

# %% [markdown]
r"""
## History and readings

The *rib* and *rob* source, the mixed-order sources and the tagging table all come from Lafferty, McCallum and Pereira. A year later, Klein and Manning separated two things that such comparisons mix: training by conditional likelihood, which helped, and the MEMM's local structure, which tended to hurt. The bootstrap is due to Efron (1979).

**Textbook.** Jurafsky and Martin, *Speech and Language Processing* (3rd edition draft): the section "Statistical Significance Testing", with "The Paired Bootstrap Test". Their p-value counts gaps in one direction only, so it is about half of ours.

**Papers.**

- John Lafferty, Andrew McCallum and Fernando Pereira (2001), "Conditional Random Fields: Probabilistic Models for Segmenting and Labeling Sequence Data", ICML. Its section 5 has the three experiments.
- Dan Klein and Christopher Manning (2002), "Conditional Structure versus Conditional Estimation in NLP Models", EMNLP. It studies an MEMM's actual tagging errors, and finds that label bias is not their only cause.
- Taylor Berg-Kirkpatrick, David Burkett and Dan Klein (2012), "An Empirical Investigation of Statistical Significance in NLP", EMNLP. How large a gain must be to be significant, and how well that holds up on another kind of text.
"""
