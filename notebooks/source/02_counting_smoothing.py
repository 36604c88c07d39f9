# %% [markdown]
r"""
# 2. Hidden Markov models: counting and smoothing

The baseline of chapter 1 looks at one word at a time, and Brill's rules patch its mistakes afterwards. In this chapter you build a model that weighs words and context together, and gives a probability to a whole tagged sentence. Training it is only counting. The hard part is what to do about events that you never counted.

By the end of this chapter you will be able to

- tell the story of a **hidden Markov model** (HMM), draw it in two ways, and say what it gets wrong about language;
- work out the probability of a tagged sentence, and estimate an HMM from a corpus;
- derive **additive smoothing** from a prior, and tune it without touching the test set;
- tag words that you have never seen, by their spelling;
- give the model a longer memory without running out of data.

In every exercise, leave the arguments that you are given unchanged.
"""

# %% setup="setup"
import math
from collections import Counter

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
import pandas as pd

from hmmlib import plots
from hmmlib.experiments import examples
from hmmlib.plots import markov

train, dev, test = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
## One word, two tags

Here is a sentence that uses *work* twice, first as a verb and then as a noun.
"""

# %%
puzzle, puzzle_tags = hmmlib.parse_tagged(
    "We/PRON will/AUX work/VERB until/SCONJ the/DET work/NOUN is/AUX done/VERB ./PUNCT"
)

baseline = hmmlib.MostFrequentTag().fit(train.words, train.tags)
plots.tagged(puzzle, {"gold": puzzle_tags, "baseline": baseline.predict([puzzle])[0]})

# %% [markdown]
r"""
The baseline gives both the same tag, so it must get one wrong, however much data it sees. You had no trouble, because you know which tags follow which: a verb is likely after *will*, and very unlikely after *the*. We need a model of that knowledge.

## Markov chains

Forget the words for a moment. A sentence has $n$ tags, $y = y_0 \dots y_{n-1}$, each one of $K$. The chain rule of probability lets us choose them one at a time:

$$P(y_0 \dots y_{n-1}) = P(y_0)\, P(y_1 \mid y_0)\, P(y_2 \mid y_0, y_1) \cdots P(y_{n-1} \mid y_0 \dots y_{n-2}).$$

That is exact, and of no use: most long tag sequences never occur in any corpus, so we cannot learn what follows them. The **Markov assumption** is that only the latest tag matters, and a model that makes it is a **Markov chain**. One table is then enough, with the **transition probability** $P(t \mid s)$ that tag $t$ comes right after tag $s$. Since it looks at pairs of tags, this is called a **bigram**, or **first-order**, model.

Each tag is a *state* of the chain, and we add two more. **START** stands before the first tag. **STOP** comes after the last, so that the model decides when a sentence ends. Without STOP, the one-tag sequences would add up to 1, and so would every other length: too much in all.

Here is a toy language with three tags: determiner, noun and verb. Skip the code for now, and read the picture.
"""

# %%
toy_tags, toy_words = ["D", "N", "V"], ["the", "a", "ducks", "fish", "swim"]
toy = hmmlib.Tables(
    start=hmmlib.log([0.6, 0.4, 0]),
    trans=hmmlib.log([[0, 1, 0], [0, 0.1, 0.5], [0.4, 0.2, 0]]),
    emission=hmmlib.log([[0.7, 0.3, 0, 0, 0], [0, 0, 0.6, 0.4, 0], [0, 0, 0.1, 0.3, 0.6]]),
    stop=hmmlib.log([0, 0.4, 0.4]),
)
markov.automaton(toy, toy_tags, alt=plots.ALT["automaton"])

# %% [markdown]
r"""
This is a **weighted automaton**: states, and arrows with probabilities on them. The arrows out of any state add up to 1, the one to STOP included. A tag sequence is a walk from START to STOP, and its probability is the product of the arrows taken. For D N V, that is $.6 \times 1 \times .5 \times .4 = .12$.

## Hiding the chain

Now let each state produce, or *emit*, a word whenever the walk passes through it. Tag $t$ emits word $w$, one of a vocabulary of $V$ words (an italic $V$, not the tag V), with the **emission probability** $P(w \mid t)$.
"""

# %%
markov.automaton(toy, toy_tags, toy_words, alt=plots.ALT["emissions"])

# %% [markdown]
r"""
The words in each state add up to 1 as well. Notice the direction: $P(\textit{fish} \mid \text{N}) = .4$ says what share of nouns are *fish*, not how often *fish* is a noun. An automaton that pairs two sequences, here tags and words, is a weighted **finite-state transducer**.

This is a **hidden Markov model**. It is *hidden* because a reader gets only the words, and *fish* does not say which state it came from. It is a **generative model** because it tells a story of how sentences are made:

1. Choose the first tag at random, with the probabilities on the arrows out of START.
2. Choose a word from that tag's emissions.
3. Choose the next state from the arrows out of that tag. If it is STOP, finish. Otherwise go back to 2.

To follow these steps is to **sample** from the model. The tables are stored as logs, so `np.exp` turns them back into probabilities.
"""

# %%
def sample(model, rng):
    start, trans, emission, stop = (np.exp(table) for table in model)
    K, V = emission.shape
    t = rng.choice(K, p=start)
    while t < K:  # the number K stands for STOP
        yield rng.choice(V, p=emission[t]), t
        t = rng.choice(K + 1, p=[*trans[t], stop[t]])


rng = np.random.default_rng(0)
for _ in range(8):
    print(*(f"{toy_words[w]}/{toy_tags[t]}" for w, t in sample(toy, rng)))

# %% [markdown]
r"""
Follow one of these through the automaton.

### The same model, drawn another way

The automaton has a node for each *tag*, and a sentence moves about in it. A **graphical model** has a node for each *random variable* of one sentence: the tags $y_0 \dots y_{n-1}$ and the words $x = x_0 \dots x_{n-1}$. The arrows into a node come from the variables that it directly depends on.
"""

# %%
markov.graphical_model(["the", "ducks", "fish"], alt=plots.ALT["graphical model"])

# %% [markdown]
r"""
Shaded nodes are observed and white ones are hidden. Each arrow is one factor in the **joint probability** of the words and the tags, blue for a transition and orange for an emission:

$$P(x, y) = P(y_0 \mid \text{START}) \;\prod_{i=1}^{n-1} P(y_i \mid y_{i-1}) \;\prod_{i=0}^{n-1} P(x_i \mid y_i) \;\; P(\text{STOP} \mid y_{n-1}).$$

The arrows that are *missing* are the model's two assumptions.

1. **Given the tag before it, a tag is independent of everything earlier.** This is false of English: once the walk reaches N, it has forgotten whether the sentence has had its verb yet.
2. **Given its tag, a word is independent of everything else.** This **output independence** is false too: our toy allows *a ducks*, because the choice of noun cannot see the word *a*.

