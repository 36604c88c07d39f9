# %% [markdown]
r"""
# 10. The same trellis under a neural network

Every model so far is more than twenty years old. Today the best taggers are neural networks, which learn their own features. So was the trellis worth learning? In this chapter you put a network under it, and find that it hardly changes. You also find the backward algorithm in two places where you might not look for it: inside the training of the network, and in the control of a language model.

By the end of this chapter you will be able to

- make emission scores with a neural network, and train it through a CRF;
- derive the backward algorithm as backpropagation;
- handle padding and subwords, where real neural taggers often go wrong;
- learn from sentences that are only partly labelled;
- say why masking a language model's next token is not conditioning, and correct it;
- write a CRF layer in PyTorch, and measure what it adds to a pretrained encoder.

You need chapters 4 and 6, and the BIO tags of chapter 9. You need not know neural networks. Parts 1 to 6 carry all the marks, and use only NumPy. Part 7 uses PyTorch, and says how to get it.
"""

# %% setup="setup"
import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
import string
from itertools import product

import pandas as pd

from hmmlib import plots
from hmmlib.course.unmarked import check_in_torch, has_torch
from hmmlib.plots.networks import both_passes, padded_batch, subwords

# %% [markdown]
r"""
## Part 1: features that are learned

An English verb agrees with its subject. In the present tense, that usually means that just one of the two ends in *s*. If both do, or neither does, you are more likely to be reading two nouns.

| words | tags | the first ends in *s* | the second ends in *s* |
|---|---|---|---|
| *dog bite* | N N | 0 | 0 |
| *dog bites* | N V | 0 | 1 |
| *dogs bite* | N V | 1 | 0 |
| *sports shoes* | N N | 1 | 1 |

We give a CRF three features at each word: whether it is the first, whether the word before ends in *s*, and whether it does so itself. That is all the information that the task needs.

**Predict, then run.** What probability will the trained CRF give to the right tags of these four training phrases?
"""

# %%
names = ["dog bite", "dog bites", "dogs bite", "sports shoes"]
phrases = [name.split() for name in names]
phrase_tags = [["N", "N"], ["N", "V"], ["N", "V"], ["N", "N"]]


def endings(words):
    return [
        {"first": i == 0, "s before": i > 0 and words[i - 1][-1] == "s", "s here": word[-1] == "s"}
        for i, word in enumerate(words)
    ]


linear = hmmlib.CRF(endings, l2=0.001, optimizer="lbfgs").fit(phrases, phrase_tags)
for name, log_prob in zip(names, linear.log_prob(phrases, phrase_tags)):
    print(f"{name:13} P(right tags) = {np.exp(log_prob):.2f}")

# %% [markdown]
r"""
It can only toss a coin. The CRF's score is **linear**: each feature adds its own weight, whatever the other features are. Either *s* alone must move the score towards V, so the two together must move it further still. But together they mean N. This pattern is called **exclusive or**, or XOR.

You could add a feature for "both end in *s*". Much of the work on a feature-based tagger is a search for such combinations. A **neural network** learns them. It puts a **hidden layer** of $H$ units between the features and the scores. Each **hidden unit** takes a weighted sum of the features, adds a **bias**, and replaces a negative result by 0:

$$\text{sums} = \text{inputs} \; W_1 + b_1, \qquad \text{hidden} = \max(\text{sums}, 0), \qquad \text{emit} = \text{hidden} \; W_2.$$

The function $\max(\cdot, 0)$ is the **ReLU**, or rectified linear unit. Without it, the two matrices would multiply into one, and the model would be linear again. The last equation is chapter 6's `emit = inputs @ w.feature`, with the hidden units as its features. The whole is a **multilayer perceptron**, or MLP. (It is not trained like chapter 7's perceptron.)

### By hand

At the second word, let $u$ be *s before*, and $v$ be *s here*. Here are four units, chosen so that each detects one phrase.

| unit | its value | is 1 for | adds 1 to the score of |
|---|---|---|---|
| 0 | $\max(1 - u - v,\ 0)$ | *dog bite* | N |
| 1 | $\max(v - u,\ 0)$ | *dog bites* | V |
| 2 | $\max(u - v,\ 0)$ | *dogs bite* | V |
| 3 | $\max(u + v - 1,\ 0)$ | *sports shoes* | N |

For *sports shoes*, $u = v = 1$. The sums are $(-1, 0, 0, 1)$, the hidden layer is $(0, 0, 0, 1)$, and so N scores 1 and V scores 0.
"""

# %% [markdown] statement="mlp_emit"
r"""
### Exercise 1: `mlp_emit`

Return `emit`, of shape $(n, K)$. `inputs` is $(n, F)$, `w1` is $(F, H)$, `b1` is $(H,)$, and `w2` is $(H, K)$. Throughout the chapter, leave your arguments unchanged.
"""


# %% answer="mlp_emit"
def mlp_emit(inputs, w1, b1, w2):
    """Return the score of each tag at each word, from a network with one hidden layer."""
    ### BEGIN SOLUTION
    hidden = np.maximum(inputs @ w1 + b1, 0)
    return hidden @ w2
    ### END SOLUTION


# %% points=1
check("mlp_emit", mlp_emit, "ordinary")

# %% points=1
check("mlp_emit", mlp_emit, "edge")

# %%
network = yours_or_reference("mlp_emit", mlp_emit)
second_words = np.array([[0, 0], [0, 1], [1, 0], [1, 1]], dtype=float)  # u and v of each phrase
w1 = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]], dtype=float)
b1 = np.array([1, 0, 0, -1], dtype=float)
w2 = np.array([[1, 0], [0, 1], [0, 1], [1, 0]], dtype=float)

print("second tags:", *["NV"[t] for t in np.argmax(network(second_words, w1, b1, w2), axis=1)])
hidden = network(second_words, w1, b1, np.eye(4))  # with this w2, the units themselves come out
plots.heatmap(hidden, names, range(4), xlabel="hidden unit", ylabel="phrase",
              digits=0, alt=plots.ALT["hidden units"])

