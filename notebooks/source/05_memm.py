# %% [markdown]
r"""
# 5. Features, classifiers and the MEMM

You can guess that *reglazed* is a verb without ever having met it. It ends in *-ed*, it begins with *re-*, and perhaps it comes after *had*. An HMM has no good way to use all those clues at once. In this chapter you build taggers that can use any clue that you write down, and that learn how far to trust each one.

By the end you will be able to

- say how a **discriminative** model differs from a generative one, and describe a token by **features**;
- derive the loss and the gradient of **logistic regression**, and train a classifier with them;
- improve a tagger by reading its errors, adding a feature and measuring;
- chain classifiers into a **maximum-entropy Markov model** (MEMM), and decode it greedily, exactly or with a beam;
- show **label bias** on two words.

You need Viterbi from chapter 3, `logsumexp` from chapter 4, and the derivatives of $\log$ and $\exp$. In every exercise, leave your arguments unchanged. You lose no points by calling your earlier functions or the library's, such as `hmmlib.logsumexp`.
"""

# %% setup="setup"
import math

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
from collections import Counter

import pandas as pd

from hmmlib import plots
from hmmlib.exercises.ch05_memm.extra_features import trial
from hmmlib.plots.classifiers import Panel, dependencies, training_curves
from hmmlib.plots.decisions import sentence_box

FULL_SIZE = False  # True trains on the whole corpus, and takes several times as long

train, dev, test = hmmlib.best_available("ewt", tags="upos")
if not FULL_SIZE:
    train = train[:: math.ceil(len(train) / 1600)]
print(f"The experiments train on {len(train):,} of those sentences.")

# %% [markdown]
r"""
## What an HMM cannot see

In *we want to work*, the word *to* is the particle that marks an infinitive, and *work* is a verb. In *we went to work*, they are a preposition and a noun. We train an HMM on twenty copies of each, and test it on the same two.

**Predict, then run.** Can a model fail on its own training data, when there is so little to remember?
"""

# %%
pair = hmmlib.Corpus(
    [["we", "want", "to", "work"], ["we", "went", "to", "work"]],
    [["PRON", "VERB", "PART", "VERB"], ["PRON", "VERB", "ADP", "NOUN"]],
)


def compare_on(corpus, models, copies=(20, 20)):
    """Train each model on copies of a few sentences, and show how it tags them."""
    words = [x for x, n in zip(corpus.words, copies) for _ in range(n)]
    tags = [y for y, n in zip(corpus.tags, copies) for _ in range(n)]
    guesses = {name: model.fit(words, tags).predict(corpus.words) for name, model in models.items()}
    for i, sentence in enumerate(corpus.words):
        guessed = {name: rows[i] for name, rows in guesses.items()}
        display(plots.tagged(sentence, {"gold": corpus.tags[i]} | guessed))


compare_on(pair, {"HMM": hmmlib.HMM()})

# %% [markdown]
r"""
It tags both alike, and more copies would not help. All that the HMM carries from one word to the next is a tag, and *want* and *went* are both VERB. By the time it reaches *to*, the clue is gone.

Why not add the clue? An HMM is generative: it models $P(x, y)$, the words $x$ as well as the tags $y$. You could let each tag emit its word, the word before and the ending, and multiply the probabilities, as in chapter 2's naive Bayes. But that assumes that the clues are independent given the tag. They are not: if you know the word *walked*, you know its ending, so the same evidence would count twice.

A tagger is always given the words, so it need not predict them. A **discriminative** model learns $P(y \mid x)$ directly, and assumes nothing about how the clues depend on each other.

## Features

A **feature** is a number computed from the sentence and a position $i$ in it. Most are **binary**: 1 if something is so (*the word before is "want"*), and otherwise 0. Some are **real-valued**, such as the length of the word. Features may overlap, and may look anywhere in the sentence.

You do not write them one by one. A **feature template** such as "the word before" makes a feature for each word that it meets in training: `prev=want`, `prev=went` and thousands more. Nearly all are 0 at any one token, so we list only the others, in a dict from name to value.
"""

# %% [markdown] statement="token_features"
r"""
### Exercise 1: `token_features`

Return that dict for position `i` of the list `words`, with exactly these names.

| name | value | |
|---|---|---|
| `bias` | 1 | always on, so that the model can learn which tags are common |
| `word=…` | 1 | the word, in lower case |
| `prev=…` | 1 | the word before, in lower case; at the first word, `prev=START` |
| `next=…` | 1 | the word after, in lower case; at the last word, `next=STOP` |
| `capital` | 1 | only if the word's first character is an upper-case letter, in any alphabet |
| `length` | the word's number of characters, divided by 10 | scaled to be about as large as the others, which helps training |

A feature that is off may be left out or given the value 0, and `True` counts as 1. For example, `token_features(["Dogs", "bark"], 0)` is

```python
{"bias": 1, "word=dogs": 1, "prev=START": 1, "next=bark": 1, "capital": 1, "length": 0.4}
```
"""


# %% answer="token_features"
def token_features(words, i):
    """Return a dict from feature name to value, for the token words[i]."""
    ### BEGIN SOLUTION
    word = words[i]
    before = words[i - 1].lower() if i > 0 else "START"
    after = words[i + 1].lower() if i + 1 < len(words) else "STOP"
    features = {"bias": 1, f"word={word.lower()}": 1, f"prev={before}": 1, f"next={after}": 1}
    if word[0].isupper():
        features["capital"] = 1
    features["length"] = len(word) / 10
    return features
    ### END SOLUTION


# %% points=1
check("token_features", token_features, "ordinary")

# %% points=1
check("token_features", token_features, "edge")

# %% [markdown]
r"""
To calculate with features, number them from 0 to $F - 1$. A token is then a row of $F$ numbers, and $n$ tokens are an array `inputs` of shape $(n, F)$. The library's `FeatureIndex` does the numbering. Like its taggers, it wants a function that describes a whole sentence.
"""

# %%
describe = yours_or_reference("token_features", token_features)


def my_features(words):
    return [describe(words, i) for i in range(len(words))]


index = hmmlib.FeatureIndex(my_features)
inputs = index.fit_transform(pair.words).toarray()
plots.heatmap(inputs, sum(pair.words, []), index.names,
              xlabel="feature", ylabel="token", digits=1, alt=plots.ALT["feature matrix"])

