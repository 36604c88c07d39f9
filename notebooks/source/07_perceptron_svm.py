# %% [markdown]
r"""
# 7. The perceptron and the SVM: learning from mistakes

The CRF of chapter 6 learns by comparing the gold path with every other path at once. How far can you get with just *one* rival path, and no probabilities at all? Nearly all the way, with a learning rule of three lines that needs only Viterbi.

By the end of this chapter you will be able to

- derive the **structured perceptron** from the CRF's update, and train a tagger with it;
- say why its weights never settle, and fix that by **averaging**;
- ask for a **margin**, and find the path that most violates it by **loss-augmented decoding**;
- prove that the **hinge loss** is an upper bound on the number of wrong tags, and minimise it, which is the **structured SVM**;
- choose among the five models of this course.
"""

# %% setup="setup"
import numpy as np

import hmmlib
from hmmlib import Weights
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
import inspect
import time
from collections import Counter

import pandas as pd

from hmmlib import plots
from hmmlib.plots.margins import loss_curves, path_margins, path_probabilities

FULL_SIZE = False  # True gives the closing comparison the whole corpus, and takes a minute or two

train, dev, test = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
## Likely is not the same as right

As in chapter 6, a sentence $x$ has $n$ words, and `inputs`, of shape $(n, F)$, holds the $F$ features of each. A path $y$ gives each word one of $K$ tags. Its **global feature vector** $\phi(x, y)$ counts how often it uses each weight, and its score is

$$\text{score}(y) = w \cdot \phi(x, y).$$

The weights $w$ are a `Weights`: the four tables `start`, `trans`, `feature` and `stop`. As before, $y^*$ is the gold path (`gold` in code). We write $\hat y$ for the path with the highest score, which Viterbi finds. The sentence stays the same within each formula, so we shorten $\phi(x, y)$ to $\phi(y)$.

Our example is *ducks eat plants*, with two tags, N (0) and V (1), and the gold path N V N. There are two features, "ends in *s*" and "is the word *eat*". Below are two sets of weights for it. The *timid* ones slightly prefer the right tag at every word. The *bold* ones are sure that tags alternate, and slightly prefer to begin with a verb.

**Predict, then run.** A CRF is trained to give the gold path a high probability. Which weights does it like better? Which would you rather tag with?
"""

# %%
words, names = ["ducks", "eat", "plants"], ["N", "V"]
inputs = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 0.0]])  # columns: ends in s, is "eat"
gold = [0, 1, 0]


def spell(path):
    return " ".join(names[t] for t in path)


zero = Weights.zeros(n_features=2, n_tags=2)
timid = zero._replace(feature=np.array([[0.2, 0], [0, 0.2]]))  # `zero`, with one new table
bold = zero._replace(start=np.array([0, 0.2]), trans=np.array([[0, 2.0], [2.0, 0]]))

for name, w in [("timid", timid), ("bold", bold)]:
    p_gold = np.exp(hmmlib.crf_log_likelihood(w, inputs, gold))
    best, _ = hmmlib.viterbi(*w.trellis(inputs))
    print(f"{name:6} P(gold) = {p_gold:.2f}   best path: {spell(best)}")

# %% [markdown]
r"""
The bold weights give the gold path twice the probability, so the CRF prefers them. And they get *every word wrong*, while the timid ones get every word right.

With enough features and data, a CRF mostly avoids such traps. But likelihood is only a substitute for what we want. It never asks which path *wins*, nor *how wrong* the winner is. The perceptron asks the first question, and the SVM both.

## From every rival to one

The CRF's gradient is observed counts minus expected counts. With a learning rate of 1 and no regularisation, its update is

$$w \leftarrow w + \phi(y^*) - \sum_y P(y \mid x)\, \phi(y).$$

Every path is a rival, in proportion to its probability. Now multiply all the weights by some large number. No path changes its place in the ranking, but the gaps grow, and $P(y \mid x) \propto e^{\text{score}(y)}$ exaggerates gaps. Here are the weights that we shall work with by hand, and the probabilities that they give at three scales.

| | N | V |
|---|---|---|
| `trans`, from N | 0 | 1 |
| `trans`, from V | 0 | 1 |
| `feature`, ends in *s* | 0.5 | 0 |
| `feature`, is *eat* | 0 | 1 |
| `start` and `stop` | 0 | 0 |
"""

# %%
toy = zero._replace(trans=np.array([[0, 1.0], [0, 1.0]]), feature=np.array([[0.5, 0], [0, 1.0]]))

paths, scores = zip(*hmmlib.all_paths(*toy.trellis(inputs)))
probabilities = {
    f"weights × {scale}": np.exp(hmmlib.log_softmax(scale * np.array(scores)))
    for scale in (1, 3, 15)
}
path_probabilities([spell(path) for path in paths], scores, probabilities, alt=plots.ALT["scaling"])

# %% [markdown]
r"""
The best path, N V V, takes all the probability, and the sum over paths shrinks to one term. What is left is the **structured perceptron**:

$$w \leftarrow w + \phi(y^*) - \phi(\hat y).$$

Tag the sentence. Add 1 to each weight for every time the gold path uses it, and take 1 away for every time your own answer did. If your answer was right, the two cancel and nothing changes. This is what the colleague proposed at the end of chapter 6, and what hard EM did in chapter 4: the counts of the best path stand in for the expected counts.

### By hand

The gold path N V N scores $0.5 + 1 + 1 + 0 + 0.5 = 3$ (*ducks*, N→V, *eat*, V→N, *plants*). N V V scores $0.5 + 1 + 1 + 1 + 0 = 3.5$, and wins.