# %% [markdown]
r"""
All four are right. Each phrase has a unit of its own, so the last layer's task is easy.

Put these emissions in a trellis, with `start`, `trans` and `stop` as before, and you have a **neural CRF**. Viterbi and forward-backward never ask where `emit` came from. What remains is to learn the weights, where we have just chosen them.

## Part 2: the backward algorithm is backpropagation

The loss of a sentence is minus chapter 6's log-likelihood: $J = \log Z - \text{score}(y^*)$. It is computed in stages: weights, sums, hidden layer, `emit`, `alpha`, $J$. That is the network's **forward pass**. To find the gradient, go through the same stages in reverse, and apply the chain rule at each. This **reverse pass** is called **backpropagation**.

In code, `d_x` is the gradient of the final result with respect to `x`, and has the shape of `x`. Each line of the forward pass gives a rule that turns the gradient of its output into the gradients of its inputs. We need only four.

| forward | reverse | because |
|---|---|---|
| `c = a + b` | `d_a = d_c` and `d_b = d_c` | a change in `a` changes `c` by the same amount |
| `c = a @ b` | `d_a = d_c @ b.T` and `d_b = a.T @ d_c` | `c[i, k]` has the term `a[i, j] * b[j, k]` |
| `c = maximum(a, 0)` | `d_a = d_c * (a > 0)` | the slope is 1 where `a` is positive, and 0 elsewhere |
| `c = logsumexp(a)` | `d_a = d_c * exp(a - c)` | $\frac{\partial}{\partial a_j} \log \sum_k e^{a_k} = e^{a_j} / \sum_k e^{a_k}$ |

One more fact completes the method: **if a value is used in several places, its gradients add.**

### Back through the network

Suppose that you are given `d_emit`. Take *sports shoes* again, with `d_emit` $= (-.3, .3)$: the loss falls if N scores more. Only unit 3 is on, so only row 3 of `d_w2` is not zero, and it is $(-.3, .3)$. Next, `d_hidden = d_emit @ w2.T` $= (-.3, .3, .3, -.3)$. The ReLU lets through only the last of these, so `d_sums` $= (0, 0, 0, -.3)$. With one word, that is also `d_b1`.
"""

# %% [markdown] statement="mlp_backprop"
r"""
### Exercise 2: `mlp_backprop`

Return `(d_w1, d_b1, d_w2)`. The arguments are those of `mlp_emit`, and `d_emit` of shape $(n, K)$. In the checks, no sum is exactly 0.

<details><summary>Hint: the plan</summary>

Work out `sums` and `hidden` again. Then undo the three equations, last first, with one row of the table for each. The bias is added at every word, so it is a value that is used in $n$ places.

</details>
"""


# %% answer="mlp_backprop"
def mlp_backprop(inputs, w1, b1, w2, d_emit):
    """Return (d_w1, d_b1, d_w2): the gradient for each of the network's weights."""
    ### BEGIN SOLUTION
    sums = inputs @ w1 + b1
    d_w2 = np.maximum(sums, 0).T @ d_emit
    d_sums = (d_emit @ w2.T) * (sums > 0)
    return inputs.T @ d_sums, d_sums.sum(axis=0), d_w2
    ### END SOLUTION


# %% points=2
check("mlp_backprop", mlp_backprop, "ordinary")

# %% points=1
check("mlp_backprop", mlp_backprop, "edge")

# %% [markdown]
r"""
### Back through the trellis

Now for `d_emit` itself. The gold score is easy: its slope is 1 for the gold tag at each word, and 0 for the others. The hard part is $\log Z$, so in this section every `d_` is a gradient of $\log Z$ alone. Pretend that you have never read about forward-backward, and treat the forward algorithm as just more layers of the network:

```text
alpha[0, t] = start[t] + emit[0, t]
alpha[i, t] = logsumexp over s of (alpha[i - 1, s] + trans[s, t] + emit[i, t])
log_z       = logsumexp over t of (alpha[n - 1, t] + stop[t])
```

Read the rule for `logsumexp` in words. `exp(a - c)` is each term's **share** of the sum, and the gradient is divided among the terms in proportion to their shares. The reverse pass begins with 1, the slope of $\log Z$ with respect to itself. The last line divides that among the last tags:

```text
d_alpha[n - 1, t] = exp(alpha[n - 1, t] + stop[t] - log_z)
```

The middle line divides each cell's gradient among the steps that lead into it. The step $s \to t$ into word $i$ has a share of its cell, and receives that share of the gradient, which we call its *flow*:

```text
share[s, t] = exp(alpha[i - 1, s] + trans[s, t] + emit[i, t] - alpha[i, t])
flow[s, t]  = share[s, t] * d_alpha[i, t]
```

That step's term is a sum of three values, so each of the three receives its flow: `alpha[i - 1, s]`, `trans[s, t]` and `emit[i, t]`.

### By hand

Take chapter 6's *dogs bark*. N at *dogs* has a factor of 2, the step N → V has a factor of 3, and every other factor is 1. The left of the figure shows the forward sums without logs, so that the shares are easy to see. The right shows `d_alpha` in the circles, and `flow` on the arrows.
"""

# %%
dogs_bark = np.zeros(2), np.log([[1, 3], [1, 1]]), np.log([[2, 1], [1, 1]]), np.zeros(2)
both_passes(dogs_bark, ["dogs", "bark"], ["N", "V"], alt=plots.ALT["both passes"])

# %% [markdown]
r"""
On the left, $Z = 3 + 7$. So on the right, the gradient 1 divides into .3 and .7. The 7 was $6 + 1$, so the .7 divides into .6 and .1. The 3 was $2 + 1$, so the .3 divides into .2 and .1. Finally, N at *dogs* was used by two steps, and collects $.2 + .6 = .8$.
"""

# %% [markdown] statement="reverse_pass"
r"""
### Exercise 3: `reverse_pass`

Return `(d_emit, d_trans)`, the gradients of $\log Z$, with shapes $(n, K)$ and $(K, K)$. Get `(alpha, log_z)` from `hmmlib.forward(start, trans, emit, stop)`, but do not call `hmmlib.backward` or `hmmlib.posteriors`. A sentence has at least one word. All scores are finite, but $Z$ may be too small for a float.

<details><summary>Hint 1: the plan</summary>

Fill `d_alpha` from its last row to its first. At each word $i \ge 1$, make the $(K, K)$ table `flow`. Every word uses the same `trans`, so `d_trans` collects all of these tables.

</details>
<details><summary>Hint 2: which way to sum</summary>

`alpha[i - 1, s]` is used by every step that *leaves* $s$, which is a row of `flow`. `emit[i, t]` is used by every step that *enters* $t$, which is a column. The shares in a column sum to 1, so what does a column of `flow` sum to? Do you need a separate table for `d_emit`?

</details>
"""


# %% answer="reverse_pass"
def reverse_pass(start, trans, emit, stop):
    """Return (d_emit, d_trans): the gradients of log Z, by backpropagation."""
    ### BEGIN SOLUTION
    alpha, log_z = hmmlib.forward(start, trans, emit, stop)
    d_alpha, d_trans = np.zeros(emit.shape), np.zeros(trans.shape)
    d_alpha[-1] = np.exp(alpha[-1] + stop - log_z)
    for i in range(len(emit) - 1, 0, -1):
        share = np.exp(alpha[i - 1][:, None] + trans + emit[i] - alpha[i])
        flow = share * d_alpha[i]
        d_trans += flow
        d_alpha[i - 1] = flow.sum(axis=1)
    return d_alpha, d_trans
    ### END SOLUTION


# %% points=4
check("reverse_pass", reverse_pass, "ordinary")

# %% points=2
check("reverse_pass", reverse_pass, "edge")

# %% [markdown]
r"""
**Predict, then run.** You met the numbers .8, .2, .3 and .7 in chapter 6. What were they called? The next cell tests your guess on a random trellis of 50 words.
"""

# %%
reverse = yours_or_reference("reverse_pass", reverse_pass)
rng = np.random.default_rng(0)
scores = [rng.normal(size=shape) for shape in [5, (5, 5), (50, 5), 5]]

