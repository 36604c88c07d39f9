# %% [markdown]
r"""
# 9. Spans: chunks, entities and a project of your own

So far you have scored a tagger by counting its tags, or its whole sentences. But someone who searches the news for a company does not want 97% of the words tagged correctly. They want the company's name, all of it and nothing more. This chapter brings **spans** into the evaluation, the decoder and the model.

By the end of this chapter you will be able to

- evaluate chunking and **named entity recognition** (NER) by span precision, recall and F1;
- stop any trellis model from writing ill-formed tag sequences;
- derive Viterbi and the forward algorithm over whole segments, which make the **semi-Markov CRF**;
- compare the course's models on entities, and measure what a list of names adds;
- say what a neural tagger changes, and what it keeps;
- take a corpus of your own from a baseline to a tested model.

The chapter takes two to three hours, not counting the final project (the *capstone*).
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
from hmmlib.experiments.gazetteer import load_places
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
Our Universal NER training set is nine tenths of the published *dev* file, so do not compare our scores with published ones. The last tenth has too few names, so we score on the test set. Its score was checked four times while the CRF's defaults were chosen, so the CRF's results may be a little too high.

For a fair comparison, our CRFs for entities start from zero weights, like the other feature models.

## Precision, recall and F1

In chapter 1's **BIO** tags, `B-PER` begins a span with the *label* PER, `I-PER` continues it, and `O` is outside every span. `hmmlib.bio_to_spans` reads a sentence's tags as spans `(start, end, label)`, where `end` is one past the last word.

Here is a sentence with its gold entities, and a tagger's attempt.
"""

# %%
words = ["Boats", "from", "Port", "Ellen", "to", "Oban",
         "are", "run", "by", "Grey", "Seal", "Ferries", "."]
gold = hmmlib.spans_to_bio([(2, 4, "LOC"), (5, 6, "LOC"), (9, 12, "ORG")], len(words))
predicted_spans = [(0, 1, "ORG"), (2, 4, "LOC"), (5, 6, "LOC"), (9, 11, "ORG")]
predicted = hmmlib.spans_to_bio(predicted_spans, len(words))

print(f"token accuracy {hmmlib.accuracy([gold], [predicted]):.0%}")
draw_spans(words, {"gold": gold, "predicted": predicted})

# %% [markdown]
r"""
Eleven of the thirteen tags are right. Yet half of the names that the tagger reports are wrong, and the one company is not among them.

So count spans. A predicted span is a **true positive** (TP), or *hit*, if a gold span has the same sentence, start, end and label. Otherwise it is a **false positive** (FP). A gold span that is not predicted is a **false negative** (FN).

$$P = \frac{\text{TP}}{\text{TP} + \text{FP}}, \qquad R = \frac{\text{TP}}{\text{TP} + \text{FN}}, \qquad F_1 = \frac{2PR}{P + R} = \frac{2\,\text{TP}}{2\,\text{TP} + \text{FP} + \text{FN}}.$$

**Precision**, $P$, is the share of predicted spans that are right. **Recall**, $R$, is the share of gold spans that are found. Reporting only safe names raises precision, and guessing freely raises recall. **F1** is their harmonic mean, which stays near the lower of the two: with $P = 1$ and $R = .01$ it is about .02.

Above, TP = 2, FP = 2 and FN = 1. So $P = 1/2$, $R = 2/3$ and $F_1 = 4/7 \approx .57$. *Grey Seal* causes both a false positive and a false negative, and correct `O` tags earn nothing.
"""

# %% [markdown] statement="span_f1"
r"""
### Exercise 1: `span_f1`

`gold` and `predicted` each hold one list of BIO tags for every sentence of a corpus. Return `(precision, recall, f1)`, each from 0 to 1.

- Add up the counts over the whole corpus, and then divide. With no true positives, all three scores are 0.
- Read the tags as `hmmlib.bio_to_spans` does, and feel free to call it. In `O I-PER`, the `I-PER` opens a span. A label may contain hyphens, as in `B-NEW-LOC`, and a sentence may be empty.

```python
span_f1([["B-PER", "I-PER", "O"], ["B-LOC"]], [["B-PER", "I-PER", "O"], ["O"]])
# (1.0, 0.5, 0.667)
```

<details><summary>Hint: let sets do the matching</summary>

If each side's spans are a set, the true positives are their intersection. But `(0, 1, "PER")` in the first sentence is not the same span as `(0, 1, "PER")` in the second. What else has to go into the tuple?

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

models = {
    "most frequent tag": hmmlib.MostFrequentTag(),
    "HMM": hmmlib.HMM(),
    "CRF": hmmlib.CRF(init="zero"),
}
predictions = {"always O": [["O"] * len(words) for words in test.words]}
for name, model in models.items():
    predictions[name] = model.fit(train.words, train.tags).predict(test.words)

measures = {
    "token accuracy": [100 * hmmlib.accuracy(test.tags, tags) for tags in predictions.values()],
    "span F1": [100 * score_spans(test.tags, tags)[2] for tags in predictions.values()],
}
plots.bars(list(predictions), measures, xlabel="per cent", alt=plots.ALT["two measures"])

# %% [markdown]
r"""
Most words are outside every name, so by token accuracy even *always O* is only a few points behind the best. F1 gives it zero, and shows how far the best still has to go.