# %% [markdown]
r"""
Blank cells are zeros. One row for *to* has `prev=want` and the other `prev=went`, so a model can now tell them apart. The two rows for *work* are still the same. (A feature that was not seen in training has no column, and is ignored.)

## From features to probabilities

Give each pair of a feature $f$ and a tag $t$ a **weight**, $w[f, t]$: positive if the feature is evidence for the tag, negative if against. With $K$ tags, `weights` has shape $(F, K)$. The score of tag $t$ at token $i$ is a weighted sum:

$$\text{emit}[i, t] = \sum_f \text{inputs}[i, f] \, w[f, t], \qquad \text{or in code} \qquad \texttt{emit = inputs @ weights}.$$

Nothing is emitted now, but this $(n, K)$ array takes the same place in the trellis.

To turn scores into probabilities, take $\exp$, which makes them positive, and divide by their sum, the **normaliser** $Z_i$. This is the **softmax**:

$$P(t \mid x, i) = \frac{e^{\text{emit}[i, t]}}{Z_i}, \qquad Z_i = \sum_{u} e^{\text{emit}[i, u]}, \qquad \log P(t \mid x, i) = \text{emit}[i, t] - \log Z_i,$$

where $u$ runs over all tags. The log probability is linear in the weights, apart from $\log Z_i$, so this is a **log-linear model**. It is a **classifier**: it chooses one label for one input. Its other names are **multinomial logistic regression** and **maximum entropy** (MaxEnt).

### By hand

Take *work* after *to*, with only three features and two tags.

| feature | value | weight for NOUN | weight for VERB |
|---|---|---|---|
| `bias` | 1 | 0.5 | 0 |
| `prev=to` | 1 | −0.2 | 1.5 |
| `length` | 0.4 | 0.5 | 0 |
| **score** | | 0.5 − 0.2 + 0.4 × 0.5 = **0.5** | **1.5** |
| exp | | 1.649 | 4.482 |
| **probability** | | **.269** | **.731** |
| its log | | −1.313 | −0.313 |

Add 10 to both scores and the probabilities stay as they are, since $e^{10}$ cancels. Only the *differences* between the scores count.
"""

# %% [markdown] statement="log_softmax"
r"""
### Exercise 2: `log_softmax`

`scores` is an array with one, two or three axes, and the tags lie along the **last**. Return the log probabilities, in the same shape, each row normalised by itself. So `[0.5, 1.5]` gives `[-1.313, -0.313]`.

Scores may be as large as $\pm 1000$, and some may be $-\infty$, though never a whole row. Do not use SciPy's version.

<details><summary>Hint</summary>

$\log Z_i$ is a logsumexp along `axis=-1`. That removes the axis, and `[..., None]` puts it back with length 1, so that each row's normaliser lines up with its row.

</details>
"""


# %% answer="log_softmax"
def log_softmax(scores):
    """Return log probabilities along the last axis, in the shape of `scores`."""
    ### BEGIN SOLUTION
    return scores - hmmlib.logsumexp(scores, axis=-1)[..., None]
    ### END SOLUTION


# %% points=1
check("log_softmax", log_softmax, "ordinary")

# %% points=1
check("log_softmax", log_softmax, "edge")

# %% [markdown]
r"""
## Learning the weights

Counting will not work here, because the right weight for a feature depends on what the overlapping ones already say. Instead, maximise the **conditional likelihood**: the probability of the gold tags $y^*$, given the words. We do so by minimising a **loss**:

$$J(w) = -\sum_i \log P(y^*_i \mid x, i) \; + \; \frac{\lambda}{2} \lVert w \rVert^2.$$

The first term, the negative conditional log-likelihood, is the **cross-entropy** loss. It is near 0 when every gold tag has a probability near 1. The second is the **L2 regulariser**, or penalty: $\lVert w \rVert^2$ is the sum of the squares of all the weights, and the hyperparameter $\lambda$ (`l2` in code) is the **regularisation strength**. Without it, the weight of a feature seen just once would grow for ever, to turn .99 into .999. **Regularisation** does for weights what smoothing did for counts.

### The gradient

The **gradient** is a table in the shape of `weights`. It holds each derivative, or *slope*, $\partial J / \partial w[f, t]$: how fast the loss rises as that one weight rises.

One token's loss is $\log Z_i - \text{emit}[i, y^*_i]$. Differentiate it with respect to the score $\text{emit}[i, t]$. Only one term of $Z_i$ contains that score, so $\log Z_i$ gives $e^{\text{emit}[i, t]} / Z_i$, which is $P(t \mid x, i)$. The gold score gives 1 if $t$ is the gold tag, and otherwise 0, which we write $[\![ y^*_i = t ]\!]$.

The score's derivative with respect to $w[f, t]$ is $\text{inputs}[i, f]$. Multiply by the chain rule, add up over the tokens, and add the regulariser's derivative:

$$\frac{\partial J}{\partial w[f, t]} = \underbrace{\sum_i \text{inputs}[i, f] \, P(t \mid x, i)}_{\text{expected count}} \; - \; \underbrace{\sum_i \text{inputs}[i, f] \, [\![ y^*_i = t ]\!]}_{\text{observed count}} \; + \; \lambda \, w[f, t].$$

**Expected minus observed.** If the model predicts $t$ with $f$ more often than the data shows, that weight is too high. With $\lambda = 0$, the gradient is zero when all these counts match. (Among models whose counts match, this one spreads its probability most equally: it has *maximum entropy*.)

For *work* after *to*, suppose that the gold tag is NOUN and $\lambda = 0$. The loss is 1.313. Subtract 1 from the gold tag's probability: $(.269 - 1,\ .731) = (-.731, .731)$. Multiply by a feature's value to get its row of the gradient: for `length`, $0.4 \times (-.731, .731) = (-.292, .292)$.

To test a gradient, move one weight up and down by a tiny $h$, and divide the change in the loss by $2h$. This is a **finite difference**. Here it is for `length` and NOUN:
"""

# %%
def loss_when(weight):
    weights = np.array([[0.5, 0], [-0.2, 1.5], [weight, 0]])
    return -hmmlib.log_softmax(np.array([1, 1, 0.4]) @ weights)[0]