d_emit, d_trans = reverse(*scores)
gamma, xi = hmmlib.posteriors(*scores)
print("d_emit is gamma:             ", np.allclose(d_emit, gamma))
print("d_trans is xi, summed over i:", np.allclose(d_trans, xi.sum(axis=0)))

# %% [markdown]
r"""
You have rediscovered forward-backward, with no thought of probability: the gradients are the marginals. Here is why. The paths through tag $t$ at word $i$ contribute $\alpha[i, t] \, \beta[i, t]$ to $Z$, so

$$Z = \sum_t \alpha[i, t] \, \beta[i, t], \qquad \frac{\partial Z}{\partial \alpha[i, t]} = \beta[i, t], \qquad \frac{\partial \log Z}{\partial\, \text{emit}[i, t]} = \frac{\alpha[i, t] \, \beta[i, t]}{Z} = \gamma[i, t].$$

The backward table *is* the gradient of $Z$ with respect to the forward table. (Here $\alpha$ and $\beta$ are sums, and not their logs.) A program that can differentiate needs only the forward algorithm.

So the gradient of the loss for `emit` is $\gamma$, minus 1 at each gold tag: expected minus observed, as in chapter 5. Hand that to `mlp_backprop`, and the network can learn. Its weights must start at random values, because units that start alike get the same gradient and stay alike.

**Predict, then run.** Will gradient descent find what the linear CRF could not? We use 16 hidden units, and keep `start` and `stop` at zero.
"""

# %%
backprop = yours_or_reference("mlp_backprop", mlp_backprop)
rng, zero = np.random.default_rng(0), np.zeros(2)
net = [rng.normal(0, 0.5, (3, 16)), np.zeros(16), rng.normal(0, 0.1, (16, 2))]  # w1, b1, w2
trans, chance = np.zeros((2, 2)), {name: [] for name in names}

for _ in range(60):
    for name, words, gold in zip(names, phrases, linear.tag_ids(phrase_tags)):
        inputs = np.array([list(token.values()) for token in endings(words)], dtype=float)
        scores = zero, trans, np.array(network(inputs, *net)), zero
        chance[name].append(np.exp(hmmlib.path_score(*scores, gold) - hmmlib.forward(*scores)[1]))

        d_emit, d_trans = map(np.array, reverse(*scores))  # expected...
        d_emit[[0, 1], gold] -= 1                          # ...minus observed
        d_trans[gold[0], gold[1]] -= 1
        net = [w - 0.1 * np.array(d_w) for w, d_w in zip(net, backprop(inputs, *net, d_emit))]
        trans = trans - 0.1 * d_trans

plots.lines(range(0, 60, 2), {name: values[::2] for name, values in chance.items()},
            xlabel="epochs", ylabel="P(right tags | words)", alt=plots.ALT["network training"])

# %% [markdown]
r"""
All four phrases rise far past one half. There is a price: with a hidden layer, the loss is no longer convex. As with EM, another random start can give another model, so a careful comparison of networks uses several seeds.

> **A good place to stop.** You have trained a neural CRF. Next come two practical matters, and then two more uses of $Z$. When you return, rerun the cells above.

## Part 3: padding and masks

A network is fast only when it works on a whole minibatch at once, as one array. But sentences differ in length. The usual answer is **padding**: extend each of the $B$ sentences to the length $n$ of the longest. `emit` is then $(B, n, K)$, and a **mask** of shape $(B, n)$ records which positions are real.
"""

# %%
minibatch = [["Dogs", "bark", "."], ["The", "old", "man", "closed", "the", "door", "."], ["Stop"]]
padded_batch(minibatch, alt=plots.ALT["padded minibatch"])

# %% [markdown]
r"""
The network gives scores to the grey cells too, and they mean nothing. One rule must hold: **a sentence gets the same result in any minibatch as it gets alone.** A CRF layer that breaks this rule seldom crashes. It just trains a worse model.

It is tempting to set `emit` to 0 at the padding. But a score of 0 is a factor of 1, and does not mean "absent". Pad *dogs bark* with one such position. Its sums were 3 and 7. One more step makes them $3 + 7 = 10$ and $3 \times 3 + 7 = 16$, so $Z$ is 26, where it should be 10. The paths have gone on through a word that is not there.

The cure is to compute the step for every sentence, and to *keep* it only for those that have a word at that position. The others carry their old `alpha` along unchanged. After the last column, each sentence holds the `alpha` of its own last word, ready for `stop`.
"""

# %% [markdown] statement="batched_log_z"
r"""
### Exercise 4: `batched_log_z`

Return the $B$ values of $\log Z$. Each row of `mask` is one or more `True`, and then only `False`. The scores of real words are finite, though $Z$ may not fit in a float. The padding may hold anything, even NaN. You may use `hmmlib.logsumexp(scores, axis)`, but not `hmmlib.forward` or `hmmlib.backward`. Try to loop over the positions only, and not over the sentences: part 7 will reuse this code.

<details><summary>Hint 1: the shapes</summary>

Keep only the current `alpha`, of shape $(B, K)$. Then `alpha[:, :, None] + trans` is $(B, K, K)$, indexed `[sentence, previous, next]`.

</details>
<details><summary>Hint 2: keeping or not keeping</summary>

`np.where(condition, new, old)` chooses cell by cell. The condition must broadcast against $(B, K)$, so it needs the shape $(B, 1)$.

</details>
"""


# %% answer="batched_log_z"
def batched_log_z(start, trans, emit, stop, mask):
    """Return log Z for each sentence of a padded minibatch."""
    ### BEGIN SOLUTION
    alpha = start + emit[:, 0]
    for i in range(1, emit.shape[1]):
        stepped = hmmlib.logsumexp(alpha[:, :, None] + trans, axis=1) + emit[:, i]
        alpha = np.where(mask[:, i, None], stepped, alpha)
    return hmmlib.logsumexp(alpha + stop, axis=1)
    ### END SOLUTION


# %% points=3
check("batched_log_z", batched_log_z, "ordinary")

# %% points=2
check("batched_log_z", batched_log_z, "edge")

# %% [markdown]
r"""
**Predict, then run.** We take scores for the three sentences from a trained CRF, and pad them with zeros. If the mask is ignored, which sentence is still right? Which is furthest off?
"""

# %%
batched = yours_or_reference("batched_log_z", batched_log_z)
text = hmmlib.load_corpus("builtin", "train", tags="upos")
crf = hmmlib.CRF(hmmlib.spelling_features, epochs=3, init="zero").fit(text.words, text.tags)

alone = [crf.trellis(words) for words in minibatch]
start, trans, _, stop = alone[0]
mask = np.arange(7) < np.array([[len(words)] for words in minibatch])
emit = np.zeros((3, 7, len(start)))
emit[mask] = np.vstack([scores[2] for scores in alone])

pd.DataFrame({
    "log Z, alone": [hmmlib.forward(*scores)[1] for scores in alone],
    "with the mask": batched(start, trans, emit, stop, mask),
    "mask ignored": batched(start, trans, emit, stop, np.ones_like(mask)),
}, index=map(" ".join, minibatch)).round(2)