### From the model to a tagger

A wrong model is still useful if it prefers the right tags. We want the most probable tags *given* the words, and **Bayes' rule** turns that into what the model knows:

$$P(y \mid x) = \frac{P(y)\, P(x \mid y)}{P(x)}.$$

$P(y)$ is the product of the transitions, and $P(x \mid y)$ of the emissions. $P(x)$ is the same for every tagging, so the best $y$ is the one with the highest $P(y)\, P(x \mid y) = P(x, y)$. This view is called the **noisy channel**: a source sends tags, a channel randomly turns them into words, and you recover what was sent. Try *the ducks fish* (they catch fish):

| tags | start | *the* | step | *ducks* | step | *fish* | stop | $P(x, y)$ |
|---|---|---|---|---|---|---|---|---|
| D N V | .6 | .7 | 1 | .6 | .5 | .3 | .4 | **.01512** |
| D N N | .6 | .7 | 1 | .6 | .1 | .4 | .4 | .004032 |

The emissions favour the noun, .4 to .3, but the transitions favour the verb by more, and the verb wins.

With one word and no STOP, you choose the tag with the highest $P(t)\, P(w \mid t)$. That is the simplest case of **naive Bayes**. An HMM has this product at every word, with $P(t \mid s)$ in place of $P(t)$.

Ask three questions of every model in this course:

| question | for the HMM |
|---|---|
| **Evaluation:** what score does it give to $x$ and $y$? | the product above; chapter 4 sums it over $y$ |
| **Inference:** given $x$, which $y$ is best? | chapter 3 |
| **Training:** how are its numbers learned? | by counting, below |

### Log probabilities

A product of hundreds of small numbers is too small for a float, and turns into 0.0. This is **underflow**. So we store the natural log of each probability, and **add where the formula multiplies**. The log of 0 is $-\infty$, written `-np.inf`, and a sum that includes it is $-\infty$ too.

Tags are numbered from 0 to $K - 1$, and words from 0 to $V - 1$. A model is a `hmmlib.Tables`, a named tuple of four NumPy arrays:

| array | shape | entry | holds |
|---|---|---|---|
| `model.start` | $(K,)$ | `start[t]` | $\log P(t \mid \text{START})$ |
| `model.trans` | $(K, K)$ | `trans[s, t]` | $\log P(t \mid s)$: **from** $s$ **to** $t$ |
| `model.emission` | $(K, V)$ | `emission[t, w]` | $\log P(w \mid t)$ |
| `model.stop` | $(K,)$ | `stop[t]` | $\log P(\text{STOP} \mid t)$ |
"""

# %% [markdown] statement="joint_log_prob"
r"""
### Exercise 1: `joint_log_prob`

Return $\log P(x, y)$ for one sentence. `word_ids` and `tag_ids` are lists of numbers, of the same length, at least 1. An impossible sentence gets $-\infty$, and a sentence of hundreds of words must not underflow.

For example, `joint_log_prob(toy, [0, 2, 3], [0, 1, 2])` is the first row above: $\log .01512 = -4.1917$.
"""


# %% answer="joint_log_prob"
def joint_log_prob(model, word_ids, tag_ids):
    """Return log P(words, tags) for one sentence."""
    ### BEGIN SOLUTION
    steps = sum(model.trans[s, t] for s, t in zip(tag_ids, tag_ids[1:]))
    emissions = sum(model.emission[t, w] for w, t in zip(word_ids, tag_ids))
    return model.start[tag_ids[0]] + steps + emissions + model.stop[tag_ids[-1]]
    ### END SOLUTION


# %% points=2
check("joint_log_prob", joint_log_prob, "ordinary")

# %% points=1
check("joint_log_prob", joint_log_prob, "edge")

# %% [markdown]
r"""
## Learning by counting

We made the toy's numbers up. Real ones come from tagged text, such as this corpus of four sentences, with 7 tags and 20 different words. Its tags are N, V, DET, PRO (pronoun), PREP (preposition), CONJ (conjunction) and MOD (adjective or adverb).
"""

# %%
geese = examples.geese()
for words, tags in zip(geese.words, geese.tags):
    print(*map("/".join, zip(words, tags)))

# %% [markdown]
r"""
The tag V occurs six times. Twice PRO comes next; MOD, CONJ and V come next once each; and once the sentence stops. The natural guess is $P(\text{PRO} \mid \text{V}) = 2/6$, the **relative frequency**. Here is why.

Take any one of the model's distributions, say what follows V. It is a **multinomial**: a choice among $m$ outcomes. Outcome $j$ has the unknown probability $\theta_j$ and was seen $c_j$ times, out of $N = \sum_j c_j$ (not the tag N). The probability of the corpus, called the **likelihood**, is one long product in which $\theta_j$ appears $c_j$ times. So its log is

$$\sum_j c_j \log \theta_j + \text{terms from the other distributions},$$

and we can make it as high as possible one distribution at a time.

The $\theta_j$ must add up to 1. Probability given to an unseen outcome is wasted, so it gets none. For the others, a little more probability raises the sum at the rate $c_j / \theta_j$, the derivative of $c_j \log \theta_j$. If one outcome had a higher rate, moving probability to it would raise the sum. So at the maximum $c_j / \theta_j$ is the same for all, which makes $\theta_j$ proportional to $c_j$:

$$\theta_j = \frac{c_j}{N}.$$

This is the **maximum likelihood estimate**. To train an HMM, count and divide.
"""

# %% [markdown] statement="count_transitions"
r"""
### Exercise 2: `count_transitions`

`tag_ids` is a list of sentences, each a list of tag numbers, and `n_tags` is $K$. Return `(start, trans, stop)`, as arrays or lists of plain counts:

- `start[t]`, shape $(K,)$: how many sentences begin with $t$;
- `trans[s, t]`, shape $(K, K)$: how often $t$ comes right after $s$ *within a sentence*;
- `stop[t]`, shape $(K,)$: how many sentences end with $t$.

In all the counting exercises there is at least one sentence, and no sentence is empty. A tag or word may never occur, and then its counts are 0.

For example, `count_transitions([[0, 1, 1, 1], [1]], 2)` gives `start = [1, 1]`, `trans = [[0, 1], [0, 2]]` and `stop = [0, 2]`.

<details><summary>Hint: neighbours</summary>

Begin with three arrays from `np.zeros`, and take one sentence at a time. `zip(tags, tags[1:])` yields each tag together with the next.

</details>
"""


# %% answer="count_transitions"
def count_transitions(tag_ids, n_tags):
    """Return the counts (start, trans, stop), of shapes (K,), (K, K) and (K,)."""
    ### BEGIN SOLUTION
    start, trans, stop = np.zeros(n_tags), np.zeros((n_tags, n_tags)), np.zeros(n_tags)
    for tags in tag_ids:
        start[tags[0]] += 1
        stop[tags[-1]] += 1
        for s, t in zip(tags, tags[1:]):
            trans[s, t] += 1
    return start, trans, stop
    ### END SOLUTION


# %% points=2
check("count_transitions", count_transitions, "ordinary")

# %% points=1
check("count_transitions", count_transitions, "edge")

# %% [markdown] statement="count_emissions"
r"""
### Exercise 3: `count_emissions`