### Chunks, and two ways to average

The same code finds phrases. **NP chunking** marks only the simple noun phrases, and a **shallow parse** adds verb groups (VP) and prepositions (PP). Only the built-in corpus has chunk tags, so this cell always uses it.

Your function adds up the counts of all labels before it divides. That is **micro F1**, the usual score, in which every span counts equally. **Macro F1** is the mean of the labels' separate F1 scores, so a rare label counts as much as a common one.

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

by_label = hmmlib.span_f1_by_type(chunk_dev.tags, parses)
rows = {"NP chunker": score_spans(only_np(chunk_dev), chunks)}
rows |= {f"shallow parser, {label} only": scores for label, scores in by_label.items()}
rows["shallow parser, micro"] = score_spans(chunk_dev.tags, parses)
rows["shallow parser, macro"] = np.mean(list(by_label.values()), axis=0)
display(in_per_cent(rows))

i = next(i for i, tags in enumerate(chunk_dev.tags) if len(tags) < 14 and parses[i] != tags)
draw_spans(chunk_dev.words[i],
           {"gold": chunk_dev.tags[i], "NP chunker": chunks[i], "shallow parser": parses[i]})

# %% [markdown]
r"""
PP is the easiest: it is a single word from a short list. The others can be long, and one wrong tag loses a whole span. Micro F1 stays close to NP, the commonest label, while PP raises macro F1. In the sentence under the table, count the parser's false positives and false negatives.

## Constrained decoding

Not every sequence of BIO tags spells a set of spans. As in chapter 1, an `I-X` is an **orphan** unless the tag before it is `B-X` or `I-X`, with the same label X. A sequence with an orphan is **ill-formed**: `O I-PER`, `B-LOC I-PER`, or `I-PER` on the first word.

A **lenient** (tolerant) scorer treats an orphan as a `B-`. Your `span_f1` does, and so does conlleval, the standard script from the CoNLL shared tasks. A **strict** scorer discards any span that does not open with `B-`. Always say which you used.
"""

# %%
gold, predicted = [["B-PER", "I-PER", "O", "B-LOC"]], [["B-PER", "I-PER", "O", "I-LOC"]]
in_per_cent({
    "lenient": hmmlib.span_f1(gold, predicted),
    "strict": hmmlib.span_f1(gold, predicted, strict=True),
})

# %% [markdown]
r"""
It is better never to write an orphan. A CRF learns a low weight for `O` → `I-PER`, as it never sees that step in training. But a low weight is finite, and a word that looks enough like a surname can outweigh it.

So add $-\infty$ to every illegal entry of `start` and `trans`, and 0 to the rest. Well-formed paths keep their scores, the others become impossible, and chapter 3's Viterbi, unchanged, returns the best well-formed path. This is **constrained decoding**, and it needs no retraining.
"""

# %% [markdown] statement="bio_constraints"
r"""
### Exercise 2: `bio_constraints`

Given the list of the $K$ tag names, in any order, return `(may_start, may_follow)`. They have the shapes of `start` and `trans`, $(K,)$ and $(K, K)$, with the second indexed `[previous, next]`. An entry is `-np.inf` if that move would make an orphan `I-`, and 0 otherwise. Any tag may end a sentence.

Labels may contain hyphens. `O` may be missing from the list, and so may a label's `B-` or `I-` tag.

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
        orphan = tag.startswith("I-") and previous[2:] != tag[2:]
        return -np.inf if orphan else 0.0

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
**Predict, then run.** Chapter 5's MaxEnt tagger classifies each word without looking at the other tags, so its `trans` is all zeros. Which will write more orphans, MaxEnt or the CRF? And which has more to gain from your constraints?
"""

# %%
constraints = yours_or_reference("bio_constraints", bio_constraints)


def decode_constrained(model, sentences):
    may_start, may_follow = constraints(model.tags_)
    for words in hmmlib.progress(sentences, "decoding"):
        start, trans, emit, stop = model.trellis(words)
        path, _ = hmmlib.viterbi(start + may_start, trans + may_follow, emit, stop)
        yield [model.tags_[t] for t in path]


def orphans(corpus):
    firsts = [tags[start] for tags in corpus for start, _, _ in hmmlib.bio_to_spans(tags)]
    return sum(tag.startswith("I-") for tag in firsts)


models["MaxEnt"] = hmmlib.MaxEntTagger().fit(train.words, train.tags)
outputs = {}
for name in ["MaxEnt", "CRF"]:
    outputs[name] = models[name].predict(test.words)
    outputs[f"{name}, constrained"] = list(decode_constrained(models[name], test.words))

rows = {
    name: [hmmlib.span_f1(test.tags, tags, strict).f1 for strict in (False, True)]
    for name, tags in outputs.items()
}
table = in_per_cent(rows, ["lenient F1", "strict F1"])
table.assign(orphans=[orphans(tags) for tags in outputs.values()])