# %% [markdown]
r"""
Only the longest sentence survives, and the error grows with the padding. So a test on one sentence, or on sentences of equal length, cannot find this bug. Always test with mixed lengths, and include a sentence of one word.

## Part 4: from subwords to words

Our MLP still read features that we wrote. A network can do without them. It looks up a learned vector for each token, called an **embedding**, and an **encoder** turns these into one vector for each token *in its context*. The best encoders are **pretrained**: they first learn from billions of words of untagged text, for example by guessing hidden words. BERT is the best known. Here is the whole tagger, with the shape of what each stage makes from $n$ words.

| stage | makes | shape |
|---|---|---|
| tokenizer | the numbers of $m$ pieces of words | $(m,)$ |
| embeddings, then the encoder | a vector of $D$ numbers for each piece | $(m, D)$ |
| pooling | a vector for each word | $(n, D)$ |
| a network such as part 1's | `emit` | $(n, K)$ |
| Viterbi | the tags | $(n,)$ |

This part is about the first and third stages. A pretrained encoder has a fixed vocabulary of some tens of thousands of **subwords**, or *pieces*. Its **tokenizer** keeps a common word whole, and cuts a rare one up, so that hardly any word is unknown. It also adds **special tokens** at the two ends. Here is the kind of result that it gives, where `##` marks a piece that continues a word.
"""

# %%
pieces = ["[CLS]", "To", "##ber", "##mory", "isn", "'", "t", "far", "[SEP]"]
word_ids = [None, 0, 0, 0, 1, 1, 1, 2, None]
subwords(["Tobermory", "isn't", "far"], pieces, word_ids, alt=plots.ALT["subwords"])

# %% [markdown]
r"""
The encoder returns nine vectors, but the corpus has three tags. The `##` marks cannot bring them into line, as *isn't* shows. So the tokenizer also returns `word_ids`, the number of the word that each piece came from.

**Pooling** turns each word's pieces into one vector. We take their mean. If the pieces of *Tobermory* have the vectors $(1, 0)$, $(2, 6)$ and $(3, 0)$, the word gets $(2, 2)$. (Another common choice is to keep only the first piece.) The trellis then runs over words, so its transitions mean what they always did.

There is one trap. A tokenizer deletes some characters, such as the zero-width space, and text from the web has "words" that hold nothing else. Such a word has no pieces. If it gets no row, every later word is paired with the wrong tag.
"""

# %% [markdown] statement="pool_subwords"
r"""
### Exercise 5: `pool_subwords`

Return an $(n, D)$ array with the mean vector of each of the `n` words. `vectors` has one row of $D$ numbers for each piece. `word_ids` is a list with each piece's word number, or `None` for a special token, which belongs to no word. A word with no pieces gets zeros.

<details><summary>Hint</summary>

Keep a sum and a count for each word. Remember that `if i:` is false for word 0 as well as for `None`.

</details>
"""


# %% answer="pool_subwords"
def pool_subwords(vectors, word_ids, n):
    """Return one vector for each word: the mean of its pieces' vectors."""
    ### BEGIN SOLUTION
    pooled = np.zeros((n, vectors.shape[1]))
    for vector, i in zip(vectors, word_ids):
        if i is not None:
            pooled[i] += vector / word_ids.count(i)
    return pooled
    ### END SOLUTION


# %% points=2
check("pool_subwords", pool_subwords, "ordinary")

# %% points=1
check("pool_subwords", pool_subwords, "edge")

# %% [markdown]
r"""
## Part 5: learning from partial labels

Labels are expensive, and often you have only some. A gazetteer marks the towns that it knows, and says nothing of the other words. An annotator is sure that a word is a name, but not of which type. These are **partial labels**. Write them as a table `allowed`, of shape $(n, K)$, which is `True` where a word may have a tag. A labelled word allows one tag, and an unlabelled word allows all.

There is no longer one gold path, but a set $A$ of allowed paths. We know only that the truth is among them, so we maximise the probability of the whole set:

$$\log P(y \in A \mid x) = \log \sum_{y \in A} e^{\text{score}(y)} - \log Z = \log Z_A - \log Z.$$

$Z_A$ is the partition function of a smaller trellis, with the forbidden cells removed. This is a marginal likelihood, as in chapter 4: the missing tags are latent variables, and we sum over them.

The four paths of *dogs bark* have the weights N N 2, N V 6, V N 1 and V V 1. If you know only that *bark* is V, then $Z_A = 6 + 1$, and the result is $\log 7 - \log 10$. If you know both tags, $Z_A$ has one path, and you are back at chapter 6's log-likelihood.
"""

# %% [markdown] statement="partial_log_likelihood"
r"""
### Exercise 6: `partial_log_likelihood`

Return $\log Z_A - \log Z$ as one number. You may call `hmmlib.forward`. Scores may be $-\infty$, but some path is possible. If no possible path is allowed, return $-\infty$.

<details><summary>Hint</summary>

Which emission score removes every path through a cell? Make a new table with `np.where`, since multiplying $-\infty$ by 0 gives NaN.

</details>
"""


# %% answer="partial_log_likelihood"
def partial_log_likelihood(start, trans, emit, stop, allowed):
    """Return log P(every word has an allowed tag | words)."""
    ### BEGIN SOLUTION
    _, log_z_allowed = hmmlib.forward(start, trans, np.where(allowed, emit, -np.inf), stop)
    _, log_z = hmmlib.forward(start, trans, emit, stop)
    return log_z_allowed - log_z
    ### END SOLUTION


# %% points=2
check("partial_log_likelihood", partial_log_likelihood, "ordinary")

# %% points=1
check("partial_log_likelihood", partial_log_likelihood, "edge")

# %% [markdown]
r"""
Part 2 gives the gradient at once. Each $\log Z$ has its marginals as its gradient, so the slope for `emit` is $\gamma_A - \gamma$: the marginals among the allowed paths, minus the marginals among all.

We try it on the entities of the built-in corpus, with a linear CRF for speed, and hide half of the labels at random. A common shortcut is to call every unlabelled word `O`. After all, most words are.

**Predict, then run.** Will the shortcut cost more precision, or more recall? How much is lost if we sum over the hidden labels?
"""

# %%
partial = yours_or_reference("partial_log_likelihood", partial_log_likelihood)
known, unseen = (hmmlib.load_corpus("builtin", split, tags="ner") for split in ("train", "dev"))
tagset = sorted({tag for tags in known.tags for tag in tags})
index = hmmlib.FeatureIndex(hmmlib.spelling_features)
index.fit_transform(known.words)
features = [index.transform([words]) for words in known.words]


def learn_from(labels, rate=0.2, epochs=2):
    """SGD on log Z_A - log Z. `labels` has an `allowed` table for each sentence."""
    w, rng = hmmlib.Weights.zeros(len(index.names), len(tagset)), np.random.default_rng(0)
    for m in np.concatenate([rng.permutation(len(labels)) for _ in range(epochs)]):
        start, trans, emit, stop = w.trellis(features[m])
        gamma_a, xi_a = hmmlib.posteriors(start, trans, np.where(labels[m], emit, -np.inf), stop)
        gamma, xi = hmmlib.posteriors(start, trans, emit, stop)
        w.feature[:] += rate * (features[m].T @ (gamma_a - gamma))
        w.trans[:] += rate * (xi_a - xi).sum(axis=0)
    return w


