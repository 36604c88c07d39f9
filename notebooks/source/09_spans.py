# %% [markdown]
r"""
# 9. Spans: chunks, entities and a project of your own

So far you have scored a tagger by counting its tags, or its whole sentences. But someone who searches the news for a company does not want 97% of the words tagged correctly. They want the company's name, all of it and nothing more. This chapter takes the **span** seriously, first in the score, then in the decoder, and at last in the model itself.

By the end of this chapter you will be able to

- score a chunker or an entity finder by span precision, recall and F1, and say why token accuracy flatters it;
- stop any trellis model from writing tags that make no sense;
- derive Viterbi and the forward algorithm over whole segments, which make the **semi-Markov CRF**;
- compare all the models of the course on entities, with intervals;
- say what a neural tagger changes, and what it keeps;
- take a corpus of your own from a baseline to a tested model.

The lesson takes two to three hours. The capstone at the end deserves a sitting of its own.
"""

# %% setup="setup"
import math

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
import warnings
from collections import Counter

import pandas as pd

from hmmlib import plots
from hmmlib.plots.segments import segment_bars
from hmmlib.plots.spans import spans as draw_spans

FULL_SIZE = False  # True uses all of the public corpus, and takes about twice as long

train, _, test = hmmlib.best_available("uner", tags="ner")
if not FULL_SIZE and len(train) > 1000:
    train, test = train[::2], test[::3]
    print(f"To save time, we train on every second sentence ({len(train):,}) "
          f"and test on every third ({len(test):,}).")

# %% [markdown]
r"""
The entity experiments use the test split, because the public corpus has too few names in its dev split to measure anything. That is fair only as long as we tune nothing on it, so every model keeps its default settings.

## A score that flatters

Recall chapter 1's **BIO** tags. `B-PER` begins a person's name, `I-PER` continues it, and `O` is outside every span. `hmmlib.bio_to_spans` reads a sentence's tags as spans `(start, end, label)`, where `end` is one past the last word.

Here is a sentence with its gold entities, and a tagger's attempt.
"""

# %%
words = ["Boats", "from", "Port", "Ellen", "to", "Oban",
         "are", "run", "by", "Grey", "Seal", "Ferries", "."]
gold = hmmlib.spans_to_bio([(2, 4, "LOC"), (5, 6, "LOC"), (9, 12, "ORG")], len(words))
guessed_spans = [(0, 1, "ORG"), (2, 4, "LOC"), (5, 6, "LOC"), (9, 11, "ORG")]
guess = hmmlib.spans_to_bio(guessed_spans, len(words))

print(f"token accuracy {hmmlib.accuracy([gold], [guess]):.0%}")
draw_spans(words, {"gold": gold, "predicted": guess})

# %% [markdown]
r"""
Eleven of the thirteen tags are right. Yet half of the names that the tagger reports are wrong, and the one company is not among them.

So count spans. Call a predicted span a **hit** if the gold standard has the very same one: the same sentence, start, end and label. With $H$ hits, $N$ predicted spans and $G$ gold spans,

$$\text{precision } P = \frac{H}{N}, \qquad \text{recall } R = \frac{H}{G}, \qquad F_1 = \frac{2PR}{P + R} = \frac{2H}{N + G}.$$

**Precision** asks how much of what you reported is right. **Recall** asks how much of what was there you found. A timid tagger can win the first by reporting one safe name, and a reckless one gains on the second by guessing freely. **F1** is their harmonic mean, which stays near the lower of the two: with $P = 1$ and $R = .01$ it is about .02.

Above, $H = 2$, $N = 4$ and $G = 3$. So $P = 1/2$, $R = 2/3$ and $F_1 = 4/7 \approx .57$. Notice that *Grey Seal* is punished twice, once as a false alarm and once as a miss. And the words rightly tagged `O` earn nothing at all.

### Exercise 1: `span_f1`

`gold` and `predicted` each hold one list of BIO tags for every sentence of a corpus. Return `(precision, recall, f1)`, each from 0 to 1.

- Add up $H$, $N$ and $G$ over the whole corpus, and then divide. With no hits, all three scores are 0.
- Read the tags as `hmmlib.bio_to_spans` does, and feel free to call it. An `I-` with nothing to continue opens a span, a label may contain hyphens, and a sentence may be empty.

```python
span_f1([["B-PER", "I-PER", "O"], ["B-LOC"]], [["B-PER", "I-PER", "O"], ["O"]])
# (1.0, 0.5, 0.667)
```

<details><summary>Hint: let sets do the matching</summary>

If each side's spans are a set, the hits are their intersection. But `(0, 1, "PER")` in the first sentence is not the same span as `(0, 1, "PER")` in the second. What else has to go into the tuple?

</details>
"""


# %% answer="span_f1"
def span_f1(gold, predicted):
    """Return (precision, recall, f1) over the spans of a whole corpus."""
    ### BEGIN SOLUTION
    def spans(corpus):
        return {(i, *span) for i, tags in enumerate(corpus) for span in hmmlib.bio_to_spans(tags)}

    wanted, found = spans(gold), spans(predicted)
    hits = len(wanted & found)
    if hits == 0:
        return 0.0, 0.0, 0.0
    return hits / len(found), hits / len(wanted), 2 * hits / (len(found) + len(wanted))
    ### END SOLUTION


# %% points=3
check("span_f1", span_f1, "ordinary")

# %% points=1
check("span_f1", span_f1, "edge")

# %% [markdown]
r"""
**Predict, then run.** Four taggers look for entities: one that always says `O`, chapter 1's baseline, the HMM and the CRF. How many points of token accuracy lie between the worst and the best? And how many points of F1?
"""

# %%
score_spans = yours_or_reference("span_f1", span_f1)

models = {"most frequent tag": hmmlib.MostFrequentTag(), "HMM": hmmlib.HMM(), "CRF": hmmlib.CRF()}
guesses = {"always O": [["O"] * len(words) for words in test.words]}
for name, model in models.items():
    guesses[name] = model.fit(train.words, train.tags).predict(test.words)

measures = {
    "token accuracy": [100 * hmmlib.accuracy(test.tags, tags) for tags in guesses.values()],
    "span F1": [100 * score_spans(test.tags, tags)[2] for tags in guesses.values()],
}
plots.bars(list(guesses), measures, xlabel="per cent", alt=plots.ALT["two measures"])