| weight | $\phi$(N V N) | $\phi$(N V V) | change | old → new |
|---|---|---|---|---|
| start on N | 1 | 1 | | 0 |
| N→V | 1 | 1 | | 1 |
| V→N | 1 | 0 | +1 | 0 → 1 |
| V→V | 0 | 1 | −1 | 1 → 0 |
| ends in *s*, N | 2 | 1 | +1 | 0.5 → 1.5 |
| ends in *s*, V | 0 | 1 | −1 | 0 → −1 |
| is *eat*, V | 1 | 1 | | 1 |
| stop on N | 1 | 0 | +1 | 0 → 1 |
| stop on V | 0 | 1 | −1 | 0 → −1 |

Whatever the two paths share cancels, so only the weights around the mistake change. The gold path's **lead** is its score minus the rival's. It was −0.5, and is now $7 - 1.5 = 5.5$, which is 6 more.

Write $\Delta = \phi(y^*) - \phi(\hat y)$ for the change. The lead was $w \cdot \Delta$, and is now $(w + \Delta) \cdot \Delta = w \cdot \Delta + \|\Delta\|^2$, where $\|\Delta\|^2$ is the sum of the squares of the changes, here 6. So an update never reduces the lead over this rival.
"""

# %% [markdown] statement="perceptron_update"
r"""
### Exercise 1: `perceptron_update`

Return the new `Weights` after one sentence. `inputs` is an $(n, F)$ array, whose entries may be any numbers, and `gold` is a list of $n$ tag numbers. You may use these:

| call | gives |
|---|---|
| `len(weights.start)` | $K$, the number of tags |
| `weights.trellis(inputs)` | `(start, trans, emit, stop)` |
| `hmmlib.viterbi(start, trans, emit, stop)` | `(path, score)` |
| `hmmlib.feature_vector(inputs, path, n_tags)` | $\phi$(path), as a `Weights` |
| `a.plus(b)`, `a.plus(b, c)`, `a.times(c)` | $a + b$, $\;a + c\,b$ and $c\,a$, as new `Weights` |

Three rules hold for the whole chapter. A sentence has at least one word. If several paths tie for best, as they all do when the weights are zero, any of them will do. And leave your arguments unchanged.
"""


# %% answer="perceptron_update"
def perceptron_update(weights, inputs, gold):
    """Return the Weights after one perceptron update on one sentence."""
    ### BEGIN SOLUTION
    K = len(weights.start)
    rival, _ = hmmlib.viterbi(*weights.trellis(inputs))
    raised = weights.plus(hmmlib.feature_vector(inputs, gold, K))
    return raised.plus(hmmlib.feature_vector(inputs, rival, K), -1)
    ### END SOLUTION


# %% points=3
check("perceptron_update", perceptron_update, "ordinary")

# %% points=1
check("perceptron_update", perceptron_update, "edge")

# %% [markdown]
r"""
## Your perceptron at work

That function is a whole learning algorithm: start from zero, and call it on one sentence after another. Updating after each example is called **online learning**. Your function copies every weight at every call, so we use just 300 sentences and their 800 commonest spelling features. An **example** is a pair `(inputs, gold)`.
"""

# %%
def sample(corpus, size):
    """At most `size` sentences, evenly spread."""
    return corpus[:: max(1, len(corpus) // size)][:size]


few = sample(train, 300)
counts = Counter(
    name for sentence in few.words for token in hmmlib.spelling_features(sentence) for name in token
)
index = hmmlib.FeatureIndex(hmmlib.spelling_features, [name for name, _ in counts.most_common(800)])
tagset = sorted({tag for row in train.tags + dev.tags for tag in row})


def encode(corpus):
    return [
        (index.transform([x]).toarray(), [tagset.index(tag) for tag in y])
        for x, y in zip(corpus.words, corpus.tags)
    ]


def percent_right(weights, examples):
    guesses = [hmmlib.viterbi(*weights.trellis(x))[0] for x, _ in examples]
    return 100 * hmmlib.accuracy([y for _, y in examples], guesses)


examples, dev_examples = encode(few), encode(sample(dev, 130))
blank = Weights.zeros(len(index.names), len(tagset))

# %% [markdown]
r"""
**Predict, then run.** We train for four epochs, and measure the accuracy on dev sentences after every 50 steps. Each update moves the weights the right way for its sentence. Will the accuracy rise every time?
"""

# %%
update = yours_or_reference("perceptron_update", perceptron_update)

stream = examples * 4
learned, checkpoints, seen, curve = blank, [blank], [], []
for step, (x, y) in enumerate(hmmlib.progress(stream, "training"), 1):
    learned = update(learned, x, y)
    if step % 50 == 0:
        checkpoints.append(learned)
        seen.append(step)
        curve.append(percent_right(learned, dev_examples))

plots.lines(seen, {"perceptron": curve}, xlabel="sentences seen",
            ylabel="% of dev words right", alt=plots.ALT["perceptron curve"])

# %% [markdown]
r"""
It learns fast, and then jumps up and down: fifty more sentences can lower the accuracy by several percentage points. The learning rate never falls, and each update considers only the latest sentence. The result depends on where you happen to stop.

### Does it ever converge? (optional)