`word_ids` holds the word numbers of the same sentences, and `n_words` is $V$. Return a table of shape $(K, V)$ whose entry `[t, w]` is how often word $w$ has tag $t$.

For example, `count_emissions([[2, 0, 2]], [[1, 0, 1]], 2, 3)` gives `[[1, 0, 0], [0, 0, 2]]`.
"""


# %% answer="count_emissions"
def count_emissions(word_ids, tag_ids, n_tags, n_words):
    """Return the counts of shape (K, V), indexed [tag, word]."""
    ### BEGIN SOLUTION
    counts = np.zeros((n_tags, n_words))
    for words, tags in zip(word_ids, tag_ids):
        for w, t in zip(words, tags):
            counts[t, w] += 1
    return counts
    ### END SOLUTION


# %% points=1
check("count_emissions", count_emissions, "ordinary")

# %% points=1
check("count_emissions", count_emissions, "edge")

# %% [markdown]
r"""
Now number the tags and words of the real corpus, and count it.

**Predict, then run.** Which tag most often follows DET? Which most often comes just before STOP?
"""

# %%
def numbered(sentences, names):
    number = {name: i for i, name in enumerate(names)}
    return [[number[name] for name in sentence] for sentence in sentences]


tagset, vocabulary = sorted({tag for tags in train.tags for tag in tags}), sorted(train.vocabulary)
K, V = len(tagset), len(vocabulary)
train_x, train_y = numbered(train.words, vocabulary), numbered(train.tags, tagset)

start, trans, stop = yours_or_reference("count_transitions", count_transitions)(train_y, K)
emission = yours_or_reference("count_emissions", count_emissions)(train_x, train_y, K, V)
counts = hmmlib.Tables(*(np.array(table) for table in (start, trans, emission, stop)))

steps = np.vstack([[*start, 0], np.column_stack([trans, stop])])
plots.heatmap(steps / steps.sum(axis=1, keepdims=True), ["START", *tagset], [*tagset, "STOP"],
              xlabel="next", ylabel="previous", alt=plots.ALT["transitions"])

# %% [markdown]
r"""
Each row is one distribution, and cells that round to zero are blank. Determiners and adjectives lead to nouns, particles (mostly *to*) lead to verbs, and punctuation ends sentences. Compare DET → VERB with AUX → VERB, which is the evidence that the baseline lacked.

**Predict, then run.** If you sample from this model, will it write English?
"""

# %%
counted = hmmlib.estimate(counts)  # divides each row by its total, and takes logs
rng = np.random.default_rng(1)
samples = [[vocabulary[w] for w, _ in sample(counted, rng)] for _ in range(100)]
for words in [words for words in samples if 6 <= len(words) <= 14][:6]:
    print(*words)

# %% [markdown]
r"""
It will not. Two or three words in a row often have the shape of a phrase, but their forms often do not match, and no sentence is about anything. The two assumptions are the cause.

## One zero is enough

Go back to the four sentences, and score *and/CONJ we/PRO feed/V geese/N*. All four words are there, with exactly those tags.

| start | *and* | CONJ → PRO | *we* | PRO → V | *feed* | V → N | *geese* | stop |
|---|---|---|---|---|---|---|---|---|
| 1/4 | 2/2 | 1/2 | 1/4 | 1/4 | 1/6 | **0/6** | 1/4 | 2/4 |

By chance, no noun follows any of our six verbs, so the product is 0. The model finds this sentence *impossible*.

**Predict, then run.** With a real training set, how many dev sentences are impossible: one in a hundred, one in ten, or more? And which table is to blame?
"""

# %%
def zeros_in(words, tags):
    y = [tagset.index(tag) for tag in tags]
    found = {
        "an unseen transition":
            not (counts.start[y[0]] and counts.trans[y[:-1], y[1:]].all() and counts.stop[y[-1]]),
        "a known word with a new tag":
            any(w in tags_of and tag not in tags_of[w] for w, tag in zip(words, tags)),
        "an unknown word": any(w not in tags_of for w in words),
    }
    return {**found, "any of these": any(found.values())}


tags_of = hmmlib.tag_dictionary(train.words, train.tags)
shares = 100 * pd.DataFrame(map(zeros_in, dev.words, dev.tags)).mean()
plots.bars(shares.index, {"share": shares},
           xlabel="% of dev sentences whose gold tagging has it", alt=plots.ALT["zeros"])

# %% [markdown]
r"""
It is far more than one in ten. The few hundred transitions are soon seen, but the emission table has a column for every word, and most words are rare. We have two jobs: to fill in the zeros of the tables, and to deal with words that have no column at all.

## Smoothing

The simplest cure is to add a number $a$ to every count. This **pseudocount**, called `alpha` in code, need not be a whole number. Each of the $m$ outcomes gets it:

$$\theta_j = \frac{c_j + a}{N + ma}.$$

This is **additive smoothing**, and with $a = 1$ it is **Laplace smoothing**. It follows from saying what you believed before you counted.

### Where it comes from

Maximum likelihood asks which $\theta = (\theta_1 \dots \theta_m)$ makes the data most probable. Ask instead which $\theta$ is most probable given the data. By Bayes' rule, with $\propto$ for "is proportional to",

$$\underbrace{p(\theta \mid \text{data})}_{\text{posterior}} \;\propto\; \underbrace{P(\text{data} \mid \theta)}_{\text{likelihood}} \;\; \underbrace{p(\theta)}_{\text{prior}}.$$

The **prior** says how plausible each list of probabilities $\theta$ is before you see the data, and the **posterior** after. A convenient prior is the **Dirichlet distribution** with parameter $b$: $p(\theta) \propto \prod_j \theta_j^{\,b - 1}$. With $b = 1$, all lists are equally plausible. With $b > 1$, it favours even lists like $(.5, .5)$, and rules out any with a zero, like $(1, 0)$. That matches our belief: *no outcome is impossible*.

Choose $b = a + 1$. The prior has the same form as the likelihood, so multiplying them only adds the exponents:

$$p(\theta \mid \text{data}) \;\propto\; \prod_j \theta_j^{\,c_j} \prod_j \theta_j^{\,a} \;=\; \prod_j \theta_j^{\,c_j + a}.$$

Its log is $\sum_j (c_j + a) \log \theta_j$, plus a constant. You have already maximised a sum of that form. Its peak, or **mode**, is where $\theta_j$ is proportional to $c_j + a$, which is additive smoothing. The mode of a posterior is called the **maximum a posteriori (MAP) estimate**.

### Mode and mean (optional)