# %% [markdown]
r"""
By token accuracy even the useless tagger looks good, and only a few points behind the best, since most words are outside every name. F1 gives the useless one the zero that it deserves, and shows how far the best still has to go.

### Chunks

The same code finds phrases. **NP chunking** marks only the simple noun phrases, and a **shallow parse** adds verb groups (VP) and prepositions (PP). Only the built-in corpus has chunk tags, so this cell always uses it. `hmmlib.span_f1_by_type` applies your formulas to one label at a time.

**Predict, then run.** Which of NP, VP and PP will be easiest?
"""

# %%
chunk_train = hmmlib.load_corpus("builtin", "train", tags="chunk")
chunk_dev = hmmlib.load_corpus("builtin", "dev", tags="chunk")


def only_np(corpus):
    return [[tag if tag.endswith("-NP") else "O" for tag in tags] for tags in corpus.tags]


def in_per_cent(rows, columns=("precision", "recall", "F1")):
    return (100 * pd.DataFrame(list(rows.values()), list(rows), list(columns))).round(1)


chunks = hmmlib.CRF().fit(chunk_train.words, only_np(chunk_train)).predict(chunk_dev.words)
parses = hmmlib.CRF().fit(chunk_train.words, chunk_train.tags).predict(chunk_dev.words)

rows = {
    "NP chunker": score_spans(only_np(chunk_dev), chunks),
    "shallow parser": score_spans(chunk_dev.tags, parses),
}
by_type = hmmlib.span_f1_by_type(chunk_dev.tags, parses)
rows |= {f"shallow parser, {label} only": scores for label, scores in by_type.items()}
display(in_per_cent(rows))

i = next(i for i, tags in enumerate(chunk_dev.tags) if len(tags) < 14 and parses[i] != tags)
draw_spans(chunk_dev.words[i],
           {"gold": chunk_dev.tags[i], "NP chunker": chunks[i], "shallow parser": parses[i]})

# %% [markdown]
r"""
PP is the easiest: it is a single word from a short list. The others can be long, and one wrong tag anywhere in a span loses the whole of it. Under the table is a sentence on which the parser slips. Count its misses and its false alarms: a small slip can cause several.

## Tags that make no sense

Not every sequence of BIO tags spells a set of spans. An `I-X` is **stray** unless the tag before it is `B-X` or `I-X`, with the same label X. So `O I-PER` is illegal, and so are `B-LOC I-PER` and an `I-PER` on the first word.

A scorer has to do something with a stray, and there are two customs. The **lenient** reading, that of the conlleval script and of your `span_f1`, lets it open a span. The **strict** reading throws away any span that does not open with `B-`. The same output can earn two different scores, so always say which you used.
"""

# %%
gold, guess = [["B-PER", "I-PER", "O", "B-LOC"]], [["B-PER", "I-PER", "O", "I-LOC"]]
in_per_cent({
    "lenient": hmmlib.span_f1(gold, guess),
    "strict": hmmlib.span_f1(gold, guess, strict=True),
})

# %% [markdown]
r"""
It is better never to write a stray. A CRF learns a low weight for `O` → `I-PER`, as it never sees that step in training. But a low weight is finite, and a word that looks enough like a surname can outbid it.

You know one score that nothing can outbid. Add $-\infty$ to every illegal entry of `start` and `trans`, and add 0 to the rest. Legal paths keep their scores, the others become impossible, and chapter 3's Viterbi, unchanged, returns the best *legal* path. This is **constrained decoding**, and it needs no retraining.

### Exercise 2: `bio_constraints`

Given the list of the $K$ tag names, in any order, return `(may_start, may_follow)`. They have the shapes of `start` and `trans`, $(K,)$ and $(K, K)$, with the second indexed `[previous, next]`. An entry is `-np.inf` if that move would make a stray `I-`, and 0 otherwise. Any tag may end a sentence.

Labels may contain hyphens. The list holds whichever tags occurred in training, so do not count on finding `O`, or both tags of a label.

```python
may_start, may_follow = bio_constraints(["O", "B-PER", "I-PER"])
may_follow[0]  # from O: [0, 0, -inf]
```
"""


# %% answer="bio_constraints"
def bio_constraints(tags):
    """Return (may_start, may_follow): 0 for a legal move, and -inf for an illegal one."""
    ### BEGIN SOLUTION
    def score(previous, tag):
        stray = tag.startswith("I-") and previous[2:] != tag[2:]
        return -np.inf if stray else 0.0

    may_start = np.array([score("O", tag) for tag in tags])
    may_follow = np.array([[score(previous, tag) for tag in tags] for previous in tags])
    return may_start, may_follow
    ### END SOLUTION


# %% points=2
check("bio_constraints", bio_constraints, "ordinary")

# %% points=1
check("bio_constraints", bio_constraints, "edge")

# %% [markdown]
r"""
**Predict, then run.** Chapter 5's MaxEnt tagger classifies each word without looking at the other tags, so its `trans` is all zeros. Which will write more strays, MaxEnt or the CRF? And which has more to gain from your constraints?
"""

# %%
constraints = yours_or_reference("bio_constraints", bio_constraints)


def decode_legally(model, sentences):
    may_start, may_follow = constraints(model.tags_)
    for words in hmmlib.progress(sentences, "decoding"):
        start, trans, emit, stop = model.trellis(words)
        path, _ = hmmlib.viterbi(start + may_start, trans + may_follow, emit, stop)
        yield [model.tags_[t] for t in path]


def strays(corpus):
    firsts = [tags[start] for tags in corpus for start, _, _ in hmmlib.bio_to_spans(tags)]
    return sum(tag.startswith("I-") for tag in firsts)


models["MaxEnt"] = hmmlib.MaxEntTagger().fit(train.words, train.tags)
outputs = {}
for name in ["MaxEnt", "CRF"]:
    outputs[name] = models[name].predict(test.words)
    outputs[f"{name}, constrained"] = list(decode_legally(models[name], test.words))