It does if the data allow it. Suppose that some weights $u$, with the norm $\|u\| = \sqrt{u \cdot u} = 1$, give the gold path a lead of at least $d > 0$ over every other path in every training sentence. Such data are **linearly separable**. Suppose too that every update has $\|\Delta\| \le R$. Then the perceptron, starting from zero, makes at most $R^2 / d^2$ mistakes (wrongly tagged sentences), however many paths there are. This is the **perceptron convergence theorem**.

<details><summary>Why (three steps)</summary>

1. Each mistake adds $u \cdot \Delta \ge d$ to $u \cdot w$. After $m$ mistakes, $u \cdot w \ge md$.
2. At a mistake the rival scored the same or more, so $w \cdot \Delta \le 0$, and $\|w + \Delta\|^2 = \|w\|^2 + 2\, w \cdot \Delta + \|\Delta\|^2 \le \|w\|^2 + R^2$. After $m$ mistakes, $\|w\| \le R\sqrt{m}$.
3. A dot product is at most the product of the norms, so $u \cdot w \le \|w\|$. Hence $md \le R\sqrt{m}$, or $m \le R^2 / d^2$.

</details>

## Averaging

In a real corpus, the same features in the same context can have different tags. Then no weights get every sentence right, and the updates go on for ever.

Take the smallest case. A one-word sentence with a single feature occurs four times, tagged N, N, N and V. Suppose that N's lead over V starts at 3. An update adds 1 to three weights of one tag (start, feature and stop), and subtracts 1 from three of the other, so the lead changes by 6.

| | epoch 1 | | | | epoch 2 | | | |
|---|---|---|---|---|---|---|---|---|
| gold tag | N | N | N | V | N | N | N | V |
| mistake? | | | | yes | yes | | | yes |
| N's lead afterwards | 3 | 3 | 3 | −3 | 3 | 3 | 3 | −3 |

Stop after any epoch and your tagger says V, which is wrong three times in four. Yet the perceptron held good weights *most of the time*. So take the mean of the weights over time. With $w^{(j)}$ for all the weights after step $j$, and $T$ steps in all, the **averaged perceptron** tags with

$$\bar w = \frac{1}{T} \sum_{j=1}^{T} w^{(j)}.$$

Here the mean lead is 1.5, and N wins. The mean includes **every step, whether or not it changed anything**, so weights that last longer have more influence. A mean over only the ends of epochs would give −3, and one over only the mistakes −1.
"""

# %% [markdown] statement="averaged_weights"
r"""
### Exercise 2: `averaged_weights`

Starting from `weights`, run the perceptron over `examples`, a list of `(inputs, gold)` pairs, in order, for `epochs` epochs. Return one `Weights`: the mean of the $T$ sets of weights that you have *after* each sentence. $T$ is `epochs * len(examples)`, and at least 1. The starting weights are not one of the $T$ terms, and training always goes on from the latest weights, never from the mean.

Call your own `perceptron_update` or `hmmlib.perceptron_update`. No paths tie in the checks. For the table above, starting from `feature = [[3, 0]]` and zeros elsewhere, the answer has `feature = [[2.75, 0.25]]`, and `[-0.25, 0.25]` for both `start` and `stop`.

<details><summary>Hint</summary>

You need not keep all $T$ sets of weights. Keep two: the current ones, and a running sum. `weights.times(0)` makes zeros of the right shapes.

</details>
"""


# %% answer="averaged_weights"
def averaged_weights(weights, examples, epochs):
    """Train a perceptron, and return the mean of its Weights after every sentence."""
    ### BEGIN SOLUTION
    running_sum = weights.times(0)
    for _ in range(epochs):
        for inputs, gold in examples:
            weights = hmmlib.perceptron_update(weights, inputs, gold)
            running_sum = running_sum.plus(weights)
    return running_sum.times(1 / (epochs * len(examples)))
    ### END SOLUTION


# %% points=3
check("averaged_weights", averaged_weights, "ordinary")

# %% points=1
check("averaged_weights", averaged_weights, "edge")

# %% [markdown]
r"""
**Predict, then run.** Now we repeat that run, and test the mean of all the weights so far, the poor early ones included. Will its curve end below the first one, or above it?
"""

# %%
average = yours_or_reference("averaged_weights", averaged_weights)

# Average each block of 50 steps. The mean of those means is the mean over every step so far.
sum_of_means, averaged_curve = blank, []
for w, step in zip(checkpoints, seen):
    sum_of_means = sum_of_means.plus(average(w, stream[step - 50 : step], 1))
    averaged = sum_of_means.times(50 / step)
    averaged_curve.append(percent_right(averaged, dev_examples))

plots.lines(seen, {"latest weights": curve, "averaged weights": averaged_curve},
            xlabel="sentences seen", ylabel="% of dev words right", alt=plots.ALT["averaging"])

# %% [markdown]
r"""
Above it, and far smoother. Each set of weights fits its last few sentences too closely, and in the mean these errors cancel. Averaging costs so little that "the perceptron", in a tagger, nearly always means the averaged one.

> **A good place to stop.** You have a complete perceptron tagger. The second half builds the SVM.

## Winning is not enough

The perceptron stops learning from a sentence as soon as the gold path wins, however narrowly, and a narrow win may not survive on new text. We should ask for a safe lead, called a **margin**.

How large? A rival with many wrong tags should be kept further away than a rival with one. So count the wrong tags. This is the **Hamming loss**:

$$\text{loss}(y, y^*) = \text{the number of positions } i \text{ where } y_i \ne y^*_i.$$

(The **0/1 loss**, by contrast, is 1 for any wrong path.) For each path we set a **margin constraint**, that the gold path must beat it by its loss:

$$\text{score}(y^*) \ge \text{score}(y) + \text{loss}(y, y^*) \quad \text{for every } y.$$

Score plus loss is a path's **augmented score**: each rival gains one point for each wrong tag. The amount by which the highest augmented score beats the gold path is the **structured hinge loss**:

$$H = \max_y \big(\text{score}(y) + \text{loss}(y, y^*)\big) - \text{score}(y^*).$$

The max includes the gold path, whose loss is 0. So $H$ is never negative, and it is 0 exactly when every constraint is met. We now have two kinds of loss. A *task loss*, such as Hamming, compares two paths. A *training loss*, such as $H$ or cross-entropy, is what we minimise.

### By hand

Go back to the toy weights, before the update.

| path | score | Hamming loss |
|:--|--:|--:|
| N N N | 1 | 1 |
| N N V | 1.5 | 2 |
| **N V N** | **3** | **0** |
| N V V | 3.5 | 1 |
| V N N | 0.5 | 2 |
| V N V | 1 | 3 |
| V V N | 2.5 | 1 |
| V V V | 3 | 2 |

Add the two numbers in each row. Which path has the highest augmented score, and what is $H$? Then run the cell.
"""

# %%
path_margins(names, toy.trellis(inputs), gold)

# %% [markdown]
r"""
Every bar that passes the dashed line violates its constraint. Viterbi's path, N V V, reaches 4.5. But the **most violated constraint** belongs to V V V, which scores less but is more wrong, and reaches 5. The hinge loss is the striped part beyond the line, $5 - 3 = 2$. That is the whole bar only because V V V ties with the gold path.

### Loss-augmented decoding

That was a max over all $K^n$ paths, which we cannot list for a real sentence. But the Hamming loss is a sum with one term for each word, and each term depends only on that word's tag. The emission scores make the same kind of sum, so put the two together:

$$\sum_i \text{emit}[i, y_i] + \text{loss}(y, y^*) = \sum_i \big(\text{emit}[i, y_i] + [\![ y_i \ne y^*_i ]\!]\big),$$

where $[\![ \cdot ]\!]$ is again 1 if what it holds is true, and 0 if not. An augmented score is therefore an ordinary score in a slightly different trellis, which Viterbi can search. This is **loss-augmented decoding**, and it finds the *loss-augmented path*. It needs the gold path, so it is used only in training: to tag new text, you run plain Viterbi.
"""

# %% [markdown] statement="loss_augmented_viterbi"
r"""
### Exercise 3: `loss_augmented_viterbi`

Return `(path, augmented_score)`: the path with the highest score plus Hamming loss, and that sum. For the toy it is `([1, 1, 1], 5.0)`. The four arrays are as in chapter 3, and may hold `-inf`, but the gold path is always possible. You may call `hmmlib.viterbi`.

<details><summary>Hint</summary>

Build an $(n, K)$ table that says what each cell adds to the loss. For the toy its rows are `[0, 1]`, `[1, 0]` and `[0, 1]`. Take care that `emit += ...` would change the caller's array.

</details>
"""


# %% answer="loss_augmented_viterbi"
def loss_augmented_viterbi(start, trans, emit, stop, gold):
    """Return (path, augmented_score) for the path with the highest score plus Hamming loss."""
    ### BEGIN SOLUTION
    loss = np.ones(emit.shape)
    loss[np.arange(len(gold)), gold] = 0
    return hmmlib.viterbi(start, trans, emit + loss, stop)
    ### END SOLUTION


# %% points=2
check("loss_augmented_viterbi", loss_augmented_viterbi, "ordinary")

# %% points=1
check("loss_augmented_viterbi", loss_augmented_viterbi, "edge")

# %% [markdown] statement="structured_hinge"
r"""
### Exercise 4: `structured_hinge`

Return $H$, a single number, for the same arguments. You may call `hmmlib.path_score(start, trans, emit, stop, path)`, and your own `loss_augmented_viterbi` or the library's.
"""


# %% answer="structured_hinge"
def structured_hinge(start, trans, emit, stop, gold):
    """Return how far the highest score plus Hamming loss stands above the gold path's score."""
    ### BEGIN SOLUTION
    _, augmented_score = hmmlib.loss_augmented_viterbi(start, trans, emit, stop, gold)
    return augmented_score - hmmlib.path_score(start, trans, emit, stop, gold)
    ### END SOLUTION


# %% points=2
check("structured_hinge", structured_hinge, "ordinary")

# %% points=1
check("structured_hinge", structured_hinge, "edge")

# %%
hinge = yours_or_reference("structured_hinge", structured_hinge)
for name, w in [("timid", timid), ("bold", bold)]:
    print(f"{name:6} hinge loss = {hinge(*w.trellis(inputs), gold):.1f}")