# %% [markdown]
r"""
MaxEnt writes many orphans. Their spans are mostly wrong, so strict F1, which discards them, is higher. The CRF's transitions prevent most orphans, and the constraints prevent all. For MaxEnt, the constraints are also the only way in which one word's tag can change its neighbour's:
"""

# %%
rows = zip(test.words, test.tags, outputs["MaxEnt"], outputs["MaxEnt, constrained"])
fixed = [(words, gold, free, legal) for words, gold, free, legal in rows if legal == gold != free]
neighbour_changed = [
    row for row in fixed if any(a != b and not a.startswith("I-") for a, b in zip(row[2], row[3]))
]
words, gold, free, legal = min(neighbour_changed or fixed, key=lambda row: abs(len(row[0]) - 8))
plots.tagged(words, {"gold": gold, "MaxEnt": free, "constrained": legal})

# %% [markdown]
r"""
Find the orphan in the middle row, and see which tag changed. Rewriting its `I-` as `B-` would have left the span wrong. Viterbi takes the repair with the highest score. From now on, `hmmlib.predict_constrained(model, sentences)` does this for any model that has a trellis.

## Scoring a whole segment

Suppose that you have a **gazetteer**, a list of known names such as places. A BIO CRF can use one, and commonly does, through token features such as *this word begins a listed name*. But no feature can check that the predicted span is *exactly* the listed *New York*, and not *New York Times Company*. `emit[i, t]` may look at any word, but it sees only one tag, and `trans` only two tags. So neither knows both ends of a span, or its length.

So change what a path is made of. Cut the sentence into **segments** `(start, end, label)`, which follow one another with no gap and no overlap. A name is one segment, however many words it has, and each word outside the names is a segment of its own, with the label O. There are no B and I any more, and so no orphans. $K$ now counts the labels, and no segment may have more than $L$ words.

`start`, `trans` and `stop` work as before, with one step from each *segment* to the next. In place of `emit` comes `seg`, of shape $(n, L, K)$. `seg[i, d, t]` is the score of words $i - d$ to $i$, both included, as one segment with the label $t$.

So $i$ is the segment's **last** word, and $d$ says how far **back** it reaches: it has $d + 1$ words. The segment `(1, 3, t)` has the score `seg[2, 1, t]`. An entry with $d > i$ would begin before the sentence does, so ignore it, whatever it holds.

The score of a path is its start, every segment, every step between segments, and its stop. Such a model is called **semi-Markov**: only the last label matters from one segment to the next, but inside a segment anything may depend on anything.

Here is a tiny one, with $L = 2$ and two labels, O (0) and LOC (1). Starting on LOC scores −1, O → LOC scores +1, and LOC → LOC scores −2. The other steps and the stops are 0.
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
Each bar is a possible segment, with its score. A path is a choice of bars that covers every word once. The one with thick borders is `[(0, 1, 0), (1, 3, 1)]`, and it scores

$$\underbrace{0}_{\text{START} \to \text{O}} + \underbrace{2}_{\textit{see}} + \underbrace{1}_{\text{O} \to \text{LOC}} + \underbrace{4}_{\textit{Port Ellen}} + \underbrace{0}_{\text{LOC} \to \text{STOP}} = 7.$$

Look at the 4. As places, *Port* and *Ellen* are worth only 0 and 1 on their own. A segment's score can differ from the sum of its words' scores.
"""

# %% [markdown] statement="segment_score"
r"""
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

In dynamic programming, a cell must hold everything about the past that the future depends on. Take two paths whose latest segments both end at word $i$, with the label $t$. They have the same future, however long those segments were. So the table is no larger than before:

$$\delta[i, t] = \text{the best score over words } 0 \dots i, \text{ where a segment with label } t \text{ ends at word } i.$$

What is new is that there are more ways *into* a cell. We must choose both how far back the last segment reaches, $d$, and the label $s$ before it. Take these one at a time. Suppose that a segment with label $t$ begins at word $j$. Then $\text{enter}[j, t]$ is the best score for words $0 \dots j-1$, plus the step to $t$:

$$\begin{aligned}
\text{enter}[0, t] &= \text{start}[t] \\
\text{enter}[j, t] &= \max_s \big(\delta[j-1, s] + \text{trans}[s, t]\big) \\
\delta[i, t] &= \max_{0 \le d \le \min(i,\, L-1)} \big(\text{enter}[i-d, t] + \text{seg}[i, d, t]\big)
\end{aligned}$$

The best whole path scores $\max_t \big(\delta[n-1, t] + \text{stop}[t]\big)$. With $L = 1$, $d$ is always 0, and this is chapter 3's recurrence with `seg[:, 0]` for `emit`. Each word takes $K^2$ steps for `enter` and $LK$ for $\delta$, so the time is $O(n(K^2 + LK))$. If segment scores also depended on $s$, it would be $O(nLK^2)$.

### By hand

| word | label | enter | $d = 0$ | $d = 1$ | $\delta$ |
|---|---|---|---|---|---|
| *see* | O | 0 | 0 + 2 | | **2** |
| | LOC | −1 | −1 − 1 | | **−2** |
| *Port* | O | max(2 + 0, −2 + 0) = 2 | 2 + 2 | impossible | **4** |
| | LOC | max(2 + 1, −2 − 2) = 3 | 3 + 0 | −1 − 2 | **3** |

Each sum under $d$ is `enter` plus `seg`. In the last row, *see Port* begins at word 0, so it takes its −1 from the `enter` of *see*. Work out the two rows of *Ellen* before you look.

<details><summary>The rows of <i>Ellen</i></summary>

| word | label | enter | $d = 0$ | $d = 1$ | $\delta$ |
|---|---|---|---|---|---|
| *Ellen* | O | max(4 + 0, 3 + 0) = 4 | 4 + 0 | impossible | **4** |
| | LOC | max(4 + 1, 3 − 2) = 5 | 5 + 1 | 3 + 4 | **7** |

LOC wins with 7, by way of $d = 1$. So the last segment is `(1, 3, 1)`. The way back jumps over *Port*, to the cell of *see* that gave the 3, which is O.

</details>
"""