rows = {
    name: [hmmlib.span_f1(test.tags, tags, strict).f1 for strict in (False, True)]
    for name, tags in outputs.items()
}
table = in_per_cent(rows, ["lenient F1", "strict F1"])
table.assign(strays=[strays(tags) for tags in outputs.values()])

# %% [markdown]
r"""
MaxEnt writes many strays, and the two readings disagree about it. The CRF's transitions already do nearly all of the work, though they guarantee nothing. Under the constraints neither writes any, and the readings agree. For MaxEnt the constraints are more than a tidying up, since they are the only way in which one word's tag can sway its neighbour's:
"""

# %%
rows = zip(test.words, test.tags, outputs["MaxEnt"], outputs["MaxEnt, constrained"])
mended = [(words, gold, free, legal) for words, gold, free, legal in rows if legal == gold != free]
swayed = [  # those in which a neighbour changed
    row for row in mended if any(a != b and not a.startswith("I-") for a, b in zip(row[2], row[3]))
]
words, gold, free, legal = min(swayed or mended, key=lambda row: abs(len(row[0]) - 8))
plots.tagged(words, {"gold": gold, "MaxEnt": free, "constrained": legal})

# %% [markdown]
r"""
Find the stray in the middle row, and see which tag gave way. Merely respelling its `I-` as `B-` would have left the span wrong. Viterbi weighs every legal repair, and takes the one that costs least. From now on, `hmmlib.predict_constrained(model, sentences)` does this for any model that has a trellis.

## Scoring a whole segment

Our scorer now thinks in spans, but our model still thinks in words. Suppose that you have a list of place names, and want a feature that says *this whole span is on the list*. Where would it go? `emit[i, t]` knows that word $i$ is inside a place name, but not where that name began or where it will end. `trans` sees two tags and no more. The same goes for *this span has four words*, and for *every word of this span has a capital*.

So change what a path is made of. Cut the sentence into **segments** `(start, end, label)`, which follow one another with no gap and no overlap. A name is one segment, however many words it has, and each word outside the names is a segment of its own, with the label O. There are no B and I any more, and so no strays. $K$ now counts the labels, and no segment may have more than $L$ words.

`start`, `trans` and `stop` work as before, with one step from each *segment* to the next. In place of `emit` comes an array with one more axis:

| array | shape | entry | scores |
|---|---|---|---|
| `seg` | $(n, L, K)$ | `seg[i, d, t]` | words $i - d$ to $i$, as one segment with the label $t$ |

So $i$ is the segment's **last** word, and $d$ says how far **back** it reaches: it has $d + 1$ words. An entry with $d > i$ would begin before the sentence does. It may hold any score, and must be ignored.

The score of a path is its start, every segment, every step between segments, and its stop. Such a model is called **semi-Markov**: only the last label matters from one segment to the next, but inside a segment anything may depend on anything.

Here is a tiny one, with $L = 2$ and two labels, O (0) and LOC (1). Starting on LOC costs 1. The step from O to LOC earns 1, and that from LOC to LOC costs 2. The other steps and the stops are 0.
"""

# %%
see, labels = ["see", "Port", "Ellen"], ["O", "LOC"]
start, stop = np.array([0.0, -1.0]), np.zeros(2)
trans = np.array([[0.0, 1.0], [0.0, -2.0]])

seg = np.full((3, 2, 2), -np.inf)
seg[:, 0] = [[2, -1], [2, 0], [0, 1]]  # each word alone, as O and as LOC
seg[1, 1, 1] = -2  # "see Port" as one LOC
seg[2, 1, 1] = 4  # "Port Ellen" as one LOC
tiny = (start, trans, seg, stop)

segment_bars(see, labels, seg, chosen=[(0, 1, 0), (1, 3, 1)], alt=plots.ALT["segments"])

# %% [markdown]
r"""
Each bar is a possible segment, with its score. A path is a choice of bars that covers every word once. The outlined one is `[(0, 1, 0), (1, 3, 1)]`, and it scores

$$\underbrace{0}_{\text{START} \to \text{O}} + \underbrace{2}_{\textit{see}} + \underbrace{1}_{\text{O} \to \text{LOC}} + \underbrace{4}_{\textit{Port Ellen}} + \underbrace{0}_{\text{LOC} \to \text{STOP}} = 7.$$

Look at the 4. As places, *Port* and *Ellen* are worth only 0 and 1 on their own. The whole is more than the sum of its words, which is just what we wanted to be able to say.

### Exercise 3: `segment_score`

Return the score of the path `segments`, a list of `(start, end, label)` from left to right. As always, `end` is one past the last word. Labels are numbers from 0 to $K - 1$. The segments do cover the sentence, and none is longer than $L$.

The name `start` is already taken by the array, so in your code call a segment's first word something else, such as `begin`.
"""


# %% answer="segment_score"
def segment_score(start, trans, seg, stop, segments):
    """Return the score of one way to cut up and label the sentence."""
    ### BEGIN SOLUTION
    score, step = 0.0, start
    for begin, end, label in segments:
        score += step[label] + seg[end - 1, end - 1 - begin, label]
        step = trans[label]
    return score + stop[label]
    ### END SOLUTION


# %% points=1
check("segment_score", segment_score, "ordinary")

# %% points=1
check("segment_score", segment_score, "edge")