h = 0.00001
slope = (loss_when(0.5 + h) - loss_when(0.5 - h)) / (2 * h)
print(f"loss {loss_when(0.5):.3f}, finite difference {slope:.3f}")

# %% [markdown]
r"""
It agrees. This is too slow for training, since every weight needs two passes over the data.
"""

# %% [markdown] statement="maxent_loss"
r"""
### Exercise 3: `maxent_loss`

Return `(loss, gradient)`. `weights` is an $(F, K)$ array, `inputs` an $(n, F)$ array, and `gold` a list of $n$ tag numbers. The loss is a sum over the tokens, not a mean, and the regulariser is added once, over every weight. The gradient has shape $(F, K)$. The first check has `l2 = 0`; the last has scores too large for `np.exp`.

<details><summary>Hint 1: the loss</summary>

One call of `log_softmax` gives an $(n, K)$ table, and you want one entry from each row. `table[np.arange(n), gold]` picks them out.

</details>
<details><summary>Hint 2: the gradient</summary>

Make the $(n, K)$ table of probabilities, and subtract 1 at each gold tag. `np.eye(K)[gold]` has a 1 at each token's gold tag, and 0 elsewhere.

</details>
<details><summary>Hint 3: without loops</summary>

You need a sum over $i$ of `inputs[i, f]` times that table's `[i, t]`. That is a matrix product. Which of the two must you transpose to get the shape $(F, K)$?

</details>
"""


# %% answer="maxent_loss"
def maxent_loss(weights, inputs, gold, l2):
    """Return (loss, gradient); the gradient has the shape of `weights`."""
    ### BEGIN SOLUTION
    log_p = hmmlib.log_softmax(inputs @ weights)
    observed = np.eye(weights.shape[1])[gold]
    loss = -(observed * log_p).sum() + l2 / 2 * (weights**2).sum()
    return loss, inputs.T @ (np.exp(log_p) - observed) + l2 * weights
    ### END SOLUTION


# %% points=2
check("maxent_loss", maxent_loss, "ordinary")

# %% points=1
check("maxent_loss", maxent_loss, "penalty")

# %% points=1
check("maxent_loss", maxent_loss, "edge")

# %% [markdown]
r"""
### Gradient descent

The loss rises fastest along its gradient $\nabla J$, so take a small step the other way, and repeat: $w \leftarrow w - \eta \, \nabla J$. This is **gradient descent**, and $\eta$ (`rate` in code) is the **learning rate**. The loss is **convex**, like $w^2$: a straight line between two points on its graph never passes below the graph. So it has no poor local optimum, and you can start from zero weights.

The next cell trains on about a hundred sentences, with your gradient and the features that occur at least three times. (If it is slow, see exercise 3's last hint.)

**Predict, then run.** With all weights 0, what is the loss for each token? Which learning rate will do best?
"""