# %% [markdown] statement="segment_viterbi"
r"""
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
> **A good place to stop.** You can now decode segments. Next you learn their scores from data.

## The semi-Markov CRF

To learn the scores, do as chapter 6 did. Give each segment features, let `seg[i, d, t]` be the sum of their weights for the label $t$, and normalise once, over all the ways to cut up and label the sentence:

$$P(\text{segments} \mid x) = \frac{\exp \text{score}(\text{segments})}{Z}.$$

This is the **semi-Markov CRF** (Sarawagi and Cohen, 2004). The gradient of its log-likelihood is still the observed feature counts minus the expected ones. So we need the partition function $Z$. As in chapter 4, replace each max with logsumexp, and $\delta$ with $\log\alpha$. As before, $d$ runs from 0 to $\min(i, L - 1)$.

$$\begin{aligned}
\text{enter}[0, t] &= \text{start}[t] \\
\text{enter}[j, t] &= \operatorname{logsumexp}_s \big(\log\alpha[j-1, s] + \text{trans}[s, t]\big) \\
\log\alpha[i, t] &= \operatorname{logsumexp}_d \big(\text{enter}[i-d, t] + \text{seg}[i, d, t]\big) \\
\log Z &= \operatorname{logsumexp}_t \big(\log\alpha[n-1, t] + \text{stop}[t]\big)
\end{aligned}$$

A sum is right only if it counts every path exactly once. It does, because a path into a cell has just one last segment, and just one label before that.

In the tiny model $\log\alpha[0] = (2, -2)$ as before. Then $\text{enter}[1, \text{LOC}] = \log(e^{3} + e^{-4}) = 3.001$, and $\log\alpha[1, \text{LOC}] = \log(e^{3.001 + 0} + e^{-1 - 2}) = 3.003$.
"""

# %% [markdown] statement="segment_forward"
r"""
### Exercise 5: `segment_forward`

Return `(alpha, log_z)`, where `alpha`, of shape $(n, K)$, holds $\log\alpha$, without `stop`. The inputs are as in Exercise 4. Stay in log space: `hmmlib.logsumexp(scores, axis)` copes with $-\infty$ and with very low scores.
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

### Training by perceptron (optional)

Without probabilities you need no $Z$. Chapter 7's structured perceptron works on segments too: decode with `segment_viterbi`, add the gold segments' feature counts to the weights, and subtract the predicted segments'. Here it learns our sentence from features of whole segments, with no transition weights.
"""

# %%
def feature_counts(segments):
    return Counter((feature, t) for begin, end, t in segments
                   for feature in hmmlib.phrase_features(see, begin, end))


gold, weights = [(0, 1, 0), (1, 3, 1)], Counter()
for step in range(10):
    scores = np.full(seg.shape, -np.inf)
    for i, d, t in np.argwhere(np.isfinite(seg)).tolist():  # the eight possible segments
        counts = feature_counts([(i - d, i + 1, t)])
        scores[i, d, t] = sum(weights[f] * count for f, count in counts.items())
    segments, _ = best_segments(np.zeros(2), np.zeros((2, 2)), scores, np.zeros(2))
    predicted = [(int(begin), int(end), int(t)) for begin, end, t in segments]
    print(f"step {step}:", *(f"[{labels[t]} {' '.join(see[a:b])}]" for a, b, t in predicted))
    if predicted == gold:
        break
    weights.update(feature_counts(gold))
    weights.subtract(feature_counts(predicted))

print("Rewarded for LOC:", [feature for (feature, t), w in weights.items() if t == 1 and w > 0])

# %% [markdown]
r"""
The LOC weights that rise describe *Port Ellen* as a whole. On a corpus you would also average the weights, as before.

### On real text

`hmmlib.SemiMarkovCRF` takes and returns BIO tags like every other model, and works with segments inside. A segment gets the CRF's features for each of its words, with separate weights for its first word and its last. It also gets features of the whole, from a function that you can replace (`segment_features=`):
"""

# %%
print(hmmlib.phrase_features(see, 1, 3))

semi = hmmlib.SemiMarkovCRF().fit(train.words, train.tags)
predictions["semi-Markov CRF"] = semi.predict(test.words)