# %% [markdown]
r"""
## Viterbi over segments

Chapter 3 taught that a cell must hold everything about the past that the future depends on. Take two paths whose latest segments both end at word $i$, with the label $t$. They have the same future, however long those segments were. So the table is no larger than before:

$$\delta[i, t] = \text{the best score over words } 0 \dots i, \text{ where a segment with label } t \text{ ends at word } i.$$

What is new is that there are more ways *into* a cell. We must choose both how far back the last segment reaches, $d$, and the label $s$ before it. It is easiest to take these one at a time. Let $\text{enter}[j, t]$ be the best score of all that comes before a segment with label $t$ that begins at word $j$, the step into it included:

$$\begin{aligned}
\text{enter}[0, t] &= \text{start}[t] \\
\text{enter}[j, t] &= \max_s \big(\delta[j-1, s] + \text{trans}[s, t]\big) \\
\delta[i, t] &= \max_{0 \le d \le \min(i,\, L-1)} \big(\text{enter}[i-d, t] + \text{seg}[i, d, t]\big)
\end{aligned}$$

The best whole path scores $\max_t \big(\delta[n-1, t] + \text{stop}[t]\big)$. With $L = 1$, $d$ is always 0, and this is chapter 3's recurrence with `seg[:, 0]` for `emit`. Each word takes $K^2$ steps for `enter` and $LK$ for $\delta$, so the time grows as $n(K^2 + LK)$.

### By hand

| word | label | enter | $d = 0$ | $d = 1$ | $\delta$ |
|---|---|---|---|---|---|
| *see* | O | 0 | 0 + 2 | | **2** |
| | LOC | −1 | −1 − 1 | | **−2** |
| *Port* | O | max(2 + 0, −2 + 0) = 2 | 2 + 2 | impossible | **4** |
| | LOC | max(2 + 1, −2 − 2) = 3 | 3 + 0 | −1 − 2 | **3** |

In the last row, *see Port* begins at word 0, so it takes its −1 from the `enter` of *see*. Work out the two rows of *Ellen* before you look.

<details><summary>The rows of <i>Ellen</i></summary>

| word | label | enter | $d = 0$ | $d = 1$ | $\delta$ |
|---|---|---|---|---|---|
| *Ellen* | O | max(4 + 0, 3 + 0) = 4 | 4 + 0 | impossible | **4** |
| | LOC | max(4 + 1, 3 − 2) = 5 | 5 + 1 | 3 + 4 | **7** |

LOC wins with 7, by way of $d = 1$. So the last segment is `(1, 3, 1)`. The way back jumps over *Port*, to the cell of *see* that gave the 3, which is O.

</details>

### Exercise 4: `segment_viterbi`

Return `(segments, score)` for the best path, with `segments` as in Exercise 3. For the tiny model that is `([(0, 1, 0), (1, 3, 1)], 7.0)`.

There is at least one word, and some path is always possible. If paths tie, any will do. $L$ may be 1, or more than $n$. Treat all labels alike: neighbouring segments may share one, and if O must be a single word then `seg` says so. Leave the arrays unchanged. The last check has 60 words.

<details><summary>Hint 1: scores first</summary>

Leave the path for later. Make `enter` and `delta`, each with a row for every word. At word `i`, fill `enter[i]` and then `delta[i]`, with `d` in `range(min(L, i + 1))`. Test the result against the table above.

</details>
<details><summary>Hint 2: two kinds of backpointer</summary>

There are two maxima, so keep two tables of winners: the `s` that won each cell of `enter`, and the `d` that won each cell of `delta`.

</details>
<details><summary>Hint 3: the way back</summary>

Begin at the last word, with the best last label. The winning `d` there tells you where that segment begins. The winning `s` *at the word where it begins* is the label before, and that segment ends one word earlier. Stop once a segment begins at word 0.

</details>
"""


# %% answer="segment_viterbi"
def segment_viterbi(start, trans, seg, stop):
    """Return (segments, score) for the best way to cut up and label the sentence."""
    ### BEGIN SOLUTION
    n, L, K = seg.shape
    enter, came_from, reach = [start], [None], []
    for i in range(n):
        endings = np.array([enter[i - d] + seg[i, d] for d in range(min(L, i + 1))])  # [d, t]
        delta = endings.max(axis=0)
        reach.append(endings.argmax(axis=0))
        steps = delta[:, None] + trans  # [s, t], into a segment that begins at word i + 1
        enter.append(steps.max(axis=0))
        came_from.append(steps.argmax(axis=0))

    segments, end, label = [], n, int(np.argmax(delta + stop))
    while True:
        begin = end - 1 - int(reach[end - 1][label])
        segments.append((begin, end, label))
        if begin == 0:
            return segments[::-1], float(np.max(delta + stop))
        end, label = begin, int(came_from[begin][label])
    ### END SOLUTION


# %% points=3
check("segment_viterbi", segment_viterbi, "ordinary")

# %% points=1
check("segment_viterbi", segment_viterbi, "edge")

# %% points=1
check("segment_viterbi", segment_viterbi, "long")

# %% [markdown]
r"""
## From max to sum, once more

To learn the scores, do as chapter 6 did. Give each segment features, let `seg[i, d, t]` be the sum of their weights for the label $t$, and normalise once, over all the ways to cut up and label the sentence:

$$P(\text{segments} \mid x) = \frac{\exp \text{score}(\text{segments})}{Z}.$$

This is the **semi-Markov CRF** (Sarawagi and Cohen, 2004). The gradient of its log-likelihood is still the observed feature counts minus the expected ones. So we need $Z$, and chapter 4's move supplies it: write logsumexp for each max, and $\alpha$ for $\delta$. As before, $d$ runs from 0 to $\min(i, L - 1)$.

$$\begin{aligned}
\text{enter}[0, t] &= \text{start}[t] \\
\text{enter}[j, t] &= \operatorname{logsumexp}_s \big(\alpha[j-1, s] + \text{trans}[s, t]\big) \\
\alpha[i, t] &= \operatorname{logsumexp}_d \big(\text{enter}[i-d, t] + \text{seg}[i, d, t]\big) \\
\log Z &= \operatorname{logsumexp}_t \big(\alpha[n-1, t] + \text{stop}[t]\big)
\end{aligned}$$

A sum is right only if it counts every path exactly once. It does, because a path into a cell has just one last segment, and just one label before that.

In the tiny model $\alpha[0] = (2, -2)$ as before. Then $\text{enter}[1, \text{LOC}] = \log(e^{3} + e^{-4}) = 3.001$, and $\alpha[1, \text{LOC}] = \log(e^{3.001 + 0} + e^{-1 - 2}) = 3.003$.

### Exercise 5: `segment_forward`

Return `(alpha, log_z)`, where `alpha` has shape $(n, K)$ and leaves out `stop`. The inputs are as in Exercise 4. Stay in log space: `hmmlib.logsumexp(scores, axis)` copes with $-\infty$ and with very low scores.
"""