rng = np.random.default_rng(0)
full = [np.array(tags)[:, None] == tagset for tags in known.tags]
hide = [rng.random((len(tags), 1)) < 0.5 for tags in known.tags]
only_o = np.array(tagset) == "O"
labellings = {
    "all the labels": full,
    "half, the rest summed over": [a | h for a, h in zip(full, hide)],
    "half, the rest called O": [np.where(h, only_o, a) for a, h in zip(full, hide)],
}

results = {}
for name, labels in labellings.items():
    w = learn_from(labels)
    paths = [hmmlib.viterbi(*w.trellis(index.transform([words])))[0] for words in unseen.words]
    found = hmmlib.span_f1(unseen.tags, [[tagset[t] for t in path] for path in paths])
    results[name] = [100 * share for share in found]
    fit = np.mean([partial(*w.trellis(x), a) for x, a in zip(features[:100], labels)])
    print(f"{name:27} mean log P(its own labels) = {fit:.2f}")

plots.bars(["precision", "recall", "F1"], results, xlabel="spans of the dev set, %",
           digits=0, alt=plots.ALT["partial labels"])

# %% [markdown]
r"""
The shortcut teaches the model that half of all names are not names, so recall suffers most. Precision falls too: a name with one word called `O` teaches the wrong boundary. The printed lines show that this model also fits its own labels worst, for they contradict each other. Summing tells the model nothing false, and loses much less.

Our labels were hidden at random, so plenty of `O` labels remained. If only entities were labelled, nothing would stop the model from finding entities everywhere. You would then need to mark some words as `O` too.

## Part 6: a language model under a constraint

A **language model** writes a text one token at a time. At each step a softmax gives $P(\text{next token} \mid \text{the tokens so far})$. So it is locally normalised, as an MEMM is.

Often the text must obey a constraint: it must be valid JSON, or rhyme, or end with a given word. The usual method is **masking**. At each step, give the forbidden tokens probability 0, rescale the others to sum to 1, and draw. (This mask hides tokens, where part 3's hid positions. Papers also call the method *constrained decoding*, but unlike chapter 9's it never looks ahead.)

The text always obeys the constraint. But is it a draw from $P(\text{text} \mid \text{the constraint holds})$? That distribution is the result of **conditioning**. You would get it by **rejection sampling**: write freely, and throw away every text that breaks the rule.

### By hand

Here is a model of two-word texts. The constraint is that the second word is *bark*.

| first word | its probability | then *purr* | then *bark* |
|---|---|---|---|
| *cats* | .9 | .99 | .01 |
| *dogs* | .1 | .1 | .9 |

**Masking.** No first word is forbidden, so it draws *cats* nine times in ten. Then only *bark* is allowed, and its .01 is rescaled to 1. So it writes *cats bark* with probability **.9**.

**Conditioning.** The model gives *cats bark* $.9 \times .01 = .009$, and *dogs bark* $.1 \times .9 = .09$. Of the texts that obey the constraint, *cats bark* has $.009 / .099 =$ **.09**.

Masking mostly writes a sentence that the model itself thinks absurd. This is chapter 5's label bias. Rescaling cancels the evidence of the .01, and a late word cannot change an early choice.

To condition, weight each token by the chance that the *rest* of the text will be allowed: *cats* by .01, and *dogs* by .9. In general, for a token $t$ at position $i$,

$$P(t \mid \text{prefix, constraint}) \;\propto\; P(t \mid \text{prefix}) \times \text{allowed}[i, t] \times P(\text{every later token is allowed} \mid t \text{ at } i).$$

The sign $\propto$ means "in proportion to". Masking leaves out the last factor, which is a sum over all the ways to finish. We can compute it exactly for a Markov model, where a token depends only on the one before.
"""

# %% [markdown] statement="conditioned_next"
r"""
### Exercise 7: `conditioned_next` †

The † marks a transfer: you have the tools, but must see how they apply.

A Markov model has $V$ tokens. `first`, of shape $(V,)$, and `follow`, of shape $(V, V)$ and indexed `[previous, next]`, hold **probabilities**, and some may be 0. A text has exactly $n$ tokens, with no stop symbol. `allowed` is $(n, V)$, and is `True` where a position may hold a token. `prefix` is a list of the tokens so far, from none to $n - 1$ of them.

Return the $V$ probabilities of the next token, given the prefix and that the whole text is allowed. The prefix can always be completed. With 300 positions, the chance of obeying the constraint may be too small for a float. You may use anything from chapter 4, and `hmmlib.log`, which gives $-\infty$ for 0 or `False`.

<details><summary>Hint 1: find the trellis</summary>

Let the tokens play the part of tags. What are `start`, `trans` and `stop`? Which `emit` leaves an allowed path's probability as it is, and removes every other path?

</details>
<details><summary>Hint 2: the last factor</summary>

Which table of chapter 4 sums all the ways to finish from a cell? Does it include that cell's own emission?

</details>
"""


# %% answer="conditioned_next"
def conditioned_next(first, follow, allowed, prefix):
    """Return P(next token | prefix, and the whole text is allowed), for each token."""
    ### BEGIN SOLUTION
    start, trans, emit = hmmlib.log(first), hmmlib.log(follow), hmmlib.log(allowed)
    beta = hmmlib.backward(start, trans, emit, np.zeros(len(first)))
    i = len(prefix)
    scores = (trans[prefix[-1]] if prefix else start) + emit[i] + beta[i]
    return np.exp(scores - hmmlib.logsumexp(scores))
    ### END SOLUTION


# %% points=3
check("conditioned_next", conditioned_next, "ordinary")

# %% points=2
check("conditioned_next", conditioned_next, "edge")

# %% [markdown]
r"""
Now a larger model. Its tokens are the 26 letters, and we count it from the words of the built-in corpus. It must write four letters, of which the last is *g*. A **sampler** draws one letter after another, from `hmmlib.masked_next` or from your function.

**Predict, then run.** Which third letter will conditioning prefer? Will masking know?
"""

# %%
conditioned = yours_or_reference("conditioned_next", conditioned_next)
samplers = {"masking": hmmlib.masked_next, "conditioning": conditioned}

letters = string.ascii_lowercase
first, follow = np.full(26, 0.01), np.full((26, 26), 0.01)
for word in (word for words in text.words for word in words if set(word) <= set(letters)):
    spelt = [letters.index(letter) for letter in word]
    first[spelt[0]] += 1
    np.add.at(follow, (spelt[:-1], spelt[1:]), 1)
first, follow = first / first.sum(), follow / follow.sum(axis=1, keepdims=True)

G = letters.index("g")
allowed = np.ones((4, 26), dtype=bool)
allowed[3] = np.arange(26) == G