# %% [markdown]
r"""
Lower is better, so unlike the likelihood, the hinge loss prefers the weights that got our opening sentence right. It is still above 0, since they win by too little.

### The hinge loss bounds the errors

What we really want to minimise is $\text{loss}(\hat y, y^*)$, the number of tags that Viterbi gets wrong. But that number moves in jumps. It nearly always stays the same when a weight changes a little, so its gradient is useless. We minimise $H$ in its place, as a **surrogate loss**, and that comes with a guarantee.

**Claim.** For any weights and any sentence, $H \ge \text{loss}(\hat y, y^*)$.

**Proof.** A max over all paths is at least its value at any one path, so take $\hat y$. Then use the fact that no path outscores $\hat y$, not even the gold one:

$$\begin{aligned}
H &= \max_y \big(\text{score}(y) + \text{loss}(y, y^*)\big) - \text{score}(y^*) \\
&\ge \text{score}(\hat y) + \text{loss}(\hat y, y^*) - \text{score}(y^*) && \text{the max is at least this term} \\
&\ge \text{loss}(\hat y, y^*) && \text{because } \text{score}(\hat y) \ge \text{score}(y^*). \quad \blacksquare
\end{aligned}$$

In the toy the three lines read $2 \ge 1.5 \ge 1$. So $H$ is an **upper bound** on the errors: bring it down to 100 on a corpus, and at most 100 tags in that corpus are wrong. The proof used nothing about Hamming, so it holds for any task loss.

Here is the bound for one word with two tags. We also draw the CRF's training loss, $-\log P(y^* \mid x)$, and the **perceptron loss**, $\text{score}(\hat y) - \text{score}(y^*)$, which is $H$ with no margin.
"""

# %%
losses = {
    "SVM: hinge loss": lambda lead: np.maximum(0, 1 - lead),
    "CRF: −log P(gold)": lambda lead: np.log(1 + np.exp(-lead)),
    "perceptron loss": lambda lead: np.maximum(0, -lead),
}
loss_curves(losses, alt=plots.ALT["losses"])

# %% [markdown]
r"""
The top of the grey block is the number of wrong tags. The hinge loss, which bends like the hinge of a door, is never below it. The other two sometimes are, though the CRF's would not be with logs to base 2. The CRF's loss never reaches zero, so a CRF learns a little from every sentence.

## The structured SVM

There is a useless way to meet the constraints. If the gold path wins at all, multiply the weights by a thousand: its lead grows, though the tagger is no better. A margin must be compared with the size of the weights. So we add the L2 regulariser of chapter 5. With $\lambda'$ for one sentence's share of the regularisation strength (`l2` in code), each sentence's objective is

$$H + \frac{\lambda'}{2} \|w\|^2.$$

Training for wide margins with small weights is **max-margin** learning, and the model is a structured **support vector machine**, or SVM. The *support vectors* are the sentences in which some rival's constraint is violated, or only just met: they alone decide the solution.

Papers often allow each sentence a **slack**, and require $\text{score}(y^*) \ge \text{score}(y) + \text{loss}(y, y^*) - \text{slack}$ for every $y$. They minimise $C \times \text{slack} + \frac{1}{2}\|w\|^2$. This is the same problem, with $C = 1/\lambda'$, since the smallest possible slack is $H$.

Now for the gradient. Call the loss-augmented path $\tilde y$. As long as that path stays the same,

$$H = w \cdot \phi(\tilde y) + \text{loss}(\tilde y, y^*) - w \cdot \phi(y^*),$$

which is linear in $w$, with the gradient $\phi(\tilde y) - \phi(y^*)$. So each path gives a linear function, and $H$ is their max, which is convex. Where two paths tie, $H$ has a corner, as in the last figure. A corner has no single gradient, so we use either path's, which is called a **subgradient**. One step may raise the objective, but with a slowly falling learning rate you approach the minimum.

The regulariser adds $\lambda' w$ to the subgradient. With the learning rate $\eta$ (`rate` in code), the step is

$$w \leftarrow w - \eta \big(\lambda' w + \phi(\tilde y) - \phi(y^*)\big) = (1 - \eta\lambda')\, w + \eta \big(\phi(y^*) - \phi(\tilde y)\big).$$

It is the perceptron's update, with the loss-augmented path as the rival, and a pull towards zero. When every constraint is met, $\tilde y$ is the gold path and the counts cancel, but the pull remains.

### By hand

Take $\eta = 0.5$ and $\lambda' = 0.2$, so that every weight first shrinks to 0.9 of itself. The toy's rival is V V V. Here are three of the weights:

| weight | $\phi$(N V N) | $\phi$(V V V) | new value |
|---|---|---|---|
| V→V | 0 | 2 | 0.9 × 1 + 0.5 × (0 − 2) = **−0.1** |
| ends in *s*, N | 2 | 0 | 0.9 × 0.5 + 0.5 × (2 − 0) = **1.45** |
| is *eat*, V | 1 | 1 | 0.9 × 1 + 0.5 × (1 − 1) = **0.9** |
"""

# %% [markdown] statement="svm_step"
r"""
### Exercise 5: `svm_step`

Return the new `Weights` after one such step. Find the rival under the weights that you are given, before any shrinking. The regulariser covers all four tables. You may call your own `loss_augmented_viterbi` or the library's.
"""


# %% answer="svm_step"
def svm_step(weights, inputs, gold, rate, l2):
    """Return the Weights after one subgradient step on the hinge loss + (l2 / 2) ‖w‖²."""
    ### BEGIN SOLUTION
    K = len(weights.start)
    rival, _ = hmmlib.loss_augmented_viterbi(*weights.trellis(inputs), gold)
    wanted = hmmlib.feature_vector(inputs, gold, K)
    change = wanted.plus(hmmlib.feature_vector(inputs, rival, K), -1)
    return weights.times(1 - rate * l2).plus(change, rate)
    ### END SOLUTION


# %% points=3
check("svm_step", svm_step, "ordinary")

# %% points=1
check("svm_step", svm_step, "edge")

# %% [markdown]
r"""
Watch your function work on the toy, in small steps. Press **Next** to take one.

**Predict, then run.** After how many steps is the gold path's diamond to the right of every dot, so that a perceptron would stop? Does the SVM stop there?
"""