# %% answer="segment_forward"
def segment_forward(start, trans, seg, stop):
    """Return (alpha, log_z), summing over every way to cut up and label the sentence."""
    ### BEGIN SOLUTION
    n, L, K = seg.shape
    enter, alpha = [start], []
    for i in range(n):
        endings = [enter[i - d] + seg[i, d] for d in range(min(L, i + 1))]
        alpha.append(hmmlib.logsumexp(endings, axis=0))
        enter.append(hmmlib.logsumexp(alpha[i][:, None] + trans, axis=0))
    return np.array(alpha), float(hmmlib.logsumexp(alpha[-1] + stop))
    ### END SOLUTION


# %% points=3
check("segment_forward", segment_forward, "ordinary")

# %% points=1
check("segment_forward", segment_forward, "edge")

# %%
best_segments = yours_or_reference("segment_viterbi", segment_viterbi)
sum_segments = yours_or_reference("segment_forward", segment_forward)

segments, score = best_segments(*tiny)
alpha, log_z = sum_segments(*tiny)
print(f"best score {score:g}, log Z {log_z:.3f}, "
      f"probability of the best path {math.exp(score - log_z):.2f}")
pd.DataFrame(alpha, see, labels).round(3)

# %% [markdown]
r"""
The best of the twelve possible paths holds about two thirds of the probability. Most of the rest goes to the one that calls *Ellen* alone a place, which scores 6.

### On real text

`hmmlib.SemiMarkovCRF` takes and returns BIO tags like every other model, and works with segments inside. A segment gets the CRF's features for each of its words, with separate weights for its first word and its last. It also gets features of the whole, from a function that you can replace (`segment_features=`):
"""

# %%
print(hmmlib.phrase_features(see, 1, 3))

semi = hmmlib.SemiMarkovCRF().fit(train.words, train.tags)
guesses["semi-Markov CRF"] = semi.predict(test.words)

# %% [markdown]
r"""
Its `segment_trellis` method returns the four arrays for a sentence, so your two functions can decode real text and say how sure they are.

**Predict, then run.** We take sentences in which the model finds a name, and sort them by the probability of the best path. How often will the surest third be wholly right, and how often the least sure?
"""

# %%
with_names = [i for i, tags in enumerate(guesses["semi-Markov CRF"]) if set(tags) != {"O"}][:300]
results = []
for i in hmmlib.progress(with_names, "decoding"):
    trellis = semi.segment_trellis(test.words[i])
    segments, score = best_segments(*trellis)
    found = [(begin, end, semi.labels_[int(t)]) for begin, end, t in segments if t != 0]  # 0 is O
    probability = math.exp(score - sum_segments(*trellis)[1])
    results.append((probability, found == hmmlib.bio_to_spans(test.tags[i])))

thirds = np.array_split(np.array(sorted(results)), 3)
rows = {name: third.mean(axis=0) for name, third in zip(["least sure", "middle", "surest"], thirds)}
in_per_cent(rows, ["mean probability", "sentences wholly right"])

# %% [markdown]
r"""
The surest third is right far more often than the least sure, so the probability tells you which sentences a person should check first. But do not take it at face value. If it were exact, the two columns would agree, give or take the luck of so few sentences. Where the first is well above the second, the model is too sure of itself.

A backward pass, as in chapter 4, gives the probability of each single segment. Weight each segment's features by its probability, and you have the expected counts that training needs. Here are the probabilities for a short sentence that the model is unsure of, leaving out any below .03.
"""

# %%
short = [(p, i) for (p, _), i in zip(results, with_names) if 4 <= len(test.words[i]) <= 9]
words = test.words[min(short)[1]]
trellis = semi.segment_trellis(words)
segment_bars(words, semi.labels_, hmmlib.segment_posteriors(*trellis), above=0.03,
             chosen=hmmlib.segment_viterbi(*trellis)[0], alt=plots.ALT["segment marginals"])

# %% [markdown]
r"""
The best path is outlined. Look down the column of any word: its bars are rivals, and with the faint ones that were left out they add up to 1.

### The price: a longest span

A BIO tagger can find a span of any length. This model can never find one of more than $L$ words (`max_length`, which is 8 unless you change it), and the work of scoring segments grows with $L$. So look at your data before you choose it.
"""

# %%
lengths = Counter(end - begin for tags in train.tags for begin, end, _ in hmmlib.bio_to_spans(tags))
sizes = range(1, max(lengths) + 1)
labels = [f"{size} word{'s' * (size > 1)}" for size in sizes]
display(plots.bars(labels, {"entities": [lengths[size] for size in sizes]}, digits=0,
                   xlabel="entities in the training set", alt=plots.ALT["entity lengths"]))

with warnings.catch_warnings(record=True, action="always") as caught:
    cramped = hmmlib.SemiMarkovCRF(max_length=2, epochs=1).fit(train.words[:200], train.tags[:200])
print(caught[0].message)
print("For example:", cramped.long_spans_[0])

# %% [markdown]
r"""
Most names are short, so a small $L$ goes a long way. A gold span that is too long is not on any path, and the model could not learn from its sentence at all. The library cuts it into pieces that fit, and tells you, as it does here for $L = 2$.

## A cheaper way to see the ends

Part of the semi-Markov model's knowledge can be had from an ordinary CRF, just by changing the tags. **BIOES** adds two prefixes: `E-` for the last word of a longer span, and `S-` for a span of a single word. A span is then spelt `S`, or `B E`, or `B I E`, or `B I I E` and so on, and a cue such as *Ltd* can earn a weight for *ending* a name.

### Exercise 6: `bioes_round_trip` †

To train on BIOES and be scored on BIO, you need to go there and back. Write one function for both legs. It returns a list of tags as long as `tags`, which may be empty. Labels may contain hyphens.

- If `scheme` is `"BIOES"`, then `tags` are BIO. Spell the same spans in BIOES. A stray `I-` opens a span, as usual.
- If `scheme` is `"BIO"`, then `tags` are BIOES from a tagger, and may be broken. Be strict: keep each stretch of words that is spelt exactly as above, with one label throughout, and give every other word `O`.

```python
bioes_round_trip(["B-PER", "I-PER", "B-PER", "O"], "BIOES")
# ["B-PER", "E-PER", "S-PER", "O"]
bioes_round_trip(["B-ORG", "B-LOC", "E-LOC", "E-LOC"], "BIO")
# ["O", "B-LOC", "I-LOC", "O"]
```

<details><summary>Hint 1: go by way of spans</summary>

Each leg finds some spans and then spells them. You have library functions for both halves in BIO.

</details>
<details><summary>Hint 2: the strict reader</summary>

You cannot know that a `B-` is good until you reach its `E-`. Remember where the open span began, and record it only when it closes properly. Which tags should make you forget it?

</details>
"""