# %% [markdown]
r"""
Its `segment_trellis` method returns the four arrays for a sentence, so your two functions can decode real text.

**Predict, then run.** We take sentences in which the model finds a name, and sort them by the probability of the best path. How often will the surest third be wholly right, and how often the least sure?
"""

# %%
semi_tags = predictions["semi-Markov CRF"]
with_names = [i for i, tags in enumerate(semi_tags) if set(tags) != {"O"}][:300]
results = []
for i in hmmlib.progress(with_names, "decoding"):
    trellis = semi.segment_trellis(test.words[i])
    segments, score = best_segments(*trellis)
    found = [(begin, end, semi.labels_[int(t)]) for begin, end, t in segments if t != 0]  # 0 is O
    probability = math.exp(score - sum_segments(*trellis)[1])
    results.append((probability, found == hmmlib.bio_to_spans(test.tags[i])))

thirds = np.array_split(np.array(sorted(results)), 3)
rows = {name: third.mean(axis=0) for name, third in zip(["least sure", "middle", "surest"], thirds)}
display(in_per_cent(rows, ["mean probability", "sentences wholly right"]))

p, right = np.array(results).T
gap, chance = p.sum() - right.sum(), 2 * np.sqrt(np.sum(p * (1 - p)))  # two standard errors
print(f"The model expects {p.sum():.0f} ± {chance:.0f} of these {len(p)} sentences to be right, "
      f"and {right.sum():.0f} are.")
print("That is within chance." if abs(gap) <= chance
      else f"It is {'over' if gap > 0 else 'under'}confident.")

# %% [markdown]
r"""
The surest third is right far more often than the least sure, so the probability tells you which sentences a person should check first. The last two lines check its calibration on average: is it right as often as it expects to be?

A backward pass, as in chapter 4, gives each segment's marginal probability. Weight the segments' features by these, and you have the expected counts that training needs. Here are the marginals for a short sentence that the model is unsure of, leaving out any below .03.
"""

# %%
short = [(p, i) for (p, _), i in zip(results, with_names) if 4 <= len(test.words[i]) <= 9]
words = test.words[min(short)[1]]
trellis = semi.segment_trellis(words)
segment_bars(words, semi.labels_, hmmlib.segment_posteriors(*trellis), above=0.03,
             chosen=hmmlib.segment_viterbi(*trellis)[0], alt=plots.ALT["segment marginals"])

# %% [markdown]
r"""
The best path has thick borders, and does not always use each word's likeliest bar. A word's bars add up to 1, if you include those too small to draw.

### The maximum span length

A BIO tagger can find a span of any length. This model can never find one of more than $L$ words (`max_length`, which is 8 unless you change it), and the work of scoring segments grows with $L$. So look at your data before you choose it.
"""

# %%
lengths = Counter(end - begin for tags in train.tags for begin, end, _ in hmmlib.bio_to_spans(tags))
sizes = range(1, max(lengths) + 1)
size_names = [f"{size} words" if size > 1 else "1 word" for size in sizes]
display(plots.bars(size_names, {"entities": [lengths[size] for size in sizes]}, digits=0,
                   xlabel="entities in the training set", alt=plots.ALT["entity lengths"]))

with warnings.catch_warnings(record=True, action="always") as caught:
    limited = hmmlib.SemiMarkovCRF(max_length=2, epochs=1).fit(train.words[:200], train.tags[:200])
print("With L = 2, on the first 200 sentences:", caught[0].message, sep="\n")
print("For example:", limited.long_spans_[0])

# %% [markdown]
r"""
Most names are short, so a small $L$ is enough. A gold span that is too long is not on any path, and the model could not learn from its sentence at all. The library cuts it into pieces that fit, and warns you.

## BIOES tags

With BIO tags, `emit` cannot tell whether a span ends at this word. **BIOES** adds two prefixes: `E-` for the last word of a longer span, and `S-` for a span of a single word. A span's tags are then `S`, or `B E`, or `B I E`, or `B I I E` and so on, and a cue such as *Ltd* can earn a weight for *ending* a name.
"""

# %% [markdown] statement="bioes_round_trip"
r"""
### Exercise 6: `bioes_round_trip` †

To train on BIOES and be scored on BIO, you must convert in both directions. Write one function for both, where `scheme` is the format to convert *to*. It returns a list of tags as long as `tags`, which may be empty. Labels may contain hyphens.

- If `scheme` is `"BIOES"`, then `tags` are BIO. Write the same spans in BIOES. An orphan `I-` opens a span, as usual.
- If `scheme` is `"BIO"`, then `tags` are BIOES from a tagger, and may be broken. Be strict: keep a span only if it is `S`, or `B`, zero or more `I` and then `E`, all with one label. Give every other word `O`.

```python
bioes_round_trip(["B-PER", "I-PER", "B-PER", "O"], "BIOES")
# ["B-PER", "E-PER", "S-PER", "O"]
bioes_round_trip(["B-ORG", "B-LOC", "E-LOC", "E-LOC"], "BIO")
# ["O", "B-LOC", "I-LOC", "O"]
```

<details><summary>Hint 1: go by way of spans</summary>

Each direction finds some spans and then writes their tags. You have library functions for both halves in BIO.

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

All but the HMM use the same word features. The models on BIO tags use constrained decoding, while the BIOES CRF just loses its broken spans. One extra row shows the CRF's default initialisation for entities, from an HMM's transitions.
"""