# %%
svm = yours_or_reference("svm_step", svm_step)

stages = [toy]
for _ in range(6):
    stages.append(svm(stages[-1], inputs, gold, 0.05, 0.2))
plots.slider(lambda step: path_margins(names, stages[step].trellis(inputs), gold, span=(-0.5, 5.5)),
             range(7), "steps")

# %% [markdown]
r"""
Two steps put the gold path in front. The SVM continues, and after five steps no bar passes the line. (After four, one still does, by too little to see.) The sixth step only shrinks the weights.

Now for the corpus, with the same examples as before, and a learning rate that falls each epoch. The weights shrink at every sentence, so $\lambda'$ is small.

**Predict, then run.** After each epoch we add up the hinge loss over the training sentences, and count the tags that Viterbi gets wrong in them. Can the two curves cross?
"""

# %%
fitted, hinge_losses, errors = blank, [], []
for epoch in hmmlib.progress(range(1, 5), "training"):
    for x, y in examples:
        fitted = svm(fitted, x, y, 0.1 / epoch, 0.002)
    hinge_losses.append(sum(hinge(*fitted.trellis(x), y) for x, y in examples))
    errors.append(few.n_tokens * (1 - percent_right(fitted, examples) / 100))

for name, w in [("perceptron", learned), ("averaged perceptron", averaged), ("SVM", fitted)]:
    print(f"{name:20} {percent_right(w, dev_examples):.1f}% of dev words right")
plots.lines([1, 2, 3, 4], {"hinge loss": hinge_losses, "wrong tags": errors},
            xlabel="epoch", ylabel="sum over the training sentences", alt=plots.ALT["hinge"])

# %% [markdown]
r"""
They cannot: you proved it. The bound is loose, since it also counts right tags whose lead is too small, but the errors fall with it. On dev words the SVM, with no averaging, does about as well as the averaged perceptron.

## A loss of your own

The Hamming loss treats all mistakes alike, and your users may not. **Cost-sensitive learning** charges more for some mistakes than for others. The SVM accepts any task loss that allows loss-augmented decoding.

Suppose that someone has to correct your tagger's output. Each wrong tag has a price, `cost[gold tag, your tag]`. A **run** is a group of neighbouring wrong tags, with a right tag or the sentence's edge on each side. Each run costs an extra `per_run`, for the time to find it. Three wrong tags in a row are then cheaper than three scattered ones.
"""

# %% [markdown] statement="cost_sensitive_decode"
r"""
### Exercise 6: `cost_sensitive_decode` †

Return `(path, augmented_score)` for the path with the highest score plus loss, where

$$\text{loss}(y, y^*) = \sum_i \text{cost}[y^*_i, y_i] \;+\; \texttt{per\_run} \times (\text{the number of runs of wrong tags in } y).$$

`cost` is a $(K, K)$ array with zeros on its diagonal, and need not be symmetric. `per_run` is a number, 0 or more. The trellis may hold `-inf`, but some path is always possible. Your function has to cope with 40 words, and may call any decoder in `hmmlib`.

For example, take `gold = [0, 0, 1, 1]`, `cost = [[0, 1], [3, 0]]` and `per_run = 2`. The path `[1, 0, 0, 0]` is wrong at words 0, 2 and 3. That makes two runs, and a loss of $(1 + 3 + 3) + 2 \times 2 = 11$.

<details><summary>Hint 1: the easy half</summary>

With `per_run = 0` this is Exercise 3 with another table. Get that working first.

</details>
<details><summary>Hint 2: count each run once</summary>

Every run has exactly one first word. What do you need to know to tell whether a run begins at word $i$? What about word 0?

</details>
<details><summary>Hint 3: where the charge goes</summary>

It depends on two neighbouring tags, so it belongs on a transition. It also depends on the gold tags there, so each position needs a transition table of its own. You decoded such a trellis in chapter 5: see `help(hmmlib.memm_viterbi)` and `help(hmmlib.memm_scores)` for the shapes, and do not forget `stop`.

</details>
"""


# %% answer="cost_sensitive_decode"
def cost_sensitive_decode(start, trans, emit, stop, gold, cost, per_run):
    """Return (path, augmented_score) for the highest score + costs + per_run × runs."""
    ### BEGIN SOLUTION
    wrong = np.arange(len(start)) != np.array(gold)[:, None]  # indexed [word, tag]
    cells = emit + cost[gold]
    cells[-1] += stop
    run_begins = ~wrong[:-1, :, None] & wrong[1:, None, :]  # indexed [step, previous, next]
    first = start + cells[0] + per_run * wrong[0]
    return hmmlib.memm_viterbi(first, trans + cells[1:, None, :] + per_run * run_begins)
    ### END SOLUTION


# %% points=3
check("cost_sensitive_decode", cost_sensitive_decode, "ordinary")

# %% points=1
check("cost_sensitive_decode", cost_sensitive_decode, "edge")

# %%
decode = yours_or_reference("cost_sensitive_decode", cost_sensitive_decode)
for about, cost, per_run in [
    ("Hamming", [[0, 1], [1, 0]], 0),
    ("missing a verb costs 5", [[0, 0.2], [5, 0]], 0),
    ("only runs count", [[0, 0], [0, 0]], 0.4),
]:
    path, augmented_score = decode(*toy.trellis(inputs), gold, np.array(cost), per_run)
    print(f"{about:24} rival {spell(int(t) for t in path)}, augmented score {augmented_score:g}")