# %% answer="bioes_round_trip"
def bioes_round_trip(tags, scheme):
    """Return BIO tags as "BIOES", or BIOES tags as "BIO" without their broken spans."""
    ### BEGIN SOLUTION
    def spell(length, label):
        prefixes = "S" if length == 1 else "B" + "I" * (length - 2) + "E"
        return [f"{prefix}-{label}" for prefix in prefixes]

    if scheme == "BIOES":
        result = list(tags)
        for begin, end, label in hmmlib.bio_to_spans(tags):
            result[begin:end] = spell(end - begin, label)
        return result

    spans, begin = [], 0
    for i, tag in enumerate(tags):
        if tag.startswith(("B-", "S-")):
            begin = i
        if tags[begin : i + 1] == spell(i + 1 - begin, tag[2:]):
            spans.append((begin, i + 1, tag[2:]))
    return hmmlib.spans_to_bio(spans, len(tags))
    ### END SOLUTION


# %% points=2
check("bioes_round_trip", bioes_round_trip, "ordinary")

# %% points=2
check("bioes_round_trip", bioes_round_trip, "edge")

# %% [markdown]
r"""
## Every model, on entities

Now for the whole course in one table. All but the HMM use the same word features. The five models on BIO tags are decoded under the constraints.
"""

# %%
models |= {
    "MEMM": hmmlib.MEMM(),
    "perceptron": hmmlib.StructuredPerceptron(),
    "SVM": hmmlib.StructuredSVM(),
}
for name in ["MEMM", "perceptron", "SVM"]:
    models[name].fit(train.words, train.tags)
names = ["HMM", "MEMM", "CRF", "perceptron", "SVM"]
final = {
    name: hmmlib.predict_constrained(models[name], test.words)
    for name in hmmlib.progress(names, "decoding")
}

convert = yours_or_reference("bioes_round_trip", bioes_round_trip)
bioes = hmmlib.CRF().fit(train.words, [convert(tags, "BIOES") for tags in train.tags])
final["CRF on BIOES"] = [list(convert(tags, "BIO")) for tags in bioes.predict(test.words)]
final["semi-Markov CRF"] = guesses["semi-Markov CRF"]

# %% [markdown]
r"""
A difference means little without an interval, so we use chapter 8's bootstrap. F1 is not a mean over sentences, but it is a ratio of two sums over sentences, $2H$ and $N + G$. Draw the sentences again with replacement, redo both sums, and repeat a thousand times. Every model gets the same draws, so their differences are paired.

**Predict, then run.** Will precision or recall be higher? And how wide will an interval be: a tenth of a point, one point, or more than five?
"""

# %%
def resampled(gold, predicted, items=hmmlib.bio_to_spans):
    """F1 on each of 1,000 resamples of the sentences. Every call draws the same ones."""
    pairs = [(set(items(g)), set(items(p))) for g, p in zip(gold, predicted)]
    hits, sizes = np.array([(len(g & p), len(g) + len(p)) for g, p in pairs]).T
    draws = np.random.default_rng(0).integers(len(pairs), size=(1000, len(pairs)))
    return 2 * hits[draws].sum(axis=1) / np.maximum(sizes[draws].sum(axis=1), 1)


def interval(values):
    return "{:.1f} to {:.1f}".format(*np.percentile(100 * values, [2.5, 97.5]))


samples = {name: resampled(test.tags, tags) for name, tags in final.items()}
table = in_per_cent({name: score_spans(test.tags, tags) for name, tags in final.items()})
table["95% interval of F1"] = [interval(f1) for f1 in samples.values()]
table["lead over the CRF"] = [
    interval(f1 - samples["CRF"]) if name != "CRF" else "" for name, f1 in samples.items()
]
table

# %% [markdown]
r"""
The intervals are many points wide, because what counts is the number of names and not the number of words. Read the last column before you crown a winner: where it includes 0, this test set cannot tell that model from the CRF. And these intervals cover only the luck of the test sentences, not that of the training set or the seed.

Nor is this a verdict on the models themselves. The settings of the CRF and the semi-Markov CRF were chosen with entities in mind, by cross-validation on the public training and dev data, and those of the others were not. (The CRF's tuning also took a few looks at the public test score, which flatters it a little there.) With so few names to learn from, such details can be worth as much as the choice of model.

Do not be surprised if the semi-Markov CRF is one of those that you cannot tell from the CRF. Most names have one or two words, and a word's features already look at its neighbours, so seeing the whole span adds little. It has more to gain from a feature that only it can use, such as the list of place names that we began with.

The feature models all have a higher precision than recall. In doubt they say `O`, which is usually right. What puts them in doubt? Split the gold names into those that were also names in training, and those that are new.
"""

# %%
def names_in(corpus, tags):
    return {
        (i, *span): tuple(corpus.words[i][span[0] : span[1]])
        for i in range(len(corpus))
        for span in hmmlib.bio_to_spans(tags[i])
    }


known, wanted = set(names_in(train, train.tags).values()), names_in(test, test.tags)
found = {name: names_in(test, tags) for name, tags in final.items()}
recall = {
    kind: [
        100 * np.mean([s in found[name] for s, text in wanted.items() if (text in known) == seen])
        for name in final
    ]
    for kind, seen in [("names seen in training", True), ("new names", False)]
}
plots.bars(list(final), recall, xlabel="recall, per cent", alt=plots.ALT["recall"])