# %%
models |= {
    "MEMM": hmmlib.MEMM(),
    "perceptron": hmmlib.StructuredPerceptron(),
    "SVM": hmmlib.StructuredSVM(),
    "CRF, HMM initialisation": hmmlib.CRF(init="hmm"),
}
names = ["HMM", "MEMM", "perceptron", "SVM", "CRF", "CRF, HMM initialisation"]
for name in ["MEMM", "perceptron", "SVM", "CRF, HMM initialisation"]:
    models[name].fit(train.words, train.tags)
final = {
    name: hmmlib.predict_constrained(models[name], test.words)
    for name in hmmlib.progress(names, "decoding")
}

convert = yours_or_reference("bioes_round_trip", bioes_round_trip)
bioes = hmmlib.CRF(init="zero").fit(train.words, [convert(tags, "BIOES") for tags in train.tags])
final["CRF on BIOES"] = [list(convert(tags, "BIO")) for tags in bioes.predict(test.words)]
final["semi-Markov CRF"] = predictions["semi-Markov CRF"]

# %% [markdown]
r"""
For confidence intervals we use chapter 8's paired bootstrap. F1 is not a mean over sentences, but it is a ratio of two sums over sentences. Resample the sentences a thousand times, and redo both sums. Every model gets the same resamples.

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


def verdict(differences):
    low, high = np.percentile(differences, [2.5, 97.5])
    if low <= 0 <= high:
        return "not significant"
    return "significantly better" if low > 0 else "significantly worse"


samples = {name: resampled(test.tags, tags) for name, tags in final.items()}
table = in_per_cent({name: score_spans(test.tags, tags) for name, tags in final.items()})
table["95% interval of F1"] = [interval(f1) for f1 in samples.values()]
table["lead over the CRF"] = [interval(f1 - samples["CRF"]) for f1 in samples.values()]
table["verdict"] = [verdict(f1 - samples["CRF"]) for f1 in samples.values()]
table.loc["CRF", ["lead over the CRF", "verdict"]] = ""
table

# %% [markdown]
r"""
The intervals are many points wide, because the test set has few names. A lead is statistically significant when its interval excludes 0. As before, they cover only the choice of test sentences.

The default hyperparameters were tuned on entities for only two rows: *semi-Markov CRF* and *CRF, HMM initialisation*. So these may beat the row *CRF* only because they are better tuned.

Every model has higher precision than recall. To see what they miss, split the gold names into those seen in training and those that are new.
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
Every model does far better on names that it has seen. A capital letter suggests that a new word is a name, but not whether it is a person, a town or a firm. Three labels share the evidence, and `O` can beat each of them.

### Adding a gazetteer

Our gazetteer lists about 500 countries, states, large cities and other places. An AI language model wrote it, without looking at the dev or test names. The BIO CRF gets a token feature: the word begins a listed name (`B`), continues one (`I`), or neither (`O`). The semi-Markov CRF gets a segment feature: the whole segment is listed.

**Predict, then run.** Which model will gain more?
"""

# %%
places = load_places()


def token_features(sentence):
    pairs = zip(hmmlib.window_features(sentence), places.matches(sentence))
    return [[*features, f"gazetteer={mark}"] for features, mark in pairs]


def segment_features(sentence, begin, end):
    features = hmmlib.phrase_features(sentence, begin, end)
    return [*features, "in gazetteer"] if sentence[begin:end] in places else features


crf = hmmlib.CRF(token_features, init="zero").fit(train.words, train.tags)
segmenter = hmmlib.SemiMarkovCRF(segment_features=segment_features).fit(train.words, train.tags)
with_gazetteer = {
    "CRF": hmmlib.predict_constrained(crf, test.words),
    "semi-Markov CRF": segmenter.predict(test.words),
}

# %%
new_places = {span for span, text in wanted.items() if span[-1] == "LOC" and text not in known}
listed = {span for span in new_places if wanted[span] in places}
print(f"Of {len(wanted)} test names, {len(new_places)} are new places, "
      f"and {len(listed)} of those are in the gazetteer.")

rows, gains = {}, {}
for name, tags in with_gazetteer.items():
    for row, predicted in [(name, final[name]), (f"{name} + gazetteer", tags)]:
        by_label = hmmlib.span_f1_by_type(test.tags, predicted)
        rows[row] = [score_spans(test.tags, predicted)[2], by_label["LOC"].f1]
    gains[name] = resampled(test.tags, tags) - samples[name]
    before, after = (len(listed & set(spans)) for spans in (found[name], names_in(test, tags)))
    print(f"{name}: finds {before} of the {len(listed)} without it, and {after} with it.\n"
          f"    Change in micro F1: {interval(gains[name])}, {verdict(gains[name])}.")

extra = gains["semi-Markov CRF"] - gains["CRF"]
print(f"The segment feature's gain minus the token feature's: {interval(extra)}, {verdict(extra)}.")
in_per_cent(rows, ["micro F1", "F1 on LOC"])

# %% [markdown]
r"""
Both models can use a gazetteer, and F1 on LOC rises for both. Which gains more? Read the interval for the *difference*: one gain can be significant and the other not, with no significant difference between them. Either way, most new names are not in the list.