# %%
small = train[:: len(train) // 100]
uses = Counter(name for words in small.words for token in my_features(words) for name in token)
index = hmmlib.FeatureIndex(my_features, [name for name, count in uses.items() if count >= 3])
tags = sorted(set(sum(small.tags, [])))
inputs = index.transform(small.words).toarray()
gold = [tags.index(tag) for tag in sum(small.tags, [])]
loss_and_gradient = yours_or_reference("maxent_loss", maxent_loss)


def descend(rate, steps=40):
    weights, losses = np.zeros((inputs.shape[1], len(tags))), []
    for _ in hmmlib.progress(range(steps), f"rate {rate}"):
        loss, gradient = loss_and_gradient(weights, inputs, gold, 0.1)
        weights = weights - rate * np.asarray(gradient)
        losses.append(loss / len(gold))
    return weights, losses


runs = {rate: descend(rate) for rate in (0.0005, 0.005, 0.05)}
print(f"{len(gold):,} tokens, {inputs.shape[1]} features, {len(tags)} tags; "
      f"log K = {math.log(len(tags)):.2f}")
curves = {f"η = {rate}": losses for rate, (_, losses) in runs.items()}
smaller = {name: curves[name] for name in ["η = 0.0005", "η = 0.005"]}
training_curves([Panel("loss per token, smaller rates", smaller),
                 Panel("loss per token, all rates", curves)],
                xlabel="step", alt=plots.ALT["MaxEnt steps"])

# %% [markdown]
r"""
Every run starts at $\log K$, since all tags begin equally likely. The smallest rate is slow. The largest, on the right, steps past the minimum again and again, so its loss jumps up and down. Here is some of what the middle run learned.
"""

# %%
shown = ["bias", "word=the", "prev=the", "next=the", "prev=to", "capital", "length"]
weights, _ = runs[0.005]
plots.heatmap(weights[[index.columns[name] for name in shown]], shown, tags,
              xlabel="tag", ylabel="feature", digits=1, alt=plots.ALT["MaxEnt weights"])

# %% [markdown]
r"""
Blue is evidence for a tag, and orange against. *The* is a determiner, a capital suggests a name, and the word before *the* is often a preposition.

From here on, the library's `MaxEntTagger` does the training. By default it takes a step after each **minibatch** of a few sentences, and so makes many steps in one **epoch**, or pass over the data. Chapter 6 explains its optimisers, whose learning rates are not comparable with yours.

### Choosing the regularisation strength

**Predict, then run.** We train on those hundred sentences again, rare features included, and measure the cross-entropy. As $\lambda$ shrinks, what happens to it on the training data? And on dev data?
"""

# %%
l2_values, losses = [0.001, 0.01, 0.1, 1, 10], {"training data": [], "dev data": []}
# Leave out the sentences with a tag that training lacks.
fair = [(words, gold) for words, gold in zip(dev.words, dev.tags) if set(gold) <= set(tags)]
held_out = hmmlib.Corpus(*map(list, zip(*fair[:200])))
for l2 in l2_values:  # "lbfgs" is an optimiser that gets very close to the minimum
    model = hmmlib.MaxEntTagger(my_features, l2=l2, optimizer="lbfgs").fit(small.words, small.tags)
    regulariser = l2 / 2 * (model.weights_.feature**2).sum()
    for name, corpus in zip(losses, (small, held_out)):
        loss = model.objective(corpus.words, corpus.tags) - regulariser
        losses[name].append(loss / corpus.n_tokens)

plots.lines(l2_values, losses, xlabel="regularisation strength λ",
            ylabel="cross-entropy per token", log="x", alt=plots.ALT["MaxEnt penalty"])

# %% [markdown]
r"""
Read from right to left. A large $\lambda$ holds the weights so near to 0 that the model learns little. As $\lambda$ gets smaller, the training loss falls to 0, but the dev loss stops falling and then rises. The model has memorised its training data: it **overfits**. Choose $\lambda$ on dev data, as you chose the pseudocount in chapter 2.

## A tagger made of one classifier

The simplest tagger gives each token its most probable tag, separately. If its features look at the neighbouring words, it is a **sliding window** classifier. We try four sets of features:

- the *word alone*;
- *spelling*: the word, its length, prefixes, suffixes and **word shape** (*Mk-42* is `Xx-d`: capitals, small letters, a hyphen, digits);
- your `token_features`;
- a *wide window*: spelling, plus two words on each side, the nearest ones' shapes and endings, the word paired with each neighbour, and patterns of capitals.

**Predict, then run.** With the word alone, which earlier model will the classifier resemble? Which sets will beat the HMM?
"""

# %%
QUICK = {"epochs": 5, "learning_rate": 0.4}  # few epochs, so a high learning rate


def measure(model):
    guesses = model.fit(train.words, train.tags).predict(dev.words)
    _, unknown = hmmlib.known_unknown_accuracy(dev.words, dev.tags, guesses, train.vocabulary)
    return 100 * hmmlib.accuracy(dev.tags, guesses), 100 * unknown


models = {
    "most frequent tag": hmmlib.MostFrequentTag(),
    "HMM": hmmlib.HMM(),
    "MaxEnt: word alone": hmmlib.MaxEntTagger(hmmlib.word_features, **QUICK),
    "MaxEnt: spelling": hmmlib.MaxEntTagger(hmmlib.spelling_features, **QUICK),
    "MaxEnt: token_features": hmmlib.MaxEntTagger(my_features, **QUICK),
    "MaxEnt: wide window": hmmlib.MaxEntTagger(hmmlib.window_features, **QUICK),
}
overall, unknown = zip(*(measure(model) for model in models.values()))
better = [name for name, percent in zip(models, overall) if percent > overall[1]]
print("Better than the HMM:", ", ".join(better) or "none")
plots.bars(list(models), {"all words": overall, "unknown words": unknown},
           xlabel="% right on dev data", alt=plots.ALT["windows"])

# %% [markdown]
r"""
Given only the word, the classifier is much like the most-frequent-tag baseline. Spelling helps greatly with unknown words. The HMM has both word endings (through its pseudowords) and context (through its tags). Give the classifier both, and it does better, without looking at any neighbouring tag.

So features matter a great deal. Chapters 6 and 8 show that discriminative training can beat the HMM even with the *same* features, when the HMM's assumptions are false.

### Try a sentence of your own (optional)

Type a sentence for the wide-window classifier. Each row shows the chosen tag, the second choice, and the three features that most helped the chosen tag to win. `[-1]` means the word before, and `lower` a word in lower case.
"""

# %%
sentence_box(models["MaxEnt: wide window"], "They had reglazed the windows.")

# %% [markdown]
r"""
*Reglazed* is unknown, so its spelling and its neighbours decide. The classifier is unsure of *had*. That should be AUX, because the next word is a verb, but it cannot see the next tag. Can you make the classifier sure of a wrong tag?

## Feature engineering

**Feature engineering** is a loop: read the errors, add a feature, measure. `trial` trains a classifier on the *starting set*, `token_features`, and whatever you add. It uses only a third of the built-in corpus (model-written and model-labelled), and chapter 1's Penn tags, so accuracy is lower than above.

| nouns | verbs | others |
|---|---|---|
| NN *dog* | VB *take*, VBZ *takes* | JJ adjective, RB adverb |
| NNS *dogs* | VBD *took*, VBN *taken* | CD number, IN preposition |
| NNP, NNPS names | VBG *taking* | TO infinitive *to*, POS possessive *'s* |
"""

# %%
def review(extra, rows=10):
    """Measure the starting set plus `extra`, and list the commonest errors. * means unknown."""
    before, after = trial(lambda words, i: []), trial(extra)
    print(f"all words {after.overall:.1f}% ({after.overall - before.overall:+.1f}),",
          f"unknown words {after.unknown:.1f}% ({after.unknown - before.unknown:+.1f})")
    print("\ncount  gold  guess  examples")
    errors = after.slips
    for kind, count in Counter((error.gold, error.guess) for error in errors).most_common(rows):
        alike = [error for error in errors if (error.gold, error.guess) == kind]
        examples = [error.words[error.i] + ("" if error.known else "*") for error in alike]
        print(f"{count:5}  {kind[0]:5} {kind[1]:6} {' '.join(examples[:6])}")


review(lambda words, i: [])

# %% [markdown]
r"""
Many of these words are unknown, so the model is guessing from their neighbours. An unknown number looks to it like any other short word, so add a feature for digits:
"""

# %%
review(lambda words, i: ["digit"] if any(c.isdigit() for c in words[i]) else [], rows=5)

# %% [markdown]
r"""
The gain is small, and the commonest errors remain.
"""

# %% [markdown] statement="extra_features"
r"""
### Exercise 4: `extra_features`

Return the features to **add** to the starting set for `words[i]`: either a list of names that are on, or a dict from name to number. The names are up to you, with at most 50 on for one token. The two checks run `trial`, and ask for a gain over the starting set of

- **2.5 points** on all words, and
- **5 points** on unknown words.

Many answers pass, and a good one gains three times as much. You may use `hmmlib.shape(word)` and chapter 2's `hmmlib.word_class(word, first)`, but not the library's ready-made feature sets. Use the cell under the checks to see each new set's errors.

<details><summary>Hint 1: where to look</summary>

Read the starred examples in the first few rows. You can tag most of them without their sentences. What are you looking at when you do?

</details>
<details><summary>Hint 2: let the data choose</summary>

You could test for a few endings that you know. Or write a template that makes a feature of whatever the last letters are, and let training find the ones that matter.

</details>
"""


# %% answer="extra_features"
def extra_features(words, i):
    """Return more features for words[i]: a list of names, or a dict from name to number."""
    ### BEGIN SOLUTION
    word = words[i]
    endings = [f"ending={word.lower()[-size:]}" for size in (1, 2, 3)]
    return [*endings, f"shape={hmmlib.shape(word)}"]
    ### END SOLUTION


# %% points=1
check("extra_features", extra_features, "overall")

# %% points=2
check("extra_features", extra_features, "unknown")

# %%
try:
    review(extra_features)
except NotImplementedError:
    print("Write extra_features, and then run this cell to see what it still gets wrong.")

# %% [markdown]
r"""
This dev set has about 2,000 tokens, so 0.1 points is only two tokens: do not trust small gains. And each turn of the loop fits your choices more closely to these sentences, so a final figure should come from the test set.

> **A good place to stop.** You can now train a classifier. Next you chain classifiers into a sequence model. When you return, rerun the cells above.

## Outputs as inputs

In *want to work* and *went to work*, the word *work* has the same `token_features`, so no weights can get both right. Even a wider window will miss some clues. Instead, let **the tag just chosen**, PART or ADP, be a feature of the next token.

That adds $K$ binary features, one for each tag $s$ that might have been chosen. Their weights are a $(K, K)$ table, `trans`. One more row, `start`, serves the first token:

$$P(t \mid x, 0) = \operatorname{softmax}_t \big(\text{start}[t] + \text{emit}[0, t]\big), \qquad P(t \mid s, x, i) = \operatorname{softmax}_t \big(\text{trans}[s, t] + \text{emit}[i, t]\big).$$

$\operatorname{softmax}_t$ normalises over all tags $t$, for one fixed $s$. There is no `stop`, since the sentence's length is given.

`start` and `trans` hold ordinary weights, not log probabilities. Your `maxent_loss` could train them, with each token's *gold* previous tag as more columns of `inputs`. When tagging, the classifier has to use its own last guess.

This is a **forward** classifier. A **backward** one, with its own weights, starts at the last word and uses the tag on its right. (Neither is related to chapter 4's algorithms.)
"""

# %% [markdown] statement="greedy_classify"
r"""
### Exercise 5: `greedy_classify`

Give each word in turn its most probable tag, and return the path alone, as $n$ tag numbers **in reading order**. `start` is $(K,)$, `trans` is $(K, K)$ and `emit` is $(n, K)$, with $n \ge 1$. There is no `stop`.

Go forward by default; with `backward=True`, begin at the last word. In either direction `start` belongs to the word that you tag first, and `trans[s, t]` scores choosing $t$ when you have just chosen $s$. Scores may be $-\infty$, and in a tie any best tag will do. Write the loop yourself, without `hmmlib.greedy`. (Do you need the softmax, to find the most probable tag?)

For example, take `start = [0, 0]`, `trans = [[2, 0], [0, 2]]`, which rewards repeating a tag, and `emit = [[1, 0], [0, 1]]`. Forward gives `[0, 0]`, and backward gives `[1, 1]`.
"""


# %% answer="greedy_classify"
def greedy_classify(start, trans, emit, backward=False):
    """Return the n tags in reading order, each chosen given the one chosen just before."""
    ### BEGIN SOLUTION
    path, history = [], start
    for row in emit[::-1] if backward else emit:
        path.append(int(np.argmax(history + row)))
        history = trans[path[-1]]
    return path[::-1] if backward else path
    ### END SOLUTION


# %% points=2
check("greedy_classify", greedy_classify, "ordinary")

# %% points=1
check("greedy_classify", greedy_classify, "edge")

# %% [markdown]
r"""
**Predict, then run.** With `token_features`, which direction can get both of our sentences right?
"""

# %%
directions = {"no tags": None, "forward": "forward", "backward": "backward"}
taggers = {name: hmmlib.MaxEntTagger(my_features, way) for name, way in directions.items()}
compare_on(pair, taggers)

# %% [markdown]
r"""
Only forward. It tags *to* by the word before, and *work* by the tag of *to*. Backward meets *work* first, with no clue, and gives the same answer both times. When the clue is on the right, backward wins. Either way, a greedy classifier can never revise a choice.

## The MEMM

Multiply the forward classifier's probabilities along the sentence, and you have a probability for every whole tagging:

$$P(y \mid x) = P(y_0 \mid x, 0) \prod_{i=1}^{n-1} P(y_i \mid y_{i-1}, x, i).$$

This is the **maximum-entropy Markov model**. It has the forward classifier's weights and training, but decoding searches for the best path.
"""

# %%
dependencies(pair.words[0], alt=plots.ALT["dependencies"])

# %% [markdown]
r"""
An arrow from A to B means that B's probability depends on A. The MEMM has the HMM's chain of tags, but the orange arrows are reversed. It gives the words no probability, so one word can be evidence for many tags.

### By hand

*Water plants* may be an instruction (V N) or a strange statement (N V). The table gives $e^{\text{score}}$, so you multiply where the code will add. Each pair has N's number first, then V's.

| word | previous tag | from `start` or `trans` | from `emit` | product | probabilities |
|---|---|---|---|---|---|
| *water* | | (3, 2) | (1, 1) | (3, 2) | (.6, .4) |
| *plants* | N | (1, 6) | (4, 1) | (4, 6) | (.4, .6) |
| *plants* | V | (6, 1) | (4, 1) | (24, 1) | (.96, .04) |

So N V has .6 × .6 = .36, V N has .4 × .96 = .384, N N .24 and V V .016. Greedy takes N and then V. The best path is V N.

Notice that each row has its own normaliser: 10 after N, and 25 after V. So the probability of a step depends on the word as well as on the two tags, and every word after the first needs a $(K, K)$ table of its own.
"""

# %% [markdown] statement="memm_scores"
r"""
### Exercise 6: `memm_scores`

From `start`, `trans` and `emit`, return the **log** probabilities `(first, steps)`:

- `first` has shape $(K,)$, and `first[t]` is $\log P(t \mid x, 0)$;
- `steps` has shape $(n - 1, K, K)$, and `steps[i - 1, s, t]` is $\log P(t \mid s, x, i)$, the step **into** word $i$.

Above, they are the logs of `[.6, .4]` and of `[[[.4, .6], [.96, .04]]]`. For one word, `steps` is empty. Scores may be very large, and some may be $-\infty$, though every row leaves some tag possible.

<details><summary>Hint</summary>

Do one word first. `trans + emit[i]` adds the word's scores to every row of `trans`, which gives the $(K, K)$ table of raw scores, indexed `[s, t]`. Along which axis must its probabilities add up to 1?

</details>
"""


# %% answer="memm_scores"
def memm_scores(start, trans, emit):
    """Return (first, steps): log probabilities of shapes (K,) and (n - 1, K, K)."""
    ### BEGIN SOLUTION
    return hmmlib.log_softmax(start + emit[0]), hmmlib.log_softmax(trans + emit[1:, None, :])
    ### END SOLUTION


# %% points=1
check("memm_scores", memm_scores, "ordinary")

# %% points=1
check("memm_scores", memm_scores, "edge")

# %% [markdown]
r"""
Two paths that reach the same tag at the same word still have the same future, since the words are fixed. So chapter 3's argument holds. With $\delta[i, t]$ the best score of a path that has tag $t$ at word $i$,

$$\delta[0, t] = \text{first}[t], \qquad \delta[i, t] = \max_s \big(\delta[i-1, s] + \text{steps}[i-1, s, t]\big).$$
"""

# %% [markdown] statement="memm_viterbi"
r"""
### Exercise 7: `memm_viterbi`

Return `(path, score)` for the best path, or for any one of them in a tie. `first` and `steps` are arrays as above, so one word has `steps` of shape $(0, K, K)$. Scores may be $-\infty$, and sentences long. You may use `hmmlib.backtrace`. (So that you can redo them by hand, the check's scores are round numbers whose probabilities do not add up to 1.)

<details><summary>Hint</summary>

Begin from your `viterbi_table`. There is no emission to add and no STOP, and `trans` becomes a different table at each word. Take care over $n$: it is not `len(steps)`.

</details>
"""


# %% answer="memm_viterbi"
def memm_viterbi(first, steps):
    """Return (path, score) for the best path."""
    ### BEGIN SOLUTION
    delta = first
    back = np.zeros((len(steps) + 1, len(first)), dtype=int)
    for i, step in enumerate(steps, 1):
        ways_in = delta[:, None] + step  # indexed [previous, next]
        delta, back[i] = ways_in.max(axis=0), ways_in.argmax(axis=0)
    return hmmlib.backtrace(back, int(delta.argmax())), float(delta.max())
    ### END SOLUTION


# %% points=2
check("memm_viterbi", memm_viterbi, "ordinary")

# %% points=1
check("memm_viterbi", memm_viterbi, "edge")

# %% [markdown]
r"""
Now try your decoders on dev sentences. We train a forward and a backward classifier for each of two sets of features. The MEMM reuses the forward one's weights.

**Predict, then run.** Will a neighbouring tag help more when the features are spelling alone, or the wide window?
"""

# %%
classify = yours_or_reference("greedy_classify", greedy_classify)
normalise = yours_or_reference("memm_scores", memm_scores)
decode = yours_or_reference("memm_viterbi", memm_viterbi)
sample = dev if FULL_SIZE else dev[:: math.ceil(len(dev) / 700)]


def tables(model, words):
    """A classifier's start, trans and emit for one sentence."""
    w = model.weights_
    return w.start, w.trans, model.index_.transform([words]) @ w.feature


def greedy_backward(start, trans, emit):
    return classify(start, trans, emit, True)


def best_path(start, trans, emit):
    first, steps = normalise(start, trans, emit)
    return decode(np.asarray(first), np.asarray(steps))[0]


def percent_right(model, decoder):
    paths = [decoder(*tables(model, words)) for words in sample.words]
    guesses = [[model.tags_[int(t)] for t in path] for path in paths]
    return 100 * hmmlib.accuracy(sample.tags, guesses)


# %%
results, forward = {}, {}
for name in ["spelling", "wide window"]:
    plain = models[f"MaxEnt: {name}"]
    forward[name], backward = (
        hmmlib.MaxEntTagger(plain.features, direction, **QUICK).fit(train.words, train.tags)
        for direction in ["forward", "backward"]
    )
    results[name] = {
        "no tags": 100 * plain.score(sample.words, sample.tags),
        "greedy, forward": percent_right(forward[name], classify),
        "greedy, backward": percent_right(backward, greedy_backward),
        "MEMM, Viterbi": percent_right(forward[name], best_path),
    }
pd.DataFrame(results).round(1)

# %% [markdown]
r"""
With spelling alone, the neighbouring tag is the only context, and it helps in either direction. The wide window already sees the neighbouring words, so its four rows are close. Notice too how little Viterbi adds to the forward classifier.

### Transitions that look at the words

In general, a feature is a **feature function** $f_j(y_{i-1}, y_i, x, i)$ of both tags, the whole sentence and the position. Here $j$ is its number, and $w_j$ its weight:

$$P(t \mid s, x, i) = \operatorname{softmax}_t \Big( \sum_j w_j \, f_j(s, t, x, i) \Big).$$

Our model is a special case. The features behind `emit` ignore $s$, and those behind `trans` ignore the words. None can say "$s$ is a singular noun *and* this word ends in *s* *and* $t$ is a verb".

English needs such features, because a singular noun takes a verb with *-s*, and a plural noun one without. *Sport matters* and *sports matter* ("are important") end in a verb (V). So *sport matter* and *sports matters* ("topics") must end in a noun (N). We tag the first word as singular (SG) or plural (PL), and train on all four with your `maxent_loss`. Each feature name below gets a weight for every $t$, so that a name and a tag together are one $f_j$.

**Predict, then run.** Can the `separate` features get all four right?
"""

# %%
phrases = {("sport", "matters"): ["SG", "V"], ("sports", "matter"): ["PL", "V"],
           ("sport", "matter"): ["SG", "N"], ("sports", "matters"): ["PL", "N"]}
tagset = ["SG", "PL", "N", "V"]


def separate(s, words, i):
    return [f"word={words[i]}", f"previous tag={s}"]


def joined(s, words, i):
    return [*separate(s, words, i), f"previous tag={s} and word={words[i]}"]


def train_memm(features):
    """Return a function from a list of contexts (s, words, i) to log P(t | each context)."""
    index = hmmlib.FeatureIndex(lambda contexts: [features(*context) for context in contexts])
    seen = [(s, words, i) for words, y in phrases.items() for i, s in enumerate(["START", y[0]])]
    inputs = index.fit_transform([seen]).toarray()
    gold = [tagset.index(t) for y in phrases.values() for t in y]
    weights = np.zeros((inputs.shape[1], len(tagset)))
    for _ in range(200):
        weights -= 0.5 * np.asarray(loss_and_gradient(weights, inputs, gold, 0.01)[1])
    return lambda contexts: hmmlib.log_softmax(index.transform([contexts]) @ weights)


# %%
table = {words: {"gold": " ".join(y)} for words, y in phrases.items()}
for features in (separate, joined):
    log_p = train_memm(features)
    for words in phrases:
        first = log_p([("START", words, 0)])[0]
        step = log_p([(s, words, 1) for s in tagset])  # this word's own (K, K) table
        path, score = decode(first, np.array([step]))
        guess = " ".join(tagset[int(t)] for t in path)
        table[words][features.__name__] = f"{guess}, P = {np.exp(score):.2f}"
pd.DataFrame(table.values(), [" ".join(words) for words in table])

# %% [markdown]
r"""
The `separate` features can only guess, with a probability near one half. After SG, *matters* must be V and *matter* N, and after PL it is the opposite. No sum of a weight for the tag and a weight for the word can do that. The `joined` features get all four, and your `memm_viterbi` needed no change. The cost is up to $K$ times as many weights, each seen less often, so we keep the special case.

### Beam search

If features looked at *all* the earlier tags, as a neural text generator looks at all its earlier words, no two paths would have the same future, and Viterbi could not merge them. The usual compromise is **beam search**: after every word (also the first), keep only the `width` best paths so far, and extend only those.
"""

# %% [markdown] statement="beam_search"
r"""
### Exercise 8: `beam_search` †

Return `(path, score)` for the best path that survives to the end. `first` and `steps` are as for `memm_viterbi`, and `width` is at least 1; it may be more than the number of paths. Paths compete by their whole score so far, *whatever tag they end in*, so the beam may hold several with the same last tag. You need not handle ties.

On *water plants*, width 1 gives N V, and width 2 gives V N.

<details><summary>Hint</summary>

Keep a list of `(path, score)` pairs. At each word, extend every one of them by every tag, sort them all by score, and cut the list to `width`. (Chapter 3's `k_best` kept a list for each tag. Here there is just one.)

</details>
"""


# %% answer="beam_search"
def beam_search(first, steps, width):
    """Return (path, score) for the best path that a beam of this width finds."""
    ### BEGIN SOLUTION
    def best(pairs):
        return sorted(pairs, key=lambda pair: pair[1], reverse=True)[:width]

    tags = range(len(first))
    beam = best(([t], first[t]) for t in tags)
    for step in steps:
        beam = best(([*path, t], score + step[path[-1], t]) for path, score in beam for t in tags)
    return beam[0]
    ### END SOLUTION


# %% points=2
check("beam_search", beam_search, "ordinary")

# %% points=1
check("beam_search", beam_search, "edge")

# %% [markdown]
r"""
**Predict, then run.** With 17 tags, a sentence of 15 words has $17^{15}$ paths. How wide must the beam be to find the best one nearly every time? (We use the MEMM with spelling features.)
"""

# %%
search = yours_or_reference("beam_search", beam_search)
chosen = [words for words in sample.words if 5 <= len(words) <= 20][:100]
sentences = [hmmlib.memm_scores(*tables(forward["spelling"], words)) for words in chosen]
best = [decode(*scores)[1] for scores in sentences]
widths = [1, 2, 3, 4, 6, 8]
found = [
    100 * np.mean(np.isclose([search(*scores, width)[1] for scores in sentences], best))
    for width in hmmlib.progress(widths, "beams")
]
plots.lines(widths, {"beam": found}, xlabel="width of the beam",
            ylabel="best path found (% of sentences)", alt=plots.ALT["beam"])

# %% [markdown]
r"""
Width 1 is the greedy classifier. Two or three paths are nearly as good as all of them. But a beam does not tell you when it has made a search error.

## Label bias

Exact search cannot correct a model error, and the MEMM has a typical one. Here is a language of two sentences: *water flows* (N V) is three quarters of the data, and *water roses* (V N, "give water to roses") is the rest. Only the second word can tell you the tag of the first.

Suppose that an MEMM has learned this perfectly from features of the current word. At *water* it says N .75 and V .25. N → N and V → V never occur, so they score $-\infty$. Now give it *water roses*, with a very high score for N at *roses*.

| after | tags that can follow | so the step has probability | and the path has |
|---|---|---|---|
| N | V alone | 1, however badly *roses* fits V | N V: .75 × 1 = **.75** |
| V | N alone | 1, however well *roses* fits N | V N: .25 × 1 = .25 |

The probabilities of the next tag **must add up to 1, whatever the word**. So the answer is N V, with *roses* as a verb.

**Predict, then run.** We raise the score of N at *roses*, and ask for the probability that *water* is a verb. For comparison, we also add up the *same raw scores* along each path, and normalise only once, over whole paths, as chapter 4's `posteriors` does. What shape has each line?
"""

# %%
start, trans = np.log([0.75, 0.25]), np.array([[-np.inf, 0], [0, -np.inf]])  # the tags are N and V
strengths = np.arange(0, 6.5, 0.5)
is_verb = {"normalised at each word (MEMM)": [], "normalised once": []}
for strength in strengths:
    emit = np.array([[0, 0], [strength, 0]])
    first, steps = map(np.asarray, normalise(start, trans, emit))
    paths = np.exp(first[:, None] + steps[0])  # indexed [tag of water, tag of roses]
    is_verb["normalised at each word (MEMM)"].append(paths[1].sum())
    is_verb["normalised once"].append(hmmlib.posteriors(start, trans, emit, np.zeros(2))[0][0, 1])

plots.lines(strengths, is_verb, xlabel="score of N at 'roses'",
            ylabel="probability that 'water' is a verb", alt=plots.ALT["evidence"])

# %% [markdown]
r"""
The MEMM's line is flat. Normalising at each word, which is called **local normalisation**, has cancelled the evidence. Normalising once keeps the evidence. If N scores $c$ at *roses*, N V has $.75$ and V N has $.25 \, e^c$, so V N wins when $c > \log 3 = 1.1$.

The effect does not need scores of $-\infty$. Go back to *water plants*, where *water* is N with .6 and V with .4. Unless features look ahead, the next word cannot change these marginals. It can only divide them: .6 into .24 + .36, and .4 into .384 + .016. That can change the best path: V N won because V has only one likely next tag. So an MEMM favours tags with few likely next tags, whether or not the words fit. This is **label bias**.

Now we train three models on *water flows* and *water roses*.
"""

# %%
water = hmmlib.Corpus([["water", "flows"], ["water", "roses"]], [["N", "V"], ["V", "N"]])
rivals = {
    "HMM": hmmlib.HMM(),
    "MEMM, word alone": hmmlib.MEMM(hmmlib.word_features),
    "MEMM, window": hmmlib.MEMM(my_features),
}
compare_on(water, rivals, copies=(75, 25))

# %% [markdown]
r"""
The MEMM that sees only the current word calls *water* a noun both times. The HMM does not, since a verb is very unlikely to emit *roses*, and that lowers the whole path's probability.

The window fixes this case, because `next=roses` brings the evidence to the word that needs it. That is why MEMMs with good features tag well in practice. But move the clue beyond the window, and label bias is back. Chapter 8 tests it on synthetic data.

## Questions
"""

# %% [markdown] statement="q_bias_gradient"
r"""
**Question 1.** A classifier has 5 tags, and all its weights are 0. It is trained on 100 tokens, of which 40 are nouns. What is the gradient of the loss for the weight that joins `bias` to NOUN? Return a number.
"""


# %% answer="q_bias_gradient"
def q_bias_gradient():
    ### BEGIN SOLUTION
    return -20
    ### END SOLUTION


# %% points=1
check("q_bias_gradient", q_bias_gradient)

# %% [markdown] statement="q_copied_feature"
r"""
**Question 2.** A classifier has been trained to its lowest loss, with no regularisation. By accident you add an exact copy of the `capital` feature under another name, and train it again in the same way. What happens to its probabilities?

- **a.** They become more extreme, since capitals now count twice.
- **b.** They no longer add up to 1, since the features are not independent.
- **c.** They fit the training data better, since there are more weights.
- **d.** They stay the same.
"""


# %% answer="q_copied_feature"
def q_copied_feature():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_copied_feature", q_copied_feature)

# %% [markdown] statement="q_later_evidence"
r"""
**Question 3.** An MEMM's features look only at the current word. For a sentence of ten words, you add up $P(y \mid x)$ over all the paths that begin with tag $t$. Which words can affect that sum?

- **a.** Only the first.
- **b.** Only the first two.
- **c.** All ten.
- **d.** None of them.
"""


# %% answer="q_later_evidence"
def q_later_evidence():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_later_evidence", q_later_evidence)

# %% [markdown] statement="w_three_remedies"
r"""
**Written question** (3 points). The MEMM with the word alone gets *water roses* wrong. Three remedies are proposed: (a) train it on a thousand times as much of the same data; (b) replace Viterbi by a very wide beam; (c) train and run it from right to left. Say for each whether it fixes this sentence, and why. If a remedy works, give a pair of two-word sentences on which it fails.
"""

# %% [markdown] written="w_three_remedies" points=3
r"""
**Model answer.** (a) No. More data only makes the local probabilities more exact: N has .75 at *water*, and the two paths that begin with N share that .75 whatever the second word is, so one of them beats V's .25. The fault lies in normalising at each word, and not in the estimates.

(b) No. Viterbi already finds the model's best path, and a beam can at most find the same one. This is a model error, not a search error.

(c) Yes. Going backward it meets *roses* first and tags it N, and the tag before N is always V. But the flaw has only changed sides. Take *rivers flow* (N V) and, much less often, *restrict flow* (V N). The backward model must divide its probability at *flow* before it has seen the first word, and so it gives *flow* its commoner tag both times.

**Marking scheme.** 1 point: more data does not help, because each step's probabilities add up to 1 whatever the word. 1 point: a beam cannot beat exact search; the error is the model's. 1 point: going backward fixes this case, with a mirrored pair in which the last word is ambiguous and the first decides.
"""

# %% [markdown]
r"""
## Recap

- A **discriminative** model learns $P(y \mid x)$. It need not predict the words, so its **features** may overlap and may look anywhere.
- A **log-linear model** takes the softmax of `inputs @ weights`. The gradient of its cross-entropy is **expected minus observed** counts. **Regularisation** limits overfitting.
- An **MEMM** multiplies the probabilities of a classifier whose features, $f_j(y_{i-1}, y_i, x, i)$, see the previous tag. Viterbi decodes it exactly, and beam search approximately.
- An MEMM is **locally normalised**, so a later word cannot change an earlier tag's marginal, unless features look ahead to it. The result is **label bias**.

The remedy is to keep the features and normalise once, over all paths, with chapter 4's forward algorithm. That is the conditional random field of chapter 6.

**Key terms:** discriminative model, feature, feature template, feature function, softmax, log-linear model, multinomial logistic regression, conditional likelihood, cross-entropy, regularisation, gradient descent, learning rate, convex, minibatch, epoch, overfitting, MEMM, beam search, local normalisation, label bias. See the [glossary](glossary.md).

## History and readings

Adwait Ratnaparkhi brought log-linear models to part-of-speech tagging in 1996. His tagger was an MEMM, though that name comes from McCallum, Freitag and Pereira in 2000. A year later, Lafferty, McCallum and Pereira gave label bias as the reason to replace it by the model of chapter 6.

In Jurafsky and Martin's [*Speech and Language Processing*](https://web.stanford.edu/~jurafsky/slp3/) (3rd edition draft), read the chapter "Logistic Regression". Then read "Features in a CRF POS Tagger", in the chapter "Sequence Labeling for Parts of Speech and Named Entities": those features suit an MEMM too. Their *short word shape* is our word shape.

- Ratnaparkhi (1996), "A Maximum Entropy Model for Part-Of-Speech Tagging", *EMNLP*. The source of many of the spelling features that taggers use for unknown words.
- McCallum, Freitag and Pereira (2000), "Maximum Entropy Markov Models for Information Extraction and Segmentation", *ICML*. Each previous tag has a classifier of its own, so every transition looks at the input. The task is to divide lists of frequently asked questions into their parts.
- Andor and others (2016), "Globally Normalized Transition-Based Neural Networks", *ACL*. Label bias is still there when the classifier is a neural network.
"""