Suppose that there are two outcomes, and you saw the first three times and the second never. The posterior is proportional to $\theta_1^{3 + a} (1 - \theta_1)^{a}$.
"""

# %%
theta = np.linspace(0, 1, 41)
posteriors = {f"a = {alpha}": theta ** (3 + alpha) * (1 - theta) ** alpha for alpha in (0, 1, 6)}
plots.lines(theta, {name: curve / curve.max() for name, curve in posteriors.items()},
            xlabel="θ₁, the probability of the first outcome",
            ylabel="posterior, scaled to peak at 1", alt=plots.ALT["coin"])

# %% [markdown]
r"""
The stronger the prior, the nearer the mode is to a half: 1, then $4/5$, then $9/15$. With $a = 0$ the mode rules out the second outcome, but the posterior does not: its *mean* is $4/5$. In general, additive smoothing is the mode under a Dirichlet($a + 1$) prior, and the mean under Dirichlet($a$). Books use both.

### By hand

Take the four sentences and $a = 0.1$. To keep the arithmetic short, this model has **no STOP**, so we count five steps out of V, not six.

| distribution | count $N$ | outcomes $m$ | $N + ma$ | seen twice | seen once | never seen |
|---|---|---|---|---|---|---|
| the first tag | 4 | 7 | 4.7 | | MOD, DET, CONJ, V: 1.1 / 4.7 = **.234** | 0.1 / 4.7 = **.021** |
| the tag after V | 5 | 7 | 5.7 | PRO: 2.1 / 5.7 = **.368** | MOD, CONJ, V: 1.1 / 5.7 = **.193** | 0.1 / 5.7 = **.018** |
| the word that V emits | 6 | 20 | 8 | | six words: 1.1 / 8 = **.1375** | 0.1 / 8 = **.0125** |

V → N now has .018, and *and we feed geese* is possible. Work out three more on paper: $P(\textit{and} \mid \text{CONJ})$, $P(\text{V} \mid \text{CONJ})$ and $P(\textit{it} \mid \text{PRO})$. Then find them in the probability of a new sentence, *go/V and/CONJ feed/V it/PRO*.

<details><summary>Compare your answers</summary>

They are $2.1 / 4 = .525$, $1.1 / 2.7 = .407$ and $1.1 / 6 = .183$. Taking transitions and emissions in turn, the sentence has

$$.234 \times .1375 \times .193 \times .525 \times .407 \times .1375 \times .368 \times .183 \approx 1.23 \times 10^{-5},$$

whose log is $-11.30$.

</details>

The library's `HMM` does the numbering, counting and smoothing in one call, and should agree with you.
"""

# %%
small = hmmlib.HMM(alpha=0.1, pseudowords=None, stop=False).fit(geese.words, geese.tags)
print(small.log_prob([["go", "and", "feed", "it"]], [["V", "CONJ", "V", "PRO"]]))

# %% [markdown] statement="map_estimate"
r"""
### Exercise 4: `map_estimate`

`counts` is a NumPy array: either one distribution, of shape $(m,)$, or a table with one distribution in each *row*. Return the additively smoothed **probabilities**, not their logs, in the same shape. The counts may be integers or floats, and the pseudocount `alpha` is at least 0.

One case needs a rule of its own. If a row has no counts and $a$ is 0, the formula gives $0/0$. Make that row uniform, with $1/m$ everywhere, as any other $a$ would.

For example, `map_estimate(np.array([[3, 0], [1, 1]]), 1)` gives `[[0.8, 0.2], [0.5, 0.5]]`.

<details><summary>Hint 1: one piece of code for both shapes</summary>

In both, the outcomes lie along the last axis, `axis=-1`. Summing with `keepdims=True` keeps the sums as a column, so that each lines up with its own row when you divide.

</details>
<details><summary>Hint 2: the empty row</summary>

Add $a$ first. If a row still adds up to 0, what could you fill it with so that the ordinary division makes it uniform? `np.where` chooses without an `if`.

</details>
"""


# %% answer="map_estimate"
def map_estimate(counts, alpha):
    """Return additively smoothed probabilities over the last axis, in the shape of `counts`."""
    ### BEGIN SOLUTION
    smoothed = counts + alpha
    smoothed = np.where(smoothed.sum(axis=-1, keepdims=True) == 0, 1, smoothed)
    return smoothed / smoothed.sum(axis=-1, keepdims=True)
    ### END SOLUTION


# %% points=2
check("map_estimate", map_estimate, "ordinary")

# %% points=1
check("map_estimate", map_estimate, "edge")

# %% [markdown]
r"""
**Predict, then run.** Here is the tag after V again, with a slider for $a$. Where do the bars end up as $a$ grows? Can an unseen tag ever overtake a seen one?
"""

# %%
smooth = yours_or_reference("map_estimate", map_estimate)
after_verb = small.counts_.trans[small.tags_.index("V")]


def draw(alpha):
    alt = f"The probability of each tag after V, before and after adding {alpha} to the counts."
    return markov.smoothed_row(small.tags_, after_verb, smooth(after_verb, alpha),
                               xlabel="the tag after V (and its count)", alt=alt)


plots.slider(draw, [0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100], "alpha", initial=0.1)

# %% [markdown]
r"""
The bars slide from the relative frequencies towards the dotted line, and never change their order. What the unseen tags gain, the seen ones lose.

### Choosing the pseudocount

A setting like $a$, which training does not learn, is a **hyperparameter**. You count on train, choose hyperparameters on dev, and look at test once, at the very end.

The next cell builds a whole model from your functions. STOP competes with the $K$ tags to come next, so it is smoothed with them as one more column. For now, unknown words share one extra column, full of $\log 1 = 0$, so their emissions are left out of the sum. The score is $\log P(x, y)$ per word, with the gold tags. Higher is better.

**Predict, then run.** What shape will each of the two curves have?
"""

# %%
log_prob = yours_or_reference("joint_log_prob", joint_log_prob)


def smoothed_model(alpha):
    tables = counts.start, np.column_stack([counts.trans, counts.stop]), counts.emission
    start, leaving, emission = (hmmlib.log(smooth(table, alpha)) for table in tables)
    emission = np.column_stack([emission, np.zeros(K)])  # for unknown words
    return hmmlib.Tables(start, leaving[:, :-1], emission, leaving[:, -1])


def per_word(model, xs, ys):
    return sum(log_prob(model, x, y) for x, y in zip(xs, ys)) / sum(map(len, xs))


number = {word: w for w, word in enumerate(vocabulary)}
dev_x = [[number.get(word, V) for word in words] for words in dev.words[:1000]]
parts = {
    "train": (train_x[:1000], train_y[:1000]),
    "dev": (dev_x, numbered(dev.tags[:1000], tagset)),
}
alphas = [1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 1]
models = [smoothed_model(alpha) for alpha in hmmlib.progress(alphas, "smoothing")]
curves = {name: [per_word(model, *part) for model in models] for name, part in parts.items()}
markov.tuning_curves(alphas, curves, xlabel="pseudocount a", ylabel="log probability per word",
                     log="x", alt=plots.ALT["alpha likelihood"])

# %% [markdown]
r"""
Compare the shapes, not the heights: leaving out dev's unknown words lifts its curve. On train, smoothing only lowers the score. Dev has a peak. To its left the model overfits, giving unseen events too little probability, and to its right the pseudocounts outweigh the data.