## Neural taggers (optional)

A neural tagger learns about words from text. A network such as a BiLSTM or a transformer, usually pretrained on untagged text, reads the sentence and gives each word a vector $h_i$. Words that are used alike get similar vectors, so a town that was never tagged lies near the towns that were. Then

$$\text{emit}[i, t] = h_i \cdot w_t,$$

where $w_t$ is a vector of weights for the tag $t$. This is chapter 5's `emit = inputs @ weights`, with inputs that are learned in place of ones that you wrote. The rest you have already built.

| part | in this course | in a neural CRF |
|---|---|---|
| `emit` | written features × weights | learned vectors × weights |
| `start`, `trans`, `stop` | tables of weights | the same |
| loss | $\log Z$ − the gold score, by the forward algorithm | the same |
| its gradient for `emit[i, t]` | the marginal of $t$ at word $i$, minus 1 if $t$ is gold | the same, and passed on back through the network |
| decoding | Viterbi, under constraints | the same |

With a strong network the transitions matter less, and many systems leave them out. Such a system is our MaxEnt tagger with better inputs. It can write orphans, and your `bio_constraints` prevents them.

## Questions
"""

# %% [markdown] statement="q_near_misses"
r"""
**Question 1.** A corpus has 10 gold entities, and a tagger reports 6. Four of those are exactly right. The other two have the right label but stop one word short. What is the span F1, as a number from 0 to 1?
"""


# %% answer="q_near_misses"
def q_near_misses():
    ### BEGIN SOLUTION
    return 0.5
    ### END SOLUTION


# %% points=1
check("q_near_misses", q_near_misses)

# %% [markdown] statement="q_constrained_score"
r"""
**Question 2.** You decode one sentence with the same model twice, freely and then under the BIO constraints. Which of these is always true of the constrained path?

- **a.** Its score is at least as high as the free path's.
- **b.** Its lenient span F1 is at least as high as the free path's.
- **c.** It differs from the free path only at words that had an orphan `I-`.
- **d.** Its score is no higher than the free path's.
"""


# %% answer="q_constrained_score"
def q_constrained_score():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_constrained_score", q_constrained_score)

# %% [markdown] statement="q_needs_segments"
r"""
**Question 3.** Names can be very long. A semi-Markov CRF can use all of these features. Which can an ordinary CRF on BIO tags *not* express?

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

# %% [markdown] statement="w_blacking_out"
r"""
**Written question** (3 points). A hospital wants to hide people's names in its records before researchers read them. System A has span precision .95 and recall .80. System B has precision .70 and recall .97. Work out each F1, and say which system you would choose, and why. Span scores accept only exact matches. Describe one kind of error whose cost to the hospital they misjudge, and a better measure.
"""

# %% [markdown] written="w_blacking_out" points=3
r"""
**Model answer.** A has $F_1 = 2 \times .95 \times .80 / 1.75 = .87$, and B has $2 \times .70 \times .97 / 1.67 = .81$. I would still choose B. F1 weighs both kinds of error alike, but here a false negative can expose a patient, while a false positive hides a harmless word. A misses one name in five, and B about one in thirty.

Exact matching also treats all boundary errors alike. A span that takes in one word too many hides the whole name, and one that stops a word short leaves the surname showing, yet each counts as one false negative and one false positive. A better measure is the share of gold names whose words are *all* hidden, reported beside the share of other words lost.

**Marking scheme.** 1 point: both F1 values. 1 point: B, because the two errors have unequal costs and recall matters more. 1 point: an error that exact matching misjudges (a span too long, split in two, or wrongly labelled but still hidden), with a measure that deals with it.
"""

# %% [markdown]
r"""
> **A good place to stop.** Do the capstone on another day.

## Capstone: a tagger of your own

Choose a corpus in any language, with any tags: parts of speech, chunks, entities, or the fields of an address. Build the best tagger for it that you can, and report honestly how good it is. The Universal Dependencies treebanks and the Universal NER corpora cover many languages, or you can tag a few hundred sentences yourself.

Change the cells below as you need. They start with the built-in shallow parses, whose test labels this chapter has not used, and that is a good project too.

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

Check that the sentence above was read as you meant. Then choose your measure before you see any result: lenient span F1 if the tags spell spans, and token accuracy if they do not. `try_out` trains a model, scores it on **dev**, and keeps a log for your report.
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

This is chapter 5's loop: read the errors (step 4), guess at a cause, add a feature, and measure. Change one thing at a time, give each attempt a new name, and keep the failures in the log. Think about your language. Does it have capitals? Does it mark grammar at the end of a word, at the beginning, or in a neighbouring word? The features below are poor on purpose, so make it your first aim to beat the HMM clearly. Try other models too.
"""