# %% [markdown]
r"""
The weights are the same each time, but each loss picks a different rival. When a missed verb is costly, the rival misses the verb, so the next step would work against that mistake.

## Five models, one trellis

| model | a path's score | inference in training | training | probabilities |
|---|---|---|---|---|
| HMM | $\log P(x, y)$: a sum of log transitions and emissions | none | count, smooth and divide | of words and tags |
| MEMM | $\log P(y \mid x)$: normalised at each word | a softmax at each word | gold counts minus those expected after the gold previous tag | of tags |
| CRF | $w \cdot \phi(y)$: normalised once, by $Z$ | forward-backward | $\phi(y^*)$ minus the expected $\phi(y)$ | of tags |
| perceptron | $w \cdot \phi(y)$ | Viterbi | $\phi(y^*) - \phi(\hat y)$, then average | none |
| SVM | $w \cdot \phi(y)$ | loss-augmented Viterbi | $\phi(y^*) - \phi(\tilde y)$, and shrink | none |

All five decode with Viterbi. The last three even share their score, and differ mainly in their rival. In the library they share one training loop, and each supplies a method called `_rival`, which works on a `batch` of sentences.
"""

# %%
for model in (hmmlib.CRF, hmmlib.StructuredPerceptron, hmmlib.StructuredSVM):
    print(model.__name__, inspect.getsource(model._rival), sep="\n")

# %% [markdown]
r"""
### The five compared

We now train the library's five taggers. The HMM uses its suffix model. The other four get the same features (spelling and neighbouring words), four epochs, and minibatches of four sentences. They start from zero weights: the CRF needs `init="zero"` for that, since by default it chooses its start to suit the data. The other hyperparameters are the library's defaults, tuned for the whole English Web Treebank on its dev set, so they may not suit small samples. The perceptron and the SVM are both averaged.

We use at most 1,000 training sentences and 600 dev sentences, unless you set `FULL_SIZE = True` at the top.

**Predict, then run.** We train each on a sixteenth of those sentences, on a quarter, and on all. With the fewest sentences, which will matter more: the choice among the five, or four times as much data?
"""