But what we want is tags. `HMM.predict` returns the tagging with the highest $P(x, y)$. Until chapter 3, it is a black box. With `pseudowords=None` it too leaves out the emission of an unknown word, whose tag then depends on its neighbours alone.

**Predict, then run.** Will Laplace smoothing beat the baseline?
"""

# %%
dev_accuracy = {
    alpha: 100 * hmmlib.HMM(alpha, pseudowords=None).fit(train.words, train.tags)
                                                    .score(dev.words, dev.tags)
    for alpha in hmmlib.progress(alphas, "tagging")
}
print(f"Best on dev: {max(dev_accuracy.values()):.1f}%. With a = 0.0001: {dev_accuracy[1e-4]:.1f}%")
level = [100 * baseline.score(dev.words, dev.tags)] * len(alphas)
markov.tuning_curves(alphas, {"HMM": list(dev_accuracy.values()), "baseline": level},
                     xlabel="pseudocount a", ylabel="dev accuracy (%)", log="x",
                     alt=plots.ALT["alpha accuracy"])

# %% [markdown]
r"""
It does not. Adding 1 for every word gives each tag thousands of imaginary counts, and most tags have fewer real ones. With a small $a$ the HMM beats the baseline. All small values give almost the same accuracy, which depends only on which tagging wins. So we keep the library's default, 0.0001.

> **A good place to stop.** You have a working HMM. When you come back, run the cells above again.

## Words that you have never seen

Smoothing cannot help a word that has no column. Yet you can tag the invented *Grelbin snorfled 4,072 blickets* as PROPN VERB NUM NOUN, from its spelling. So let the model emit spellings:

1. In the training set, replace every word seen **fewer than 5 times** by a **pseudoword** that describes it, such as `<initial capital>`.
2. Count as before. Pseudowords get columns like any other word.
3. When tagging, replace every word that has no column in the same way.

We learn from rare words because unknown words behave like them, not like common words.

We use the 14 classes that Bikel, Schwartz and Weischedel designed for finding names, dates and amounts. A word often fits several, and **the first that fits wins**.

| | pseudoword | the word… | examples |
|---|---|---|---|
| 1 | `<two digits>` | is exactly two digits | `07` |
| 2 | `<four digits>` | is exactly four digits | `1848` |
| 3 | `<digit and letter>` | has a digit and a letter | `3rd`, `B-52` |
| 4 | `<digit and dash>` | has a digit and a `-` | `3-1`, `-0.5` |
| 5 | `<digit and slash>` | has a digit and a `/` | `3/4` |
| 6 | `<digit and comma>` | has a digit and a `,` | `4,072.50` |
| 7 | `<digit and period>` | has a digit and a `.` | `2.5` |
| 8 | `<other number>` | has a digit | `365`, `9:15` |
| 9 | `<all capitals>` | is capital letters and nothing else | `NATO`, `I` |
| 10 | `<capital and period>` | is exactly one capital letter, then one `.` | `J.` |
| 11 | `<first word>` | is the first of its sentence | |
| 12 | `<initial capital>` | begins with a capital letter | `Oslo`, `U.K.` |
| 13 | `<lower case>` | begins with a small letter | `heron`, `eBook` |
| 14 | `<other>` | is anything else | `?!`, `'ll` |

Class 11 is there because any word gets a capital at the start of a sentence, where it is poor evidence of a name.
"""

# %% [markdown] statement="word_class"
r"""
### Exercise 5: `word_class`

Return the pseudoword as a string, angle brackets included. `first` is `True` if the word begins its sentence. The word is never empty, and the checks use only ASCII characters.

<details><summary>Hint: asking about characters</summary>

`word.isdigit()` asks whether *all* the characters are digits, and `any(c.isdigit() for c in word)` whether *some* are. `isalpha` does the same for letters. Take care with `isupper` and `islower`, which ignore every character that is not a letter: `"U.K.".isupper()` is true.

</details>
"""


# %% answer="word_class"
def word_class(word, first):
    """Return the first of the 14 pseudowords that fits."""
    ### BEGIN SOLUTION
    digit = any(c.isdigit() for c in word)
    rules = {
        "<two digits>": word.isdigit() and len(word) == 2,
        "<four digits>": word.isdigit() and len(word) == 4,
        "<digit and letter>": digit and any(c.isalpha() for c in word),
        "<digit and dash>": digit and "-" in word,
        "<digit and slash>": digit and "/" in word,
        "<digit and comma>": digit and "," in word,
        "<digit and period>": digit and "." in word,
        "<other number>": digit,
        "<all capitals>": word.isalpha() and word.isupper(),
        "<capital and period>": word[0].isupper() and word[1:] == ".",
        "<first word>": first,
        "<initial capital>": word[0].isupper(),
        "<lower case>": word[0].islower(),
    }
    return next((name for name, fits in rules.items() if fits), "<other>")
    ### END SOLUTION


# %% points=2
check("word_class", word_class, "ordinary")

# %% points=1
check("word_class", word_class, "edge")

# %% [markdown]
r"""
**Predict, then run.** The next figure sorts the rare training words into your classes, and shows each class's common tags. Which classes nearly always have the same tag?
"""

# %%
classify = yours_or_reference("word_class", word_class)
frequency = Counter(w for words in train.words for w in words)
rare = pd.DataFrame(
    {"word": w, "class": classify(w, i == 0), "tag": tag}
    for words, tags in zip(train.words, train.tags)
    for i, (w, tag) in enumerate(zip(words, tags))
    if frequency[w] < 5
)


def tags_by(groups, ylabel, alt):
    table = pd.crosstab(groups, rare["tag"], normalize="index")
    table = table.loc[:, table.max() >= 0.05]
    labels = [f"{name} ({n:,})" for name, n in groups.value_counts()[table.index].items()]
    return plots.heatmap(table, labels, table.columns,
                         xlabel="tag (share of the row)", ylabel=f"{ylabel} (and its tokens)",
                         alt=alt)


tags_by(rare["class"], "class", alt=plots.ALT["word classes"])

# %% [markdown]
r"""
Digits without letters nearly always mean NUM. A capital inside a sentence mostly means PROPN, but `<first word>` does not. But the largest class by far is `<lower case>`, and it is split among nouns, verbs and adjectives. For those words, the last letters help.
"""

# %%
lower_case = rare["word"][rare["class"] == "<lower case>"]
endings = lower_case.str.extract("(able|al|ed|ing|ion|ly|ment|ous|s)$")[0]
tags_by("-" + endings, "suffix", alt=plots.ALT["suffixes"])

# %% [markdown]
r"""
A few letters say a good deal: *-ly* points to an adverb, *-ed* to a verb and *-ion* to a noun. The library's `HMM` offers each step of this story as a setting:

| `pseudowords=` | what stands for a rare or unknown word |
|---|---|
| `None` | nothing: rare words stay, and an unknown word's emission is left out |
| `"unknown"` | one pseudoword for them all, often written UNK |
| `"shape"` | its class, as in your `word_class` |
| `"suffix"` | its class and its last letters |

The last is a **suffix model**, which goes beyond what you wrote in three ways:

1. For *snorfled* it tries *-d*, *-ed*, *-led* and *-fled*, and uses the longest ending found in at least two rare training words of that class. A long ending has few examples, so its counts are mixed with the shorter ending's.
2. A rare word keeps its own counts, mixed with its pseudoword's counts.
3. If *Table* is unknown but *table* is usually a NOUN, the pseudoword records that too.

**Predict, then run.** Accuracy on unknown words should rise down the table. What happens on *known* words?
"""

# %%
taggers, rows = {"baseline": baseline}, {}
for kind in hmmlib.progress([None, "unknown", "shape", "suffix"], "training"):
    taggers[f"HMM, {kind}"] = hmmlib.HMM(pseudowords=kind).fit(train.words, train.tags)
for name, tagger in taggers.items():
    guess = tagger.predict(dev.words)
    known, unknown = hmmlib.known_unknown_accuracy(dev.words, dev.tags, guess, train.vocabulary)
    rows[name] = [hmmlib.accuracy(dev.tags, guess), known, unknown]
none, shape, suffix = (100 * rows[f"HMM, {kind}"][0] for kind in (None, "shape", "suffix"))
print(f"Your classes gain {shape - none:.1f} points; the suffix model, {suffix - shape:.1f} more.")
(100 * pd.DataFrame(rows, ["accuracy (%)", "on known words", "on unknown words"]).T).round(1)

# %% [markdown]
r"""
Unknown words gain at every step. But `"unknown"` and `"shape"` *lose* on known words, because they throw away what we knew about each word seen one to four times. With a single pseudoword, the loss outweighs the gain. The suffix model keeps both kinds of evidence. Most of the gain comes from it, and it is the library's default.

## A longer memory

Now let the model remember more. What follows an auxiliary depends on what came before it: a verb in *she has eaten*, but a pronoun in *has she eaten?* A **trigram**, or **second-order**, model remembers two tags: it uses $P(t \mid r, s)$, where $s$ is the previous tag and $r$ the one before that. The pair $(r, s)$ is the **context**.

Every tag needs two before it, so we pad a sentence with two STARTs in front, and one STOP behind. One extra number, $K$, can stand for both, since START appears only as $r$ or $s$, and STOP only as $t$. With $K = 2$, the sentence `[0, 1]` becomes `[2, 2, 0, 1, 2]`, and holds three trigrams: `(2, 2, 0)`, `(2, 0, 1)` and `(0, 1, 2)`.
"""

# %% [markdown] statement="count_trigrams"
r"""
### Exercise 6: `count_trigrams`

The arguments are those of `count_transitions`. Return one table of shape $(K+1, K+1, K+1)$, whose entry `[r, s, t]` counts that trigram in the padded sentences.
"""


# %% answer="count_trigrams"
def count_trigrams(tag_ids, n_tags):
    """Return the counts of shape (K + 1, K + 1, K + 1), indexed [two back, previous, next]."""
    ### BEGIN SOLUTION
    counts = np.zeros((n_tags + 1,) * 3)
    for tags in tag_ids:
        padded = [n_tags, n_tags, *tags, n_tags]
        for r, s, t in zip(padded, padded[1:], padded[2:]):
            counts[r, s, t] += 1
    return counts
    ### END SOLUTION


# %% points=1
check("count_trigrams", count_trigrams, "ordinary")

# %% points=1
check("count_trigrams", count_trigrams, "edge")

# %% [markdown]
r"""
The same data now has to fill about $K$ times as many cells, so the counts are **sparse**: many are zero. Additive smoothing would treat all the unseen trigrams of a context alike. It is better to back off, as in chapter 1. If you have never seen $t$ after $r, s$, ask how often it follows $s$. If you have never seen that either, ask how common $t$ is at all: its **unigram** probability.

**Linear interpolation** asks all three every time, and takes a weighted average. With $\hat P$ for a relative frequency,

$$P(t \mid r, s) = \lambda_1 \hat P(t) + \lambda_2 \hat P(t \mid s) + \lambda_3 \hat P(t \mid r, s).$$

The weights $\lambda$ are at least 0 and add up to 1. In a context that was seen, each estimate adds up to 1 over $t$, so the mixture does too.

Try it on the four sentences, which have 21 tags and 4 STOPs, with weights $(.1, .3, .6)$. The context PRO V occurs once, in *we feed it*.

| after PRO V | $\hat P(t)$ | $\hat P(t \mid \text{V})$ | $\hat P(t \mid \text{PRO}, \text{V})$ | mixture |
|---|---|---|---|---|
| PRO | 4/25 | 2/6 | 1/1 | .016 + .1 + .6 = **.716** |
| CONJ | 2/25 | 1/6 | 0 | .008 + .05 + 0 = **.058** |
| N | 4/25 | 0 | 0 | .016 + 0 + 0 = **.016** |

Neither CONJ nor N was seen in this context, but CONJ comes out ahead, because it has at least followed a verb.
"""

# %% [markdown] statement="interpolate"
r"""
### Exercise 7: `interpolate`

You are given three NumPy arrays of probabilities, `unigram[t]`, `bigram[s, t]` and `trigram[r, s, t]`, whose axes all have the same length, and `weights`, which is $(\lambda_1, \lambda_2, \lambda_3)$ in that order. Return the mixed probabilities, in the shape of `trigram` and indexed like it.

<details><summary>Hint: with or without loops</summary>

Three loops will do. Or recall that when NumPy adds arrays with different numbers of axes, it lines up the *last* ones, and repeats the smaller array along the rest. Which axes do you need lined up?