# %%
def my_features(sentence):
    return [
        {
            "bias": True,
            "word": word.lower(),
            "shape": hmmlib.shape(word),
            # Add your own. The neighbours are sentence[i - 1] and sentence[i + 1]: check the edges.
        }
        for i, word in enumerate(sentence)
    ]


try_out("CRF: word and shape", hmmlib.CRF(my_features))

# %% [markdown]
r"""
### Step 4: analyse the errors

This cell takes your latest model, and shows its commonest confusions on dev and three of the sentences that it gets wrong. Increase the 3 in `errors[:3]`, and read at least twenty errors. Sort them into kinds of your own, and count each kind. Some may be errors in the gold tags.
"""

# %%
latest = list(tried)[-1]
predicted = tried[latest].predict(my_dev.words)
errors = [row for row in zip(my_dev.words, my_dev.tags, predicted) if row[1] != row[2]]
print(f"{latest}: {len(errors)} of {len(my_dev)} dev sentences have an error.")
if errors:
    display(plots.confusion_matrix(my_dev.tags, predicted))
for words, gold, tags in errors[:3]:
    display((draw_spans if has_spans else plots.tagged)(words, {"gold": gold, "predicted": tags}))

# %% [markdown]
r"""
The darkest cell of the confusion matrix is the commonest error, so start there.

### Step 5: test, once

Your best dev score is probably too high, because you chose the model that happened to suit those sentences. When you have finished choosing, set `FINISHED = True` and run this cell. Whatever it prints is your result. If you go back and change the model afterwards, the test set has become a second dev set, and your report must say so.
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
"""

# %% [markdown] statement="w_capstone"
r"""
**Written question** (10 points). Write about 500 words in the cell below. Include your scores and your feature function, since your teacher may have neither your file nor your outputs. The marks are for method and honesty, and none is for a high score.

| part | 1 point for | and 1 point for |
|---|---|---|
| Corpus | its source, language and tags, and who or what labelled it | the sizes of the three splits, and how they were made |
| Baseline | a measure that suits the task, with the reason | the dev scores of the baseline and of one trained model |
| Features | at least three changes, each prompted by errors that you saw | the dev score of each change on its own, failures included |
| Test | one test score, for a model that was chosen on dev | an interval for its lead over the baseline, correctly interpreted |
| Errors | at least twenty errors sorted into kinds, with counts and examples | a likely cause of the largest kind, and a next step that follows from it |
"""

# %% [markdown] written="w_capstone" points=10
r"""
**Model answer.** Every project differs, so this is the outline of a full-mark report on the built-in shallow parses. A real one gives its own scores at each step.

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

- Token accuracy misleads when most words are `O`. **Span F1** counts only spans whose start, end and label are all right. Say whether it is micro or macro, and lenient or strict.
- **Constrained decoding** adds a table of 0 and $-\infty$ to any model's trellis.
- The **semi-Markov CRF** scores whole segments. Its Viterbi and its forward pass gain one loop, over the length, and it cannot find a span of more than $L$ words.
- The hard part of finding entities is the names that you have never seen. A **gazetteer** or a neural network brings outside knowledge, and the trellis stays.

These nine chapters have had one idea. A labelling is a path, and its score is a sum of local parts. Take the max over paths and you have a decoder. Take the sum and you have probabilities. Compare the gold path with its rivals and you can learn. The HMM, the MEMM, the CRF, the perceptron and the SVM differ only in where the scores come from and how they are learned. When you meet a new model, ask what a path is, how it is scored, and what a cell must remember. [Chapter 10](10_neural_crf.ipynb) asks this of a neural network, and of a language model.

**Key terms:** named entity recognition, precision, recall, micro and macro F1, chunking, constrained decoding, gazetteer, segment, semi-Markov CRF, BIOES. See the [glossary](glossary.md).
"""

# %% [markdown]
r"""
## History and readings

Lance Ramshaw and Mitchell Marcus treated chunking as tagging in "Text Chunking using Transformation-Based Learning" (1995). Their tags, now called IOB1, use `B` only where two chunks touch; our BIO is the later IOB2. Semi-Markov models began as an extension of HMMs, in which a state lasts for several steps. Sunita Sarawagi and William Cohen gave them the CRF's conditional training in 2004.

**Textbook.** In Jurafsky and Martin's *Speech and Language Processing* (3rd edition draft), the chapter is "Sequence Labeling for Parts of Speech and Named Entities". Read its sections "Named Entities and Named Entity Tagging", "Features for CRF Named Entity Recognizers", which covers gazetteers, and "Evaluation of Named Entity Recognition".

**Papers.**

- Sarawagi and Cohen (2004), "Semi-Markov Conditional Random Fields for Information Extraction", NIPS. The model of this chapter. It generally beats an ordinary CRF on their five entity tasks.
- Ratinov and Roth (2009), "Design Challenges and Misconceptions in Named Entity Recognition", CoNLL. It tests the choices that you met here: the tags, the decoder and outside knowledge. BIOES, which they call BILOU, does better than BIO.
- Lample, Ballesteros, Subramanian, Kawakami and Dyer (2016), "Neural Architectures for Named Entity Recognition", NAACL. A BiLSTM with a CRF on top, tested on four languages without gazetteers.
"""