# %%
train_sample, dev_sample = (train, dev) if FULL_SIZE else (sample(train, 1000), sample(dev, 600))
shared = {"epochs": 4, "batch_size": 4}
models = {
    "HMM": hmmlib.HMM(),
    "MEMM": hmmlib.MEMM(**shared),
    "CRF": hmmlib.CRF(init="zero", **shared),
    "perceptron": hmmlib.StructuredPerceptron(**shared),
    "SVM": hmmlib.StructuredSVM(**shared),
}
sizes = [len(train_sample) // 16, len(train_sample) // 4, len(train_sample)]

curves, seconds = {name: [] for name in models}, {}
for part in (sample(train_sample, size) for size in sizes):
    print(f"Training five models on {len(part):,} sentences")
    for name, model in models.items():
        began = time.process_time()
        model.fit(part.words, part.tags)
        seconds[name] = time.process_time() - began
        curves[name].append(100 * model.score(dev_sample.words, dev_sample.tags))

plots.lines(sizes, curves, xlabel="training sentences", ylabel="% of dev words right", log="x",
            alt=plots.ALT["learning curves"])

# %% [markdown]
r"""
These are **learning curves**. With little data, four times as much is worth more than any change of model. The models also differ most there, and the perceptron is the weakest of the four with features. Gaps of a few tenths of a point may be chance, and chapter 8 shows how to tell.

Here are the details for the largest training set.
"""

# %%
rows = {}
for name, model in models.items():
    guesses = model.predict(dev_sample.words)
    known, unknown = hmmlib.known_unknown_accuracy(
        dev_sample.words, dev_sample.tags, guesses, train_sample.vocabulary
    )
    rows[name] = [curves[name][-1], 100 * known, 100 * unknown, seconds[name]]
pd.DataFrame(rows, ["% right", "on known words", "on unknown words", "seconds to train"]).T.round(1)

# %% [markdown]
r"""
Unknown words are the hard part for all five. The HMM, which only counts, trains several times faster than the rest. You might expect the perceptron to be much quicker than the CRF, but Viterbi and forward-backward are both $O(nK^2)$, so the times are similar.

So choose by what you need. The **CRF** gives probabilities, and with them a measure of confidence. The **SVM** lets you say which mistakes are costly. The **perceptron** is the simplest to train, and needs only a decoder, which helps where you can find the best answer but cannot sum over all of them.

## Questions
"""

# %% [markdown] statement="q_perceptron_rate"
r"""
**Question 1.** You train a perceptron from zero weights, but multiply every update by 0.1. The sentences come in the same order, ties are broken in the same way, and there is no rounding error. Compared with the usual perceptron, what happens?

- **a.** It makes fewer mistakes, because its steps overshoot less.
- **b.** It needs about ten times as many epochs.
- **c.** It ends with the same weights.
- **d.** It ends with different weights, which tag every sentence in the same way.
"""


# %% answer="q_perceptron_rate"
def q_perceptron_rate():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_perceptron_rate", q_perceptron_rate)

# %% [markdown] statement="q_hinge_of_three_rivals"
r"""
**Question 2.** The gold path scores 10. Only three other paths are possible. One scores 9.5 and has one wrong tag, one scores 8.5 and has three, and one scores 6 and has five. What is the structured hinge loss?
"""


# %% answer="q_hinge_of_three_rivals"
def q_hinge_of_three_rivals():
    ### BEGIN SOLUTION
    return 1.5
    ### END SOLUTION


# %% points=1
check("q_hinge_of_three_rivals", q_hinge_of_three_rivals)

# %% [markdown] statement="q_hinge_below_one"
r"""
**Question 3.** The task loss is Hamming, and one sentence's hinge loss is 0.7. What follows?

- **a.** Viterbi gets every tag right.
- **b.** The gold path beats every other path by at least that path's loss.
- **c.** Loss-augmented Viterbi returns the gold path.
- **d.** Viterbi gets at least one tag wrong.
"""


# %% answer="q_hinge_below_one"
def q_hinge_below_one():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_hinge_below_one", q_hinge_below_one)

# %% [markdown] statement="q_loss_that_splits"
r"""
**Question 4.** For three of these losses, you can do loss-augmented decoding by adding a table to `emit` and running Viterbi. For which one can you not?

- **a.** 5 for each gold noun that is tagged as a verb, and 1 for each other wrong tag.
- **b.** 2 for each wrong tag on a capitalised word, and 1 for each other wrong tag.
- **c.** The square of the number of wrong tags.
- **d.** The number of gold verbs that are missed.
"""


# %% answer="q_loss_that_splits"
def q_loss_that_splits():
    ### BEGIN SOLUTION
    return "c"
    ### END SOLUTION


# %% points=1
check("q_loss_that_splits", q_loss_that_splits)

# %% [markdown] statement="w_no_head_start"
r"""
**Written question** (3 points). A colleague sees no need for margins, and proposes to minimise the perceptron loss, $\text{score}(\hat y) - \text{score}(y^*)$, plus the usual regulariser $\frac{\lambda}{2}\|w\|^2$ with $\lambda > 0$. Which weights minimise that objective exactly, and how well do they tag? What is the hinge loss of an $n$-word sentence under those weights? Use your answers to say what the margins are for.
"""

# %% [markdown] written="w_no_head_start" points=3
r"""
**Model answer.** Neither term can be negative. At $w = 0$ every path scores 0, so both terms are 0, and any other weights make the regulariser positive. The minimum is therefore $w = 0$, whatever the data. All paths then tie, and the tagger has learned nothing.

Under those weights a path's augmented score is just its Hamming loss. With at least two tags, some path is wrong at every word, so the hinge loss is $n$.

The perceptron loss can be made as small as you like by shrinking the weights, without correcting one mistake, so it is no bound on the errors. The required margins do not shrink with the weights. They fix a scale, and make a tie costly, so the only way to a small hinge loss is to put the gold path truly ahead. The regulariser then has something to pull against.

**Marking scheme.** 1 point: the minimum is $w = 0$, with the reason, and there all paths tie. 1 point: the hinge loss there is $n$. 1 point: the margins set a scale that shrinking cannot escape (or: they make the loss an upper bound on the errors, which the perceptron's is not).
"""

# %% [markdown]
r"""
## Recap

- The CRF, the perceptron and the SVM all score a path by $w \cdot \phi$, and all learn by adding the gold path's counts and subtracting a **rival's**.
- The **perceptron's** rival is the best path. It needs only Viterbi, but on real data its weights never settle, so you **average** them over every step.
- A **margin constraint** asks the gold path to beat a path by that path's loss. The Hamming loss splits by word, so **loss-augmented decoding** finds the most violated one exactly.
- The **hinge loss** is the size of that violation, and an upper bound on the number of wrong tags. The **SVM** minimises it, plus an L2 regulariser, by subgradient steps.
- Neither model gives probabilities. If you need confidence, use the CRF.

Our comparison was one run on one corpus, and some of its gaps were tiny. Which of them are real, and when *should* one model beat another? In chapter 8 you repeat the experiments that introduced the CRF, and put error bars on the answers. To run them on taggers of your own, first build those in [project 7b](07b_project_feature_taggers.ipynb).

**Key terms:** structured perceptron, online learning, linearly separable, averaged perceptron, margin, Hamming loss, hinge loss, loss-augmented decoding, surrogate loss, max-margin, structured SVM, slack, subgradient, cost-sensitive learning, learning curve. See the [glossary](glossary.md).
"""

# %% [markdown]
r"""
## History and readings

Rosenblatt published the perceptron in 1958, as a classifier, and Freund and Schapire described its voted and averaged forms in 1999. Collins carried it over to tagging in 2002, as a simpler alternative to the CRF of the year before. Max-margin training for structured outputs followed from two groups: Taskar and colleagues in 2003, and Tsochantaridis and colleagues in 2004. Both solved it as a problem with constraints, where we took subgradient steps.

**Textbook.** For these two models, use Eisenstein, *Introduction to Natural Language Processing* (free as his *Natural Language Processing* notes). In the chapter "Linear text classification", read the sections on the perceptron and "Loss functions and large-margin classification", which treat one label at a time. Then read the chapter on sequence labelling.

**Papers.**

- Michael Collins (2002), "Discriminative Training Methods for Hidden Markov Models: Theory and Experiments with Perceptron Algorithms", EMNLP. The first half of this chapter in eight pages, with the convergence proof, and results on tagging and chunking.
- Ben Taskar, Carlos Guestrin and Daphne Koller (2003), "Max-Margin Markov Networks", NIPS. It uses the structure of the model to write the max-margin problem compactly.
- Ioannis Tsochantaridis, Thorsten Joachims, Thomas Hofmann and Yasemin Altun (2005), "Large Margin Methods for Structured and Interdependent Output Variables", *Journal of Machine Learning Research* 6. The structured SVM for trees and sets as well as sequences, and a way to cope with exponentially many constraints.
"""