</details>
"""


# %% answer="interpolate"
def interpolate(unigram, bigram, trigram, weights):
    """Return the mixed probabilities, indexed [r, s, t]."""
    ### BEGIN SOLUTION
    return weights[0] * unigram + weights[1] * bigram + weights[2] * trigram
    ### END SOLUTION


# %% points=1
check("interpolate", interpolate, "ordinary")

# %% points=1
check("interpolate", interpolate, "edge")

# %% [markdown]
r"""
Now estimate the three tables from the corpus. Summing the trigram counts over their first axis gives the bigram counts, and summing again gives the unigram counts.
"""

# %%
count = yours_or_reference("count_trigrams", count_trigrams)
trigram_counts = np.array(count(train_y, K))
bigram_counts = trigram_counts.sum(axis=0)
unigram_counts = bigram_counts.sum(axis=0)

unigram = hmmlib.map_estimate(unigram_counts, alpha=0)
bigram = hmmlib.map_estimate(bigram_counts, alpha=0)
trigram = hmmlib.map_estimate(trigram_counts, alpha=0)
seen_context = trigram_counts.any(axis=2, keepdims=True)
trigram = np.where(seen_context, trigram, bigram)  # in an unseen context, use the bigram

# %% [markdown]
r"""
### Perplexity

The weights are hyperparameters, so we choose them on dev. The usual score for a model that predicts the next item is its **perplexity**. Over a text with $N$ trigrams,

$$\text{perplexity} = \exp\Big(-\frac{1}{N} \sum \log P(t \mid r, s)\Big).$$

Lower is better. A model with perplexity 8 is as unsure as if it chose evenly among 8 tags at each step.

**Predict, then run.** We hold $\lambda_1$ at 0.01, and move the rest of the weight from the bigram to the trigram. Is the best mixture at one end, or in between?
"""

# %%
def perplexity(probabilities, counts):
    seen = counts > 0
    return np.exp(-np.average(hmmlib.log(probabilities)[seen], weights=counts[seen]))


mix = yours_or_reference("interpolate", interpolate)
dev_counts = np.array(count(numbered(dev.tags, tagset), K))
lambdas = np.linspace(0, 0.99, 12)
curves = {"train": [], "dev": []}
for weight in lambdas:
    mixture = mix(unigram, bigram, trigram, (0.01, 0.99 - weight, weight))
    curves["train"].append(perplexity(mixture, trigram_counts))
    curves["dev"].append(perplexity(mixture, dev_counts))
markov.tuning_curves(lambdas, curves, xlabel="λ₃, the weight of the trigram",
                     ylabel="perplexity of the tags", alt=plots.ALT["interpolation perplexity"])

# %% [markdown]
r"""
The training set wants all the weight on the trigram, which fits it most closely. On dev, a mixture is best. `hmmlib.TrigramHMM` sets the weights without dev, by **deleted interpolation**. It takes each training trigram out of the counts in turn, and the estimate that then predicts it best gets a vote. The weights are the shares of the votes.

## Let each context choose

One set of weights for all contexts is crude. A context seen 5,000 times deserves more trust than one seen twice. And one that has always been followed by the same tag deserves more than one followed by many different tags.
"""

# %% [markdown] statement="witten_bell"
r"""
### Exercise 8: `witten_bell` †

This is a **transfer** exercise: its formula is not in the library or the text.

Witten and Bell's idea is to count the surprises. Suppose that one context was followed by A A B A. Add an *extra* event, NEW, whenever an outcome appears for the first time: NEW A A NEW B A. Take relative frequencies in this longer list. Finally, divide the probability of NEW among **all** the outcomes, seen or not, in proportion to a simpler distribution, `backoff`.

`counts` is a 2-D NumPy array of whole numbers, with a row for each context and a column for each outcome. `backoff` is a 1-D array with a probability for each outcome, and they add up to 1. Return probabilities in the shape of `counts`. A row with no counts gets `backoff` itself.

With a third outcome, never seen, that example is the row `[3, 1, 0]`. With the backoff `[0.5, 0.25, 0.25]`, it becomes about `[0.667, 0.25, 0.083]`.

<details><summary>Hint 1: the example</summary>

What share of the longer list is NEW, and how much of that share goes to the third outcome?

</details>
<details><summary>Hint 2: you have seen this before</summary>

It is an interpolation of the row's relative frequencies with `backoff`, in which each row has its own weights. They depend on just two numbers: the row's total, and how many of its cells are not zero.

</details>
"""


# %% answer="witten_bell"
def witten_bell(counts, backoff):
    """Return Witten-Bell probabilities, one distribution for each row of `counts`."""
    ### BEGIN SOLUTION
    new = np.count_nonzero(counts, axis=1, keepdims=True)
    events = counts + np.maximum(new, 1) * backoff  # in an empty row, the next event must be NEW
    return events / events.sum(axis=1, keepdims=True)
    ### END SOLUTION


# %% points=3
check("witten_bell", witten_bell, "ordinary")

# %% points=1
check("witten_bell", witten_bell, "edge")

# %% [markdown]
r"""
Use it twice: the bigrams back off to the unigram, and the trigrams back off to those smoothed bigrams.

**Predict, then run.** Witten-Bell has nothing to tune, and has never seen dev. How close does it come to the mixture that we tuned there?
"""

# %%
back_off = yours_or_reference("witten_bell", witten_bell)
wb_bigram = np.array(back_off(bigram_counts, unigram))
wb_trigram = np.stack([back_off(trigram_counts[:, s], wb_bigram[s]) for s in range(K + 1)], axis=1)

pd.Series({
    "unigram": perplexity(mix(unigram, bigram, trigram, (1, 0, 0)), dev_counts),
    "bigram, with 0.01 of unigram": curves["dev"][0],
    "trigram, unsmoothed": perplexity(trigram, dev_counts),
    "trigram, best mixture": min(curves["dev"]),
    "trigram, Witten-Bell": perplexity(wb_trigram, dev_counts),
}).round(2).to_frame("dev perplexity")

# %% [markdown]
r"""
It comes very close. Remembering one tag helps a lot, and a second helps much less. Without smoothing, one unseen trigram makes the perplexity infinite.

## The test set, once

Our choices are made: a bigram HMM with a small $a$ and the suffix model. Only now do we open the test set. The `shape` line is the method that you wrote.
"""

# %%
hmm = taggers["HMM, suffix"]
for name in ["baseline", "HMM, shape", "HMM, suffix"]:
    print(f"{name:12} test accuracy {taggers[name].score(test.words, test.tags):.1%}")
guesses = {"baseline": baseline.predict([puzzle])[0], "HMM": hmm.predict([puzzle])[0]}
plots.tagged(puzzle, {"gold": puzzle_tags} | guesses)

# %% [markdown]
r"""
The gains hold on new text, and the two uses of *work* now have their own tags. But *until* is wrong. It is a preposition in *until the end*, and a conjunction here. The next word is *the* in both, and is always DET, so the model makes the same choice in both.

## Questions

Answer each by making its function return a number, or a letter in quotes, such as `return "a"`.
"""

# %% [markdown] statement="q_sums_to_one"
r"""
**Question 1.** In an HMM with STOP, which of these must equal 1?