def draw(next_token, rng):
    prefix = []
    while len(prefix) < len(allowed):
        prefix.append(int(rng.choice(26, p=next_token(first, follow, allowed, prefix))))
    return "".join(letters[t] for t in prefix)


for name, next_token in samplers.items():
    rng = np.random.default_rng(0)
    print(f"{name:13}", *[draw(next_token, rng) for _ in range(14)])

# %% [markdown]
r"""
Masking writes three letters as if there were no constraint, and then adds a *g*. Conditioning prepares for it.

We need not judge by samples. Only $26^3$ texts are allowed, so we can list them all, and divide each one's probability by their sum. Then we compare that with the exact chance that each sampler writes it. The **total variation distance** between two distributions is half the sum of their absolute differences. It is the share of the probability that is in the wrong place.
"""

# %%
listed = np.zeros((26, 26, 26))
for a, b, c in product(range(26), repeat=3):
    listed[a, b, c] = first[a] * follow[a, b] * follow[b, c] * follow[c, G]
print(f"Left to itself, the model obeys the constraint {listed.sum():.1%} of the time.")
listed /= listed.sum()

third = {}
for name, next_token in samplers.items():
    written = np.ones((26, 26, 26))  # the fourth letter is certain
    for prefix in [(), *product(range(26)), *product(range(26), repeat=2)]:
        step = np.array(next_token(first, follow, allowed, list(prefix)))
        written[prefix] *= step.reshape(-1, *[1] * (2 - len(prefix)))
    print(f"{name:13} distance from enumeration: {np.abs(written - listed).sum() / 2:.6f}")
    third[name] = written.sum(axis=(0, 1))

top = np.argsort(-third["masking"] - third["conditioning"])[:7]
plots.bars([letters[t] for t in top], {name: p[top] for name, p in third.items()},
           xlabel="P(third letter)", digits=2, alt=plots.ALT["masking and conditioning"])

# %% [markdown]
r"""
Conditioning equals enumeration, and favours the *n* of *-ing*. Masking puts more than half of its probability in the wrong place. Rejection sampling would be exact too, but the first line shows that it would throw away nearly every text.

A large language model looks at *all* its earlier tokens. No two prefixes share a future, so there is no small backward table, and the missing factor cannot be computed exactly. That is why masking is used. How far it strays depends on the model and the constraint, and now you know what it leaves out. One remedy estimates the missing factor with an HMM that is trained to imitate the large model: see the readings.

> **A good place to stop.** Part 7 carries no marks. For the rest of the marks, go on to the questions after it. When you return to part 7, rerun the cells above.

## Part 7: in PyTorch (optional)

PyTorch is much like NumPy, with arrays that are called **tensors**. It records each operation on them, and can then run the reverse pass for you. This is **automatic differentiation**, or *autograd*.

It comes with the course's extra `neural`. Without it, the cells below say that they were skipped, and give the command that installs it. On Linux that download is several gigabytes, most of it for GPUs, and the course's `docs/neural.md` says how to get a smaller one.
"""

# %%
train, dev, test = hmmlib.best_available("uner")

if has_torch():
    import torch

    start, trans, emit, stop = (torch.tensor(table, requires_grad=True) for table in dogs_bark)
    alpha = start + emit[0]
    alpha = torch.logsumexp(alpha[:, None] + trans, dim=0) + emit[1]
    log_z = torch.logsumexp(alpha + stop, dim=0)

    log_z.backward()  # the reverse pass: it leaves each gradient in .grad
    print("autograd: ", emit.grad.numpy().round(3).tolist())
    print("chapter 4:", hmmlib.posteriors(*dogs_bark)[0].round(3).tolist())

# %% [markdown]
r"""
We wrote only the forward algorithm, and autograd found $\gamma$. So a **CRF layer** needs just two functions, $\log Z$ and the gold score. Their difference is the loss.

| NumPy | PyTorch |
|---|---|
| `hmmlib.logsumexp(a, axis=1)` | `torch.logsumexp(a, dim=1)` |
| `np.where(condition, a, b)` | `torch.where(condition, a, b)` |
| `a.sum(axis=1)`, `np.arange(n)` | `a.sum(dim=1)`, `torch.arange(n)` |
| `a[:, i, None]`, `a[rows, columns]`, `a.shape` | the same |
"""

# %% [markdown] statement="torch_log_z"
r"""
### Exercise 8: `torch_log_z` (no marks)

Translate your `batched_log_z`. The arguments are tensors, and so is the result, of shape $(B,)$. The padding now holds finite numbers. The check also compares your gradients, so use only PyTorch's operations.
"""


# %% answer="torch_log_z"
def torch_log_z(start, trans, emit, stop, mask):
    """Return a tensor with log Z for each sentence of a padded minibatch."""
    ### BEGIN SOLUTION
    alpha = start + emit[:, 0]
    for i in range(1, emit.shape[1]):
        stepped = torch.logsumexp(alpha[:, :, None] + trans, dim=1) + emit[:, i]
        alpha = torch.where(mask[:, i, None], stepped, alpha)
    return torch.logsumexp(alpha + stop, dim=1)
    ### END SOLUTION


# %%
check_in_torch("torch_log_z", torch_log_z)

# %% [markdown] statement="torch_path_score"
r"""
### Exercise 9: `torch_path_score` (no marks)

Return the score of each sentence's path, as a tensor of shape $(B,)$. `tags` is $(B, n)$. At the padding it holds valid tag numbers, which must not count.

<details><summary>Hint 1: picking scores</summary>

With `rows = torch.arange(B)`, the emissions of word `i` are `emit[rows, i, tags[:, i]]`, and the steps into it are `trans[tags[:, i - 1], tags[:, i]]`.

</details>
<details><summary>Hint 2: the stop score</summary>

`tags[:, -1]` is padding in every sentence but the longest. The lengths are `mask.sum(dim=1)`.

</details>
"""


# %% answer="torch_path_score"
def torch_path_score(start, trans, emit, stop, mask, tags):
    """Return a tensor with the score of each sentence's path."""
    ### BEGIN SOLUTION
    rows = torch.arange(len(tags))
    score = start[tags[:, 0]] + emit[rows, 0, tags[:, 0]]
    for i in range(1, tags.shape[1]):
        step = trans[tags[:, i - 1], tags[:, i]] + emit[rows, i, tags[:, i]]
        score = score + torch.where(mask[:, i], step, 0)
    return score + stop[tags[rows, mask.sum(dim=1) - 1]]
    ### END SOLUTION


# %%
check_in_torch("torch_path_score", torch_path_score)

# %% [markdown]
r"""
### A BiLSTM-CRF

Our MLP saw only the features that we gave to each word. A **recurrent neural network** reads the sentence from left to right, and carries a vector of what it has read so far. The **LSTM**, or long short-term memory, is one that learns what to keep in that vector and what to forget. A bidirectional LSTM, or **BiLSTM**, adds a second that reads from right to left, so each word's vector depends on the whole sentence. With a CRF on top, this was the standard entity tagger from about 2016, until pretrained encoders replaced the BiLSTM.

Here is all of it, with your layer as the loss. A word's embedding is the sum of three: one for the word, one for its shape, and one for its ending. **Dropout** sets random values to 0 during training, as a regulariser. **Adam** is an optimiser that scales each weight's step, much as AdaGrad does.
"""