# %% [markdown]
r"""
Every model does far better on names that it has met. A capital letter can tell it that a new word is a name, but seldom whether that is a person, a town or a firm. No decoder can supply that. It takes knowledge of words, from outside our small training set.

## Where neural taggers come in

That knowledge is what a neural tagger brings. A network such as a BiLSTM or a transformer, usually trained first on a great deal of untagged text, reads the sentence and gives each word a vector $h_i$. Words that are used alike get similar vectors, so a town that was never tagged lies near the towns that were. Then

$$\text{emit}[i, t] = h_i \cdot w_t,$$

where $w_t$ is a vector of weights for the tag $t$. This is chapter 5's `emit = inputs @ weights`, with inputs that are learned in place of ones that you wrote. The rest you have already built.

| part | in this course | in a neural CRF |
|---|---|---|
| `emit` | written features × weights | learned vectors × weights |
| `start`, `trans`, `stop` | tables of weights | the same |
| loss | $\log Z$ − the gold score, by the forward algorithm | the same |
| its gradient for `emit[i, t]` | the posterior of $t$ at word $i$, less 1 if $t$ is gold | the same, and passed on back through the network |
| decoding | Viterbi, under constraints | the same |

With a strong network the transitions matter less, and many systems leave them out. Such a system is our MaxEnt tagger with better inputs. It can write strays, and your `bio_constraints` cures it in the same way.

## Questions

**Question 1.** A corpus has 10 gold entities, and a tagger reports 6. Four of those are exactly right. The other two have the right label but stop one word short. What is the span F1, as a number from 0 to 1?
"""


# %% answer="q_near_misses"
def q_near_misses():
    ### BEGIN SOLUTION
    return 0.5
    ### END SOLUTION


# %% points=1
check("q_near_misses", q_near_misses)

# %% [markdown]
r"""
**Question 2.** You decode one sentence with the same model twice, freely and then under the BIO constraints. Which of these is always true of the constrained path?

- **a.** Its score is at least as high as the free path's.
- **b.** Its lenient span F1 is at least as high as the free path's.
- **c.** It differs from the free path only at words that had a stray `I-`.
- **d.** Its score is no higher than the free path's.
"""


# %% answer="q_constrained_score"
def q_constrained_score():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_constrained_score", q_constrained_score)

# %% [markdown]
r"""
**Question 3.** A semi-Markov CRF can use all of these features. Which is out of reach of an ordinary CRF on BIO tags, for names of any length?

- **a.** The word before this PER span is *Dr*.
- **b.** This ORG span's first and last words begin with the same letter.
- **c.** This LOC span comes straight after a PER span.
- **d.** The number of words in this ORG span that have a capital, as one real-valued feature.
"""


# %% answer="q_needs_segments"
def q_needs_segments():
    ### BEGIN SOLUTION
    return "b"
    ### END SOLUTION


# %% points=1
check("q_needs_segments", q_needs_segments)

# %% [markdown]
r"""
**Written question** (3 points). A hospital wants to black out people's names in its records before researchers read them. System A has span precision .95 and recall .80. System B has precision .70 and recall .97. Work out each F1, and say which system you would choose, and why. Then describe one kind of error whose cost to the hospital exact-match span scores misjudge, and a measure that would suit it better.
"""

# %% [markdown] written="w_blacking_out" points=3
r"""
**Model answer.** A has $F_1 = 2 \times .95 \times .80 / 1.75 = .87$, and B has $2 \times .70 \times .97 / 1.67 = .81$. I would still choose B. F1 weighs a miss and a false alarm alike, but here a miss can expose a patient, while a false alarm hides a harmless word. A misses one name in five, and B about one in thirty.

Exact matching also treats all boundary errors alike. A span that takes in one word too many hides the whole name, and one that stops a word short leaves the surname showing, yet each counts as one miss and one false alarm. A better measure is the share of gold names whose words are *all* blacked out, reported beside the share of other words lost.

**Marking scheme.** 1 point: both F1 values. 1 point: B, because the two errors have unequal costs and recall matters more. 1 point: an error that exact matching misjudges (a span too long, split in two, or wrongly labelled but still hidden), with a measure that deals with it.
"""

# %% [markdown]
r"""
## Capstone: a tagger of your own

Choose a corpus in any language, with any tags: parts of speech, chunks, entities, or the fields of an address. Build the best tagger for it that you can, and report honestly how good it is. The Universal Dependencies treebanks and the Universal NER corpora cover many languages, or you can tag a few hundred sentences yourself.

The cells below are a scaffold for you to change. As they stand they use the built-in shallow parses, whose test split this chapter has not touched, and that is a perfectly good project too.

### Step 1: read the corpus

Put the path of your file in `MY_FILE`. `hmmlib.read_corpus` recognises CoNLL-U, column, word/TAG and CSV files by itself. If yours has several layers of tags, name one in `MY_TAGS`, such as `"upos"`.

The file is cut into three blocks, and not shuffled, since sentences from one document share their names and would make the test too easy. If your corpus comes with its own splits, read those three files instead.
"""

# %%
MY_FILE = None  # for example "my_corpus.conllu"
MY_TAGS = None

if MY_FILE is None:
    my_train, my_dev, my_test = (
        hmmlib.load_corpus("builtin", split, MY_TAGS or "chunk")
        for split in ("train", "dev", "test")
    )
else:
    corpus = hmmlib.read_corpus(MY_FILE, tags=MY_TAGS)
    a, b = int(0.8 * len(corpus)), int(0.9 * len(corpus))
    my_train, my_dev, my_test = corpus[:a], corpus[a:b], corpus[b:]

tag_counts = Counter(tag for tags in my_train.tags for tag in tags)
has_spans = all(tag == "O" or tag[:2] in ("B-", "I-", "E-", "S-", "L-", "U-") for tag in tag_counts)
print(my_train, my_dev, my_test, sep="\n")
print(f"{len(tag_counts)} tags. The commonest: {tag_counts.most_common(5)}")
plots.tagged(my_train.words[0], {"tags": my_train.tags[0]})

# %% [markdown]
r"""
### Step 2: set a baseline

Check that the sentence above was read as you meant. Then fix your measure before you see any result: lenient span F1 if the tags spell spans, and token accuracy if they do not. `try_out` trains a model, scores it on **dev**, and keeps a log for your report.
"""

# %%
tried, dev_scores = {}, {}


def measure(gold, predicted):
    return hmmlib.span_f1(gold, predicted).f1 if has_spans else hmmlib.accuracy(gold, predicted)


def try_out(name, model):
    tried[name] = model.fit(my_train.words, my_train.tags)
    dev_scores[name] = measure(my_dev.tags, model.predict(my_dev.words))
    return in_per_cent(dev_scores, ["dev span F1" if has_spans else "dev accuracy"])