- **a.** $\sum_t P(w \mid t)$, over all $K$ tags, for one word $w$.
- **b.** $\sum_t P(t \mid s)$, over all $K$ tags, for one tag $s$.
- **c.** $\sum_y P(x, y)$, over all taggings of one sentence $x$.
- **d.** $\sum_w P(w \mid t)$, over all $V$ words, for one tag $t$.
"""


# %% answer="q_sums_to_one"
def q_sums_to_one():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_sums_to_one", q_sums_to_one)

# %% [markdown] statement="q_unseen_mass"
r"""
**Question 2.** A tag occurs 1,000 times in training, with 100 different words. The vocabulary has 4,000 words. After Laplace smoothing, what is the total probability that this tag emits a word that it was never seen with? Give a number between 0 and 1.
"""


# %% answer="q_unseen_mass"
def q_unseen_mass():
    ### BEGIN SOLUTION
    return 3900 / 5000
    ### END SOLUTION


# %% points=1
check("q_unseen_mass", q_unseen_mass)

# %% [markdown] statement="q_ten_copies"
r"""
**Question 3.** By accident, you train on ten copies of your corpus, with a pseudocount of 1 and no pseudowords. The model is the same as one trained on a single copy with a pseudocount of…

- **a.** 0.1.
- **b.** 1.
- **c.** 10.
- **d.** None of these.
"""


# %% answer="q_ten_copies"
def q_ten_copies():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_ten_copies", q_ten_copies)

# %% [markdown] statement="q_distant_word"
r"""
**Question 4.** An HMM tags a sentence of five words. You change the *last* word, and it tags the sentence again. Can the tag of the *first* word change?

- **a.** No: each tag depends only on the tag before it.
- **b.** No: each word depends only on its own tag.
- **c.** Yes, even in a bigram model.
- **d.** Only in a model that remembers four tags.
"""


# %% answer="q_distant_word"
def q_distant_word():
    ### BEGIN SOLUTION
    return "c"
    ### END SOLUTION


# %% points=1
check("q_distant_word", q_distant_word)

# %% [markdown] statement="w_agreement"
r"""
**Written question 1** (3 points). *The dog barks* and *the dogs bark* are English, while *the dog bark* and *the dogs barks* are not. Tag all four DET NOUN VERB. Show that no HMM with these tags can give the first two a positive probability and the last two zero, and name the assumption that is to blame. Then suggest a change of tagset that would allow it, and say what the change costs.
"""

# %% [markdown] written="w_agreement" points=3
r"""
**Model answer.** All four use the same transitions. If the first two are possible, then NOUN emits both *dog* and *dogs*, and VERB emits both *barks* and *bark*, with positive probability. Every factor of the last two is then positive, so they are possible as well. The cause is the assumption that a word depends only on its own tag: the verb cannot see which noun was chosen.

Split each tag by number, into singular and plural nouns and singular and plural verbs. The transitions can then forbid a plural verb straight after a singular noun. The cost is more tags, so the same data is spread over more cells, with more zeros to smooth, and the corpus has to be labelled with the finer tags. It also works only while the noun is next to its verb.

**Marking scheme.** 1 point: every factor of the bad sentences occurs in a good one, and the independence of words given their tags is named. 1 point: tags that carry number, so that transitions enforce agreement. 1 point: a real cost or limit, such as sparser counts, relabelling, or failure at a distance.
"""

# %% [markdown] statement="w_choosing_alpha"
r"""
**Written question 2** (2 points). One colleague picks the pseudocount $a$ that gives the training set the highest probability. Another tries 200 settings, picks the one with the best test accuracy, and publishes that accuracy. What goes wrong for each, and what should they have done?
"""

# %% [markdown] written="w_choosing_alpha" points=2
r"""
**Model answer.** The first always gets $a = 0$, since relative frequencies are by construction the estimate that makes the training set most probable. Nothing in that set is unseen, so it cannot show the benefit of smoothing, and the model will call many new sentences impossible.

The second has fitted the settings to the test set. Each score is partly luck, and the best of 200 tends to be a lucky one, so the published figure is likely to overstate the accuracy on new text. Both should choose on a dev set, and run the test set once, afterwards.

**Marking scheme.** 1 point: training likelihood always chooses $a = 0$, with a reason. 1 point: choosing on test makes the reported score optimistic, and a separate dev set is the cure.
"""

# %% [markdown]
r"""
## Recap

- An **HMM** walks from START to STOP through hidden tags, and each tag emits a word. $P(x, y)$ is a product of transitions and emissions, which we compute as a sum of logs.
- It assumes that a tag depends only on the one before, and a word only on its tag. Both are false, yet it tags well.
- Relative frequencies maximise the likelihood, and make anything unseen impossible. **Additive smoothing** is the MAP estimate under a Dirichlet($a + 1$) prior.
- **Pseudowords** let rare words teach the model about unknown ones.
- **Interpolation** mixes a detailed but sparse estimate with simpler, safer ones.
- Count on train, choose on dev, and report on test.

That answers evaluation and training. Inference remains: with 17 tags, a sentence of ten words has two million million taggings, and `predict` did not try them all. In chapter 3 you open the black box.

**Key terms:** hidden Markov model, Markov assumption, underflow, transition, emission, generative model, finite-state transducer, Bayes' rule, noisy channel, naive Bayes, evaluation, inference, training, multinomial, maximum likelihood, additive smoothing, pseudocount, MAP estimate, hyperparameter, pseudoword, linear and deleted interpolation, perplexity. See the [glossary](glossary.md).
"""

# %% [markdown]
r"""
## History and readings

The theory of HMMs goes back to Baum and Petrie in 1966. They came to tagging from speech recognition, with Bahl and Mercer (1976) and Church (1988). Witten and Bell published their method in 1991, for text compression. Our four sentences about geese follow an example in Jordan Boyd-Graber's lecture on HMMs at the University of Colorado Boulder.

**Textbook.** Jurafsky and Martin, *Speech and Language Processing*, 3rd edition draft, [free online](https://web.stanford.edu/~jurafsky/slp3/). Read "HMM Part-of-Speech Tagging", in the chapter "Sequence Labeling for Parts of Speech and Named Entities". They write $\pi$, $A$ and $B$ for our start, transition and emission probabilities. In "N-gram Language Models", about Markov chains of words, read "Evaluating Language Models: Perplexity" and "Smoothing, Interpolation, and Backoff", where additive smoothing is called add-k.

**Papers.**

- Rabiner (1989), "A Tutorial on Hidden Markov Models and Selected Applications in Speech Recognition", *Proceedings of the IEEE* 77(2). The classic introduction. Its three problems, often called likelihood, decoding and learning, are much like our three questions.
- Bikel, Schwartz and Weischedel (1999), "An Algorithm that Learns What's in a Name", *Machine Learning* 34. An HMM that finds names, dates and amounts, and the source of our word classes.
- Brants (2000), "TnT: A Statistical Part-of-Speech Tagger", *Sixth Applied Natural Language Processing Conference*. A trigram HMM with deleted interpolation and a suffix model, which matched the best taggers of its day.
"""