# %%
tagset = sorted({tag for tags in train.tags for tag in tags})


def spellings(word):
    return [f"word={word.lower()}", f"shape={hmmlib.shape(word)}", f"suffix={word[-3:]}"]


seen = pd.Series([s for words in train.words for w in words for s in spellings(w)]).value_counts()
number = {s: j for j, s in enumerate(sorted(seen.index[seen > 1]), 1)}  # 0 is for rare ones

if has_torch():
    from torch import nn
    from torch.nn.utils.rnn import pack_padded_sequence, pad_packed_sequence, pad_sequence

    def pad(rows):
        return pad_sequence([torch.tensor(row) for row in rows], batch_first=True)

    class BiLSTMCRF(nn.Module):
        def __init__(self, k, size=64):
            super().__init__()
            self.embed, self.dropout = nn.Embedding(len(number) + 1, size), nn.Dropout(0.3)
            nn.init.normal_(self.embed.weight, std=0.1)
            self.lstm = nn.LSTM(size, size // 2, bidirectional=True, batch_first=True)
            self.output = nn.Linear(size, k)
            self.start, self.trans, self.stop = (
                nn.Parameter(torch.zeros(shape)) for shape in [k, (k, k), k]
            )

        def forward(self, sentences):
            """start, trans, emit, stop and mask."""
            ids = pad([[[number.get(s, 0) for s in spellings(w)] for w in x] for x in sentences])
            lengths = torch.tensor([len(words) for words in sentences])
            vectors = self.dropout(self.embed(ids).sum(dim=2))
            # Packing is the LSTM's mask: from the right, it would read the padding first.
            packed = pack_padded_sequence(vectors, lengths, batch_first=True, enforce_sorted=False)
            hidden, _ = pad_packed_sequence(self.lstm(packed)[0], batch_first=True)
            mask = torch.arange(ids.shape[1]) < lengths[:, None]
            return self.start, self.trans, self.output(self.dropout(hidden)), self.stop, mask

# %% [markdown]
r"""
**Predict, then run.** This network starts from nothing, and learns from the same small corpus as chapter 6's CRF with its written features. Which will find entities better?
"""

# %%
if has_torch():
    log_z_of = yours_or_reference("torch_log_z", torch_log_z)
    score_of = yours_or_reference("torch_path_score", torch_path_score)
    torch.manual_seed(0)
    model, rng = BiLSTMCRF(len(tagset)), np.random.default_rng(0)
    optimiser = torch.optim.Adam(model.parameters(), lr=0.01)
    by_length = np.argsort([len(words) for words in train.words], kind="stable")
    groups = np.array_split(by_length, len(train) // 32)  # like lengths need little padding

    for _ in hmmlib.progress(range(8), "BiLSTM-CRF"):
        for g in rng.permutation(len(groups)):
            scores = model([train.words[m] for m in groups[g]])
            gold = pad([[tagset.index(tag) for tag in train.tags[m]] for m in groups[g]])
            loss = (log_z_of(*scores) - score_of(*scores, gold)).mean()
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()

    model.eval()  # no dropout from here on
    start, trans, emit, stop, mask = (table.detach().numpy() for table in model(test.words))
    paths = [hmmlib.viterbi(start, trans, e[real], stop)[0] for e, real in zip(emit, mask)]
    predicted = {
        "your BiLSTM-CRF": [[tagset[t] for t in path] for path in paths],
        "chapter 6's CRF": hmmlib.CRF().fit(train.words, train.tags).predict(test.words),
    }
    for name, tags in predicted.items():
        print(f"{name}: span F1 {100 * hmmlib.span_f1(test.tags, tags).f1:.1f}")

# %% [markdown]
r"""
The decoder was chapter 3's `viterbi`, unchanged. The written features win. This small network has to learn everything about words from a little text, and it has the same problem as every model of chapter 9: of a name that it has never seen, it knows only the spelling and the context.

### A pretrained encoder, with and without the CRF

Pretraining brings knowledge of words from outside the corpus. `hmmlib.NeuralCRF` is a BiLSTM-CRF like yours, which can add a pretrained encoder's vectors to its embeddings, pooled as in part 4. The encoder is a **transformer**, a network in which every piece looks directly at every other. We keep it **frozen**: its weights stay as they are, so it reads each sentence only once. Training them too is called **fine-tuning**, and is best done on a GPU.

Does such a network still need a CRF? We compare three ways to turn its scores into tags:

- a **softmax** at each word, with no transitions, like chapter 5's MaxEnt tagger;
- the same model, with chapter 9's constrained decoding;
- a **CRF**, with the constraints in force during training too.

We train on a quarter of the sentences, and then on all of them. Set `DOWNLOAD = True` to fetch a small encoder from Hugging Face (90 MB, once). The cell then takes one to three minutes. Nothing else in this notebook uses the network.

**Predict, then run.** Each word's vector already depends on the whole sentence. Can the transitions add anything?
"""

# %%
DOWNLOAD = False
ENCODER = "sentence-transformers/all-MiniLM-L6-v2"

if not DOWNLOAD:
    print("Skipped: set DOWNLOAD = True to fetch the encoder and run the comparison.")
elif has_torch():
    f1 = {"softmax": [], "softmax, constrained": [], "CRF": []}
    sizes = [train[::4], train]
    for part in sizes:
        softmax = hmmlib.NeuralCRF(ENCODER, crf=False).fit(part.words, part.tags)
        with_crf = hmmlib.NeuralCRF(ENCODER).fit(part.words, part.tags)
        predicted = {
            "softmax": softmax.predict(test.words),
            "softmax, constrained": hmmlib.predict_constrained(softmax, test.words),
            "CRF": with_crf.predict(test.words),
        }
        for name, tags in predicted.items():
            f1[name].append(100 * hmmlib.span_f1(test.tags, tags).f1)
            orphans = sum(
                tag.startswith("I-") and before[2:] != tag[2:]
                for row in tags for before, tag in zip(["O", *row], row)
            )
            print(f"{len(part):5,} sentences  {name:21} F1 {f1[name][-1]:.1f}, {orphans} orphans")
    display(plots.bars([f"{len(part):,} sentences" for part in sizes], f1,
                       xlabel="span F1 on the test set, %", alt=plots.ALT["CRF on an encoder"]))

# %% [markdown]
r"""
Here is what to look for, and what we saw on both corpora. With all the sentences, even the softmax is far ahead of chapter 6's CRF: that is the worth of pretraining. But it writes orphans. Constrained decoding removes them, and gains a few points. The CRF gains more, and its lead is greatest on the smaller training set. Each bar is one run, and another seed can move it by a point or two, so do not trust a gap as small as that.

A softmax at each word can *see* the whole sentence, but it *chooses* each tag alone. If it is torn between a person and an organisation, it may give one word of a name to each. The CRF chooses a whole path. That matters for names, which span several words. For parts of speech, with plenty of training text, it matters much less.

For your own work, copy `CRFLayer` from `hmmlib/models/neural/layer.py`. It is your two functions, with Viterbi and the constraints.

## Questions

Answer each by making its function return a number, or a letter in quotes.
"""

# %% [markdown] statement="q_sum_of_d_emit"
r"""
**Question 1.** A sentence has 7 words, and there are 5 tags. You add up all the entries of the gradient of $\log Z$ with respect to `emit`. What do you get?
"""


# %% answer="q_sum_of_d_emit"
def q_sum_of_d_emit():
    ### BEGIN SOLUTION
    return 7
    ### END SOLUTION


# %% points=1
check("q_sum_of_d_emit", q_sum_of_d_emit)

# %% [markdown] statement="q_unmasked_padding"
r"""
**Question 2.** There are 4 tags, and every score is 0. A sentence of 2 words is padded to 5 positions, and the CRF layer ignores the mask. Its $Z$ is how many times as large as the right one?
"""


# %% answer="q_unmasked_padding"
def q_unmasked_padding():
    ### BEGIN SOLUTION
    return 64
    ### END SOLUTION


# %% points=1
check("q_unmasked_padding", q_unmasked_padding)

# %% [markdown] statement="q_no_labels"
r"""
**Question 3.** You train a CRF on $\log Z_A - \log Z$, and add a sentence with no labels at all. What does that sentence's gradient do?

- **a.** It makes the best path more probable.
- **b.** It makes the words more probable, as EM does for an HMM.
- **c.** Nothing: it is zero.
- **d.** It is undefined, because $\log Z_A = -\infty$.
"""


# %% answer="q_no_labels"
def q_no_labels():
    ### BEGIN SOLUTION
    return "c"
    ### END SOLUTION


# %% points=1
check("q_no_labels", q_no_labels)

# %% [markdown] statement="q_masking_is_exact"
r"""
**Question 4.** A Markov model writes five tokens. For which constraint does masking give exactly the conditioned distribution, whatever the model's probabilities are? Assume that none of them is 0.

- **a.** The last token is *bark*.
- **b.** The first token is *cats* or *dogs*.
- **c.** No token is *purr*.
- **d.** For none of these.
"""


# %% answer="q_masking_is_exact"
def q_masking_is_exact():
    ### BEGIN SOLUTION
    return "b"
    ### END SOLUTION


# %% points=1
check("q_masking_is_exact", q_masking_is_exact)

# %% [markdown] statement="w_why_a_crf"
r"""
**Written question** (3 points). A colleague says: "A transformer sees the whole sentence, so a CRF on top can add nothing." Suppose that *Morgan Stanley* in some sentence is `B-PER I-PER` with probability .5, and `B-ORG I-ORG` with probability .5, and that no more context could settle it. What does a perfectly trained softmax at each word give to each of the four combinations of these tags? What can a CRF give, and how? When is your colleague nearly right?
"""

# %% [markdown] written="w_why_a_crf" points=3
r"""
**Model answer.** The softmax learns each word's marginal: .5 for `B-PER` and `B-ORG` at the first word, and .5 for `I-PER` and `I-ORG` at the second. It treats the tags as independent given the words, so each of the four combinations gets .25. Half of the probability goes to the two ill-formed ones, such as `B-PER I-ORG`. Seeing more words cannot help, because the dependence is between the tags.

A CRF can give very low transition scores to `B-PER` → `I-ORG` and `B-ORG` → `I-PER`. It normalises over whole paths, so the two right readings get .5 each, and the mixed ones 0.

The colleague is nearly right when the network is almost sure of every tag, as a strong encoder with much training data often is. One path then has nearly all the probability, and the product of the marginals is close to the true distribution.

**Marking scheme.** 1 point: .25 each, because the tags are independent given the words. 1 point: the CRF gives .5, .5, 0 and 0, through its transition scores. 1 point: the gap closes when little uncertainty is left (also accept: when neighbouring tags hardly depend on each other, given the words).
"""

# %% [markdown]
r"""
## Recap

- A **neural CRF** gets `emit` from a network, which learns the combinations of features that you used to write. The trellis is the same.
- The gradient of $\log Z$ for `emit` is $\gamma$. The backward algorithm is **backpropagation** through the forward one, so autograd gives it to you.
- With **padding**, a **mask** must leave each sentence's result as it is alone. With **subwords**, pool the pieces, and give every word a row.
- **Partial labels** are a set of paths, and its log probability is $\log Z_A - \log Z$.
- **Masking** a language model has the MEMM's label bias. **Conditioning** also needs the chance that the rest of the text is allowed, which is the backward table.
- Pretraining brings knowledge of words. The CRF brings agreement between tags.

**Key terms:** neural network, hidden layer, ReLU, multilayer perceptron, neural CRF, backpropagation, padding, mask, embedding, encoder, pretraining, subword, pooling, partial labels, language model, masking, conditioning, rejection sampling, total variation distance, automatic differentiation, CRF layer, BiLSTM, dropout, transformer, fine-tuning. See the [glossary](glossary.md).

## History and readings

Ronan Collobert and others trained a network with a CRF's loss in 2011, and called that loss the *sentence-level log-likelihood*. Zhiheng Huang, Wei Xu and Kai Yu put a CRF on a BiLSTM in 2015, and the tagger of Lample and others, in chapter 9's readings, followed a year later. Pretrained transformers then took over the work of the encoder. The trellis has since found new work, in steering language models.

**Textbook.** In Jurafsky and Martin's [*Speech and Language Processing*](https://web.stanford.edu/~jurafsky/slp3/) (3rd edition draft), read the chapter "Masked Language Models", and above all its section "Fine-Tuning for Sequence Labeling: Named Entity Recognition". There, *masked* refers to the hidden words of pretraining, and not to part 6's method.

**Papers.**

- Eisner (2016), "Inside-Outside and Forward-Backward Algorithms Are Just Backprop", *Workshop on Structured Prediction for NLP*. A tutorial on the idea of part 2, which it carries on to parsing.
- Huang, Xu and Yu (2015), "Bidirectional LSTM-CRF Models for Sequence Tagging", arXiv:1508.01991. The model of part 7, tested on parts of speech, chunks and entities.
- Devlin, Chang, Lee and Toutanova (2019), "BERT: Pre-training of Deep Bidirectional Transformers for Language Understanding", *NAACL*. The pretrained encoder of part 4.
- Tsuboi, Kashima, Mori, Oda and Matsumoto (2008), "Training Conditional Random Fields Using Incomplete Annotations", *COLING*. The method of part 5.
- Park, Wang, Berg-Kirkpatrick, Polikarpova and D'Antoni (2024), "Grammar-Aligned Decoding", *NeurIPS*. It shows that masking distorts a large language model's distribution.
- Zhang, Dang, Peng and Van den Broeck (2023), "Tractable Control for Autoregressive Language Generation", *ICML*. An HMM computes the chance that the constraint will hold, and guides GPT-2 with it.
"""