try_out("baseline", hmmlib.MostFrequentTag())
try_out("HMM", hmmlib.HMM())

# %% [markdown]
r"""
### Step 3: improve the features, on dev data

This is chapter 5's loop: read the errors (step 4), guess at a cause, add a feature, and measure. Change one thing at a time, give each attempt a new name, and keep the failures in the log. Think about your language. Does it have capitals? Does it mark grammar at the end of a word, at the beginning, or in the word next door? The features below are poor on purpose, so make it your first aim to beat the HMM clearly. Try other models too.
"""


# %%
def my_features(sentence):
    return [
        {
            "bias": True,
            "word": word.lower(),
            "shape": hmmlib.shape(word),
            # Add your own. The neighbours are sentence[i - 1] and sentence[i + 1]: mind the edges.
        }
        for i, word in enumerate(sentence)
    ]


try_out("CRF: word and shape", hmmlib.CRF(my_features))

# %% [markdown]
r"""
### Step 4: analyse the errors

This cell takes your latest model, and shows its commonest confusions on dev and three of the sentences that it gets wrong. Raise the 3 in `errors[:3]`, and read at least twenty errors. Sort them into kinds of your own, and count each kind. Some may be errors in the gold tags.
"""

# %%
latest = list(tried)[-1]
predicted = tried[latest].predict(my_dev.words)
errors = [row for row in zip(my_dev.words, my_dev.tags, predicted) if row[1] != row[2]]
print(f"{latest}: {len(errors)} of {len(my_dev)} dev sentences have an error.")
if errors:
    display(plots.confusion_matrix(my_dev.tags, predicted))
for words, gold, guess in errors[:3]:
    display((draw_spans if has_spans else plots.tagged)(words, {"gold": gold, "predicted": guess}))

# %% [markdown]
r"""
### Step 5: test, once

Your best dev score is too hopeful, because you chose the model that happened to suit those sentences. When you have finished choosing, set `FINISHED = True` and run this cell. Whatever it prints is your result. If you go back and change the model afterwards, the test set has become a second dev set, and your report must say so.
"""

# %%
FINISHED = False

if FINISHED:
    best = max(dev_scores, key=dev_scores.get)
    # Without spans: the F1 of (position, tag) pairs is the accuracy.
    items = hmmlib.bio_to_spans if has_spans else enumerate
    draws = {}
    for name in ["baseline", best]:
        predicted = tried[name].predict(my_test.words)
        draws[name] = resampled(my_test.tags, predicted, items)
        score = 100 * measure(my_test.tags, predicted)
        print(f"{name}: {score:.1f} (95% interval {interval(draws[name])})")
    print(f"lead over the baseline: {interval(draws[best] - draws['baseline'])}")
else:
    print("The test set is still unseen.")

# %% [markdown]
r"""
### Your report

**Written question** (10 points). Write about 500 words in the cell below. Copy in your figures and your feature function, since the marker may have neither your file nor your outputs. The marks are for method and honesty, and none is for a high score.

| part | 1 point for | and 1 point for |
|---|---|---|
| Corpus | its source, language and tags, and who or what labelled it | the sizes of the three splits, and how they were made |
| Baseline | a measure that suits the task, with the reason | the dev scores of the baseline and of one trained model |
| Features | at least three changes, each prompted by errors that you saw | the dev score of each change on its own, failures included |
| Test | one test score, for a model that was chosen on dev | an interval for its lead over the baseline, rightly interpreted |
| Errors | at least twenty errors sorted into kinds, with counts and examples | a likely cause of the largest kind, and a next step that follows from it |
"""

# %% [markdown] written="w_capstone" points=10
r"""
**Model answer.** Every project differs, so this is the outline of a full-mark report on the built-in shallow parses. A real one gives its own figures at each step.

*Corpus.* English, model-written and model-labelled, with NP, VP and PP chunks in BIO. It has 739 training, 139 dev and 138 test sentences, split by whole document. No person has checked the labels, so some errors will be the corpus's own.

*Baseline.* The measure is lenient span F1, since a chunk is of use only when it is whole. The report gives the dev scores of the most frequent tag and of the HMM, and explains why the first is poor: a noun alone does not say whether it begins its phrase.

*Features.* From word and shape, it makes three changes and logs each. Unknown verbs were put inside noun phrases, so it adds suffixes. *To* was confused between PP and VP, so it adds the next word. A word such as *face* can be a noun or a verb, so it adds the previous word. It says which gains are too small to trust on 139 sentences, and keeps any loss in the table.

*Test.* The model that was best on dev is scored once. The report gives its F1, the baseline's, and the paired interval for the lead, and says whether that excludes 0. It notes that the interval says nothing about other kinds of text.

*Errors.* Twenty or more dev errors are sorted into kinds, such as a verb read as a noun, a particle read as a preposition, and a misplaced boundary, each with a count and an example. If the first is the largest, a likely cause is that so small a corpus leaves many words unknown, and a next step is to add predicted parts of speech as features.

**Marking scheme.** One point for each of the ten cells of the table in the question. Give no credit for the size of a score. A model chosen by its test score loses the first Test point, even if the report admits it.
"""

# %% [markdown]
r"""
## Recap

- Token accuracy flatters when most words are `O`. **Span F1** counts only spans whose start, end and label are all right. Say whether you read the tags leniently or strictly.
- A rule about neighbouring tags is a table of 0 and $-\infty$. Add it to any model's trellis, and Viterbi obeys.
- The **semi-Markov CRF** scores whole segments. Its Viterbi and its forward pass gain one loop, over the length, and it cannot find a span of more than $L$ words.
- The hard part of finding entities is the names that you have never seen. Neural taggers help by supplying better emission scores, and they keep the trellis.

That is the end of the course, and it has had one idea. A labelling is a path, and its score is a sum of local parts. Take the max over paths and you have a decoder. Take the sum and you have probabilities. Compare the gold path with its rivals and you can learn. The HMM, the MEMM, the CRF, the perceptron and the SVM differ only in where the scores come from and how they are learned. When you meet a new model, ask it three questions: what is a path, how is it scored, and what must a cell remember?
"""
