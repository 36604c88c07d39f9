# %% [markdown]
r"""
# 1. Tags, tagsets and a first tagger

*My back hurts. Give it back. Use the back door. We back the plan.* Here *back* is a noun, an adverb, an adjective and a verb, and the other words show you which. In this course you teach a program to give every item in a sequence a label, or **tag**, that depends on the items around it. That is **sequence labelling**.

By the end of this chapter you will be able to

- read tagged text in the two common English tagsets, and measure how ambiguous it is;
- build the baseline that every later model has to beat, score it, and find where it fails;
- correct its errors with rules, first your own and then learned ones;
- turn the search for phrases and names into a tagging problem.

You need Python and, from the next chapter, a little NumPy and probability. You need no linguistics.

## How the course works

A notebook is a column of cells. Click on one and press **Shift+Enter** to run it and move on. Go from top to bottom, since later cells use names that earlier ones define, and run them again whenever you come back after a break. If a cell will not finish, the ■ button stops it. Start with these three. The first is folded, and speaks only if the course is not installed.
"""

# %% setup="setup"
from collections import Counter, defaultdict

import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
import copy

import pandas as pd

from hmmlib import plots
from hmmlib.plots.sentence_box import sentence_box, tokenise
from hmmlib.plots.spans import spans as draw_spans

train, dev, test = hmmlib.best_available("ewt", tags="upos")

# %% [markdown]
r"""
`hmmlib` is the course's library, and it has just loaded a **corpus**: a collection of sentences with their tags. It says which of these two it chose.

- The **English Web Treebank** (EWT) is real text from the web, labelled by people. It is a download: run `!hmmlib fetch ewt` in a new cell, and then rerun the cell above.
- The **built-in corpus** is about a twentieth of the size, and is model-labelled: an AI model wrote and tagged it. It is always there.

Experiments use EWT if you have it. The numbers differ between the two corpora, but our conclusions are true for both, and your grade is the same.

Learning from examples that come with their answers is **supervised learning**. A model, the program that learns, uses the **training set**, `train`. You compare models and study their errors on the **development set**, `dev`. You leave the **test set** alone until the end, because a score means little once you have tuned your choices to it. Dev and test are **held out**: the model never learns from them.

## Sequence labelling

Here is the notation for the whole course. A sentence has $n$ words, $x = x_0 \dots x_{n-1}$. Its tags are $y = y_0 \dots y_{n-1}$, one for each word, so $y_i$ is the tag of $x_i$. Each tag comes from a fixed **tagset** of $K$ tags. A **tagger** is given $x$ and returns $y$. The tags that come with a corpus, which we treat as right, are called **gold**. Predicting an output like $y$, whose parts depend on one another, is **structured prediction**.

Our main example is the **part of speech** (POS), a word's grammatical class. First the text must be cut into **tokens**, the items that get tags. This is **tokenisation**, and spaces are not enough for it: our corpora split off punctuation, and cut *didn't* into a verb and a negative. We call all tokens words, even punctuation.
"""

# %%
x = tokenise("She didn't give the old dog two bones.")
y = ["PRON", "AUX", "PART", "VERB", "DET", "ADJ", "NOUN", "NUM", "NOUN", "PUNCT"]
plots.tagged(x, {"y": y})

# %% [markdown]
r"""
Here $n = 10$, $x_6$ is *dog* and $y_6$ is NOUN. Tags tell a program that reads aloud which syllable to stress: *REcord* (noun) or *reCORD* (verb).
"""

# %% [markdown] statement="parse_tagged"
r"""
### Exercise 1: `parse_tagged`

Tagged text is often stored one sentence to a line, with each token written `word/TAG`. Return `(words, tags)`, two lists of strings:

```python
parse_tagged("Owls/NOUN hunt/VERB ./PUNCT")
# (["Owls", "hunt", "."], ["NOUN", "VERB", "PUNCT"])
```

Tokens are separated by any white space, and each has a word and a tag. A word may contain slashes, but a tag never does. An empty line gives two empty lists.
"""

# %% [markdown]
r"""
Every exercise comes with **checks**, which run your function on many inputs. Before you write anything, see how they treat a careless attempt.
"""

# %%
def first_try(line):
    pieces = [token.split("/") for token in line.split()]
    return [piece[0] for piece in pieces], [piece[1] for piece in pieces]


try:
    check("parse_tagged", first_try, "ordinary")
    check("parse_tagged", first_try, "edge")
except AssertionError as failure:  # caught here so that the notebook can run on
    print(failure)

# %% [markdown]
r"""
The ordinary cases pass and the edge cases do not. Each group has its own points, so this attempt would earn **partial credit**. Read a failure from the top: the smallest input that went wrong, your result beside the expected one, and, if the check recognises it, the mistake behind it.

`last_failure()` holds the latest failing case, so that you can try it yourself:
"""

# %%
case = last_failure()
print("input:   ", case.args)
print("yours:   ", first_try(*case.args))
print("expected:", case.expected)

# %% [markdown]
r"""
Your turn. The next cell is a **stub**. Replace `raise NotImplementedError()` with your code, keeping the function's name, and run the cell. Then run the two checks under it. After each change, run your cell again first, or the checks will see the old version.
"""

# %% [markdown] statement="parse_tagged"
r"""
<details><summary>Hint (click to open)</summary>

The second argument of `split` limits the number of splits: try `"a-b-c".split("-", 1)`. `rsplit` starts from the right.

</details>
"""


# %% answer="parse_tagged"
def parse_tagged(line):
    """Return (words, tags) for a line of word/TAG tokens."""
    ### BEGIN SOLUTION
    pairs = [token.rsplit("/", 1) for token in line.split()]
    return [word for word, _ in pairs], [tag for _, tag in pairs]
    ### END SOLUTION


# %% points=1
check("parse_tagged", parse_tagged, "ordinary")

# %% points=1
check("parse_tagged", parse_tagged, "edge")

# %% [markdown]
r"""
Every exercise works like that.

- **You cannot get stuck.** No exercise needs an earlier one. Experiments ask for your function with `yours_or_reference`, which supplies a working one until yours passes.
- **The library has most of the answers**, and a check will notice if you merely call the function that you were asked to write. Other helpers are fine. Leave the arguments that you are given unchanged.
- **Grading runs only the cell that imports `check`, your answers and their checks.** So put any other import or helper that an answer needs in that answer's own cell.
- **To see your score**, save the notebook and run `!hmmlib check .` in a new cell. It lists the points of the notebooks in this folder, and says what to do next. On Colab, where no notebook is in the folder, the ticks are your score.

## Two tagsets

A part of speech is defined by how a word behaves, more than by what it means: *destruction* names an action, yet it is a noun. A **distributional test** asks which places a word can fill. A noun can fill the gap in *the \_\_\_ was good*, and an adjective in *a very \_\_\_ thing*.

More detailed tests give more classes. The **universal** tagset, from the Universal Dependencies (UD) project, has 17, meant for any language. The older **Penn Treebank** tagset has 45, made for English. We mostly use the first. Do not learn this table: come back to it when you need it.

| universal | what it is | examples | the usual Penn tags |
|---|---|---|---|
| NOUN | noun | *dog, ideas* | NN singular, NNS plural |
| PROPN | proper noun: a name | *Lisbon, Alps* | NNP singular, NNPS plural |
| VERB | verb | *eat, took* | VB *take*, VBP (I) *take*, VBZ *takes*, VBD *took*, VBG *taking*, VBN *taken* |
| ADJ | adjective | *old, green* | JJ *old*, JJR *older*, JJS *oldest* |
| ADV | adverb | *soon, gently* | RB *soon*, RBR *sooner*, RBS *soonest*, WRB *when* |
| INTJ | interjection | *oh, hello* | UH |
| AUX | auxiliary verb | *can, is, has* (gone) | MD *can*, and the six verb tags |
| DET | determiner | *the, a, every* | DT *the*, PDT *all* (the), WDT *which* |
| PRON | pronoun | *she, their, who* | PRP *she*, `PRP$` *their*, WP *who*, `WP$` *whose*, EX *there* (is) |
| ADP | adposition: in English, a preposition | *of, in, to* (Lisbon) | IN, RP (give) *up* |
| SCONJ | subordinating conjunction | *if, because* | IN |
| CCONJ | coordinating conjunction | *and, but* | CC |
| PART | particle | *to* (eat), *'s, not* | TO, POS *'s*, RB |
| NUM | number | *two, 1999* | CD |
| PUNCT | punctuation | *. , ?* | seven tags, for stops, commas, colons, and opening and closing brackets and quotes |
| SYM | symbol | *%, +* | SYM, `$`, `#` |
| X | anything else | | FW foreign word, LS list marker |

Our corpora have both kinds, under the names `"upos"` and `"xpos"`. (They vary the Penn set a little, with a tag for hyphens, for instance.)
"""

# %%
parse = yours_or_reference("parse_tagged", parse_tagged)
words, universal = parse("She/PRON has/AUX sold/VERB two/NUM boats/NOUN and/CCONJ has/VERB "
                         "one/NUM left/VERB")
_, penn = parse("She/PRP has/VBZ sold/VBN two/CD boats/NNS and/CC has/VBZ one/CD left/VBN")
plots.tagged(words, {"universal": universal, "Penn": penn}, mark=False)

# %% [markdown]
r"""
Only Penn shows singular or plural, and present or past. But it is not always more detailed: only the universal tags separate the two uses of *has*.

English needs only dozens of tags because its words have few forms. A language with rich **morphology** has many forms: a Czech noun changes with its role in the sentence, and in the plural. Czech tagsets have hundreds of tags or more, so it matters how an algorithm's cost grows with $K$.

### Open and closed classes

English gains new nouns and verbs every week, so these are **open classes**, as are all the first six rows of the table. They hold the **content words**, which carry most of the meaning. Determiners, prepositions and the like are **closed classes**, which almost never grow. They hold the **function words**: short, frequent words that show the grammar.

A word that is nowhere in the training data is **out of vocabulary (OOV)**. From here on we use the shorter name, **unknown word**. In a corpus, `.words` is a list of sentences, each a list of strings, and `.tags` has the same shape.

**Predict, then run.** Whenever you see that phrase, guess before you go on: you will remember the answer better. Of the ten tags in the next cell, which has the largest share of unknown words?
"""

# %%
known = train.vocabulary  # the set of words in the training data
is_unknown = defaultdict(list)
for sentence, tags in zip(dev.words, dev.tags):
    for word, tag in zip(sentence, tags):
        is_unknown[tag].append(word not in known)

classes = ["PROPN", "NOUN", "ADJ", "VERB", "ADV", "AUX", "DET", "PRON", "ADP", "CCONJ"]
plots.bars(classes, {"unknown": [100 * np.mean(is_unknown[tag]) for tag in classes]},
           xlabel="% of the tag's dev tokens that are unknown words",
           alt=plots.ALT["unknown words"])

# %% [markdown]
r"""
Proper nouns are unknown most often, then the other open classes. The last five bars, the closed classes, are almost zero: even a small corpus holds all their common members.

## How hard is tagging?

If each word had only one tag, you could simply look it up. How far is that from the truth?
"""

# %% [markdown] statement="tag_dictionary"
r"""
### Exercise 2: `tag_dictionary`

Return a dict from each word to the **set** of tags that it has in the corpus.

```python
words = [["we", "fish"], ["the", "fish", "saw", "the", "fish"]]
tags = [["PRON", "VERB"], ["DET", "NOUN", "VERB", "DET", "NOUN"]]
tag_dictionary(words, tags)
# {"we": {"PRON"}, "fish": {"VERB", "NOUN"}, "the": {"DET"}, "saw": {"VERB"}}
```

Here and in the next three exercises, a corpus is a list of sentences. A sentence may be empty, but the corpus has at least one token. Take words exactly as they are written: *May* is not *may*.
"""


# %% answer="tag_dictionary"
def tag_dictionary(words, tags):
    """Return a dict from each word to the set of its tags."""
    ### BEGIN SOLUTION
    dictionary = {}
    for sentence, row in zip(words, tags):
        for word, tag in zip(sentence, row):
            dictionary.setdefault(word, set()).add(tag)
    return dictionary
    ### END SOLUTION


# %% points=1
check("tag_dictionary", tag_dictionary, "ordinary")

# %% points=1
check("tag_dictionary", tag_dictionary, "edge")

# %%
dictionary = yours_or_reference("tag_dictionary", tag_dictionary)(train.words, train.tags)
for word in ["back", "like", "that", "can", "her"]:
    print(f"{word:5}", *sorted(dictionary[word]))

# %% [markdown]
r"""
Some of these may look wrong: gold tags have mistakes in them, and real text has typing errors.

A word with two or more tags in the dictionary is **ambiguous**. There are two ways to say how common that is. Count each different word once, and you count **types**. Count every occurrence, and you count tokens. The little corpus of Exercise 2 has 4 types and 7 tokens, and only *fish* is ambiguous. That is 1 type in 4, but 3 tokens in 7.
"""

# %% [markdown] statement="ambiguity"
r"""
### Exercise 3: `ambiguity`

Return `(by_type, by_token)`: the share of types that are ambiguous, and the share of tokens whose word is ambiguous. Both lie between 0 and 1, so the little corpus gives `(1 / 4, 3 / 7)`. You may call your own `tag_dictionary`, or `hmmlib.tag_dictionary`. Call it just once, since a real corpus is large.
"""


# %% answer="ambiguity"
def ambiguity(words, tags):
    """Return (by_type, by_token), the shares of types and of tokens that are ambiguous."""
    ### BEGIN SOLUTION
    ambiguous = {word: len(seen) > 1 for word, seen in hmmlib.tag_dictionary(words, tags).items()}
    tokens = [ambiguous[word] for sentence in words for word in sentence]
    return sum(ambiguous.values()) / len(ambiguous), sum(tokens) / len(tokens)
    ### END SOLUTION


# %% points=1
check("ambiguity", ambiguity, "ordinary")

# %% points=1
check("ambiguity", ambiguity, "edge")

# %% [markdown]
r"""
**Predict, then run.** The next cell measures both shares on more and more of the training data. Which will be the larger? Will more data make them rise or fall? The cell also tries ignoring rare tags: those that a word has at most 1% of the time.
"""

# %%
measure = yours_or_reference("ambiguity", ambiguity)
parts = [train[: len(train) // divisor] for divisor in (16, 8, 4, 2, 1)]
by_type, by_token = 100 * np.array([measure(part.words, part.tags) for part in parts]).T


def without_rare_tags(part):
    words = hmmlib.tag_counts(part.words, part.tags).values()  # a Counter of tags for each word
    ambiguous = [seen for seen in words if sum(c > seen.total() / 100 for c in seen.values()) > 1]
    return 100 * sum(seen.total() for seen in ambiguous) / part.n_tokens


curves = {"by token": by_token, "by type": by_type}
common = [without_rare_tags(part) for part in parts]
if np.allclose(common, by_token):
    print("In this corpus, ignoring rare tags changes nothing.")
else:
    curves["by token, without rare tags"] = common
    print(f"{by_token[-1]:.0f}% of tokens are ambiguous, but {common[-1]:.0f}% without rare tags.")
    print("The tags of 'the':", dict(hmmlib.tag_counts(train.words, train.tags)["the"]))
plots.lines([part.n_tokens for part in parts], curves, xlabel="tokens of training data",
            ylabel="% ambiguous", log="x", alt=plots.ALT["ambiguity and rare tags"])

# %% [markdown]
r"""
Few types are ambiguous, but they include very common words, such as *to* and *that*, so their share of the tokens is several times larger. It grows with the corpus, as more real uses of each word appear. In a large corpus, much of the rise has another cause: one typing error or wrong tag on *the* makes every *the* count as ambiguous. Ignoring rare tags removes most of that effect.

## The baseline

An ambiguous word usually has a favourite tag. *Can* may be a noun, but is far more often an auxiliary. So here is a first tagger: **give each word the tag that it had most often in training, and give an unknown word the commonest tag of all.** A simple method like this is called a **baseline**. A model's score tells you little until you know the baseline's.

In the little corpus, *fish* is NOUN twice and VERB once, so it is always tagged NOUN. Over all seven tokens, NOUN, VERB and DET occur twice each. That is a *tie*, and any of them could serve for unknown words.
"""

# %% [markdown] statement="most_frequent_tag"
r"""
### Exercise 4: `most_frequent_tag`

Return `(best, default)`. `best` is a dict from each word to its most frequent tag, and `default` is the most frequent tag over all tokens. In a tie, choose any of the tied tags.

<details><summary>Hint 1: what to count</summary>

A set cannot say how often. Give each word a `Counter` of its tags: `defaultdict(Counter)` makes one the first time that you ask for it. Keep one more `Counter` for the whole corpus.

</details>
<details><summary>Hint 2: finding the winner</summary>

Look at what `Counter("banana").most_common(1)` returns, and take the letter out of it.

</details>
"""


# %% answer="most_frequent_tag"
def most_frequent_tag(words, tags):
    """Return (best, default): each word's most frequent tag, and the most frequent of all."""
    ### BEGIN SOLUTION
    counts, overall = defaultdict(Counter), Counter()
    for sentence, row in zip(words, tags):
        for word, tag in zip(sentence, row):
            counts[word][tag] += 1
        overall.update(row)
    best = {word: max(seen, key=seen.get) for word, seen in counts.items()}
    return best, max(overall, key=overall.get)
    ### END SOLUTION


# %% points=2
check("most_frequent_tag", most_frequent_tag, "ordinary")

# %% points=1
check("most_frequent_tag", most_frequent_tag, "edge")

# %% [markdown]
r"""
To judge a tagger, run it on sentences that it has not seen and compare with the gold tags:

$$\text{accuracy} = \frac{\text{tokens whose predicted tag is the gold tag}}{\text{all tokens}}.$$

Every token counts the same. If you get a sentence of one word wrong and a sentence of nine words entirely right, your accuracy is 0.9.
"""

# %% [markdown] statement="accuracy"
r"""
### Exercise 5: `accuracy`

`gold` and `predicted` are lists of sentences, each a list of tags, and they have the same shape. Return the accuracy as a number between 0 and 1, without rounding.
"""


# %% answer="accuracy"
def accuracy(gold, predicted):
    """Return the share of all tokens whose predicted tag is the gold one."""
    ### BEGIN SOLUTION
    hits = [
        truth == guess
        for truths, guesses in zip(gold, predicted)
        for truth, guess in zip(truths, guesses)
    ]
    return sum(hits) / len(hits)
    ### END SOLUTION


# %% points=1
check("accuracy", accuracy, "ordinary")

# %% points=1
check("accuracy", accuracy, "edge")

# %% [markdown]
r"""
**Predict, then run.** Guessing at random among 17 tags would score 6%. What will your baseline score on the dev set? And on the unknown words alone?
"""

# %%
best, default = yours_or_reference("most_frequent_tag", most_frequent_tag)(train.words, train.tags)
score = yours_or_reference("accuracy", accuracy)
baseline = [[best.get(word, default) for word in sentence] for sentence in dev.words]

on_known, on_unknown = hmmlib.known_unknown_accuracy(dev.words, dev.tags, baseline, known)
perfect = np.mean([guess == gold for guess, gold in zip(baseline, dev.tags)])
print(f"\nall tokens       {score(dev.tags, baseline):6.1%}")
print(f"known words      {on_known:6.1%}")
print(f"unknown words    {on_unknown:6.1%}   (all tagged {default})")
print(f"whole sentences  {perfect:6.1%}")

# %% [markdown]
r"""
About nine known words in ten come out right, with no grammar at all. But most unknown words come out wrong, and most sentences have an error somewhere.

How high could a tagger go? People who label the same text disagree on a few tokens in every hundred. The share on which they agree is the **inter-annotator agreement**. It is about the highest accuracy that you can expect: near it, many "errors" are places where the gold tag is doubtful.

The baseline gets *back* and *Tarnwick* wrong below. (*Can't* is cut into *ca* and *n't*.) Type your own sentences, and make it fail again.
"""

# %%
sentence_box("We can't back Tarnwick's plan.", hmmlib.tag_counts(train.words, train.tags),
             best, default)

# %% [markdown]
r"""
Wherever you put *back*, it gets the same tag. To see which errors matter most, draw a **confusion matrix**. Row PROPN, column NOUN counts the names that were tagged NOUN. We show only errors, for the tags most often confused. An empty square means none.
"""

# %%
plots.confusion_matrix(dev.tags, baseline)

# %% [markdown]
r"""
The NOUN column has the most errors, since every unknown name, verb and adjective lands in it. ADP tagged as PART is the word *to*: the baseline has to treat *to Lisbon* as it treats *to eat*. NOUN tagged as VERB comes from words that can be either, like *show*. No table of words can fix those errors, because the evidence is in the neighbours.

## Rules

*The* is rarely followed by a verb, which suggests a **rule**:

> Change VERB to NOUN when the previous tag is DET.

If the baseline tags *the show ended* as DET VERB VERB, this gives DET NOUN VERB.
"""

# %% [markdown] statement="apply_rule"
r"""
### Exercise 6: `apply_rule`

`tags` is the list of tags of **one** sentence, and may be empty. Return a new list in which each `old` that comes straight after `previous` has become `new`. The first word has no previous tag, so it never changes.

All the changes happen at once: test the condition on the tags as you were given them. With `old="NOUN"`, `new="ADJ"` and `previous="ADJ"`, the tags ADJ NOUN NOUN become ADJ ADJ NOUN.
"""


# %% answer="apply_rule"
def apply_rule(tags, old, new, previous):
    """Return a copy of tags, with old changed to new wherever it follows previous."""
    ### BEGIN SOLUTION
    befores = [None, *tags]
    return [new if (before, tag) == (previous, old) else tag for before, tag in zip(befores, tags)]
    ### END SOLUTION


# %% points=1
check("apply_rule", apply_rule, "ordinary")

# %% points=1
check("apply_rule", apply_rule, "edge")

# %% [markdown]
r"""
A rule *fixes* a token when it turns a wrong tag into the gold one, and *breaks* a token when it changes a tag that was right. Its **gain** is the number fixed minus the number broken.

**Predict, then run.** Here are three plausible rules, for *the show*, *will work* and *they work*. One of them does more harm than good. Which?
"""

# %%
apply = yours_or_reference("apply_rule", apply_rule)


def effect(old, new, previous):
    changed = [apply(tags, old, new, previous) for tags in baseline]
    tokens = [token for rows in zip(dev.tags, baseline, changed) for token in zip(*rows)]
    fixed = sum(before != gold == after for gold, before, after in tokens)
    broken = sum(before == gold != after for gold, before, after in tokens)
    return {"fixed": fixed, "broken": broken, "gain": fixed - broken}


rules = [("VERB", "NOUN", "DET"), ("NOUN", "VERB", "AUX"), ("NOUN", "VERB", "PRON")]
pd.DataFrame({"{} → {} after {}".format(*rule): effect(*rule) for rule in rules}).T

# %% [markdown]
r"""
The third rule forgets that *their* and *my* are pronouns too, so it fixes *they work* and breaks *their work*. Add a rule of your own to the list, with the confusion matrix as your guide. Rules are easy to think of and hard to get right.

### Learning the rules

You have just judged three rules by counting, and a program can judge thousands. That is Eric Brill's **transformation-based learning**:

1. Tag the training data with the baseline.
2. List the rules that would fix at least one error. They come from a few **templates**, such as "change *a* to *b* when the next tag is *c*".
3. Take the rule with the highest gain, apply it to the training data, and add it to the end of a list.
4. Go back to step 2, until no rule gains enough.

To tag new text, run the baseline and then the rules, in the order in which they were learned. Here is one round by hand, with the errors in bold:

| sentence | gold | current tags |
|---|---|---|
| *to Lisbon* | ADP PROPN | **PART** PROPN |
| *went to Oslo* | VERB ADP PROPN | VERB **PART** PROPN |
| *want to eat* | VERB PART VERB | VERB PART VERB |

"PART → ADP when the previous tag is VERB" fixes the second line and breaks the third: a gain of 0. "PART → ADP when the next tag is PROPN" fixes two and breaks none, so it wins with a gain of 2.

The library's templates look at a tag up to two places away, or at the word on either side. Like every model in `hmmlib`, this one learns with `fit`, tags with `predict`, and gives its accuracy with `score`.
"""

# %%
brill = hmmlib.BrillTagger(max_rules=40).fit(train.words, train.tags)
for rule in brill.rules_[:8]:
    print(f"gain {rule.gain:3}   {rule}")

# %% [markdown]
r"""
It was given no grammar, and you can read what it has found. The PART → ADP rules are about *to*: before a determiner, a name or a pronoun, it is a preposition.

**Predict, then run.** On the training data, will the second twenty rules help as much as the first twenty? And will the rules help as much on dev?
"""

# %%
def points_gained(corpus, counts):
    shorter, scores = copy.copy(brill), []
    for count in hmmlib.progress(counts, "scoring"):
        shorter.rules_ = brill.rules_[:count]
        scores.append(100 * shorter.score(corpus.words, corpus.tags))
    return np.array(scores) - scores[0]


counts = [0, 2, 5, 10, 20, 30, 40]
gains = {"train": points_gained(train, counts), "dev": points_gained(dev, counts)}
print(f"Percentage points gained: {gains['train'][-1]:.1f} on train, {gains['dev'][-1]:.1f} on dev")
plots.lines(counts, gains, xlabel="rules applied", ylabel="accuracy gained (percentage points)",
            alt=plots.ALT["rule curve"])

# %% [markdown]
r"""
On train every rule helps, since that is why it was chosen, and the first few do the most. Dev gains less. One reason is its unknown words: the baseline calls them all NOUN, so a rule that needs their true tag is not used. Another is that a rule can fit accidents of the training data, which is called **overfitting**.

> **A good place to stop.** When you come back, run the cells above again.

## From words to spans

Often you want a stretch of words, a **span**, and not a single one.

- **NP chunking** finds noun phrases (NP): a noun with the words that belong to it, like *the old dog*. A **shallow parse** also marks verbs (VP) and prepositions (PP), with no phrase inside another.
- **Named-entity recognition** (NER) finds the names of people (PER), organisations (ORG) and locations (LOC).
- **Field segmentation** cuts a text such as an advertisement into parts: size, place, rent.
"""

# %%
sale = ["In", "1803", "France", "sold", "the", "United", "States", "Louisiana", "."]
layers = {
    "NP chunks": ["O", "B-NP", "B-NP", "O", "B-NP", "I-NP", "I-NP", "B-NP", "O"],
    "shallow parse": ["B-PP", "B-NP", "B-NP", "B-VP", "B-NP", "I-NP", "I-NP", "B-NP", "O"],
    "entities": ["O", "O", "B-LOC", "O", "O", "B-LOC", "I-LOC", "B-LOC", "O"],
}
advert, fields = hmmlib.parse_tagged(
    "Two/B-size bedrooms/I-size ,/O near/B-place station/I-place ,/O £900/B-rent monthly/I-rent"
)
display(draw_spans(sale, layers), draw_spans(advert, {"fields": fields}))

# %% [markdown]
r"""
Each box is a span with a label. You do not know in advance how many spans there will be, yet the code above has one tag for each word, just as before.

If you simply marked each word LOC or not, *United States Louisiana* would be LOC LOC LOC, and nobody could tell where one place ends. A tag has to say whether its word **starts** a span or **continues** one. You could write SL to start a location, CL to continue it, and N for no span. The usual notation is **BIO**:

- `B-LOC` **begins** a location;
- `I-LOC` is **inside** one, continuing it;
- `O` is **outside** every span.
"""

# %%
start_continue = ["N", "N", "SL", "N", "N", "SL", "CL", "SL", "N"]
plots.tagged(sale, {"start/continue": start_continue, "BIO": layers["entities"]}, mark=False)

# %% [markdown]
r"""
The second `B-LOC` in *United States Louisiana* is what keeps the two places apart. With $L$ labels there are $K = 2L + 1$ tags, and any tagger can now find spans, provided that they do not overlap.

We write a span as `(start, end, label)`. As in a Python slice, **`end` is one past the last word**, so the span's words are `words[start:end]`. *United States* is `(5, 7, "LOC")`, and *Louisiana* is `(7, 8, "LOC")`.
"""

# %% [markdown] statement="spans_to_bio"
r"""
### Exercise 7: `spans_to_bio`

Return the list of BIO tags for a sentence of `n` words, where `n` may be 0. The spans may come in any order. Each has at least one word, and they may touch but never overlap.

```python
spans_to_bio([(3, 4, "LOC"), (0, 2, "PER")], 5)
# ["B-PER", "I-PER", "O", "B-LOC", "O"]
```
"""


# %% answer="spans_to_bio"
def spans_to_bio(spans, n):
    """Return the n BIO tags that spell out these (start, end, label) spans."""
    ### BEGIN SOLUTION
    tags = ["O"] * n
    for start, end, label in spans:
        for i in range(start, end):
            tags[i] = f"B-{label}" if i == start else f"I-{label}"
    return tags
    ### END SOLUTION


# %% points=1
check("spans_to_bio", spans_to_bio, "ordinary")

# %% points=1
check("spans_to_bio", spans_to_bio, "edge")

# %% [markdown]
r"""
The way back is harder, because a tagger can produce an **ill-formed** sequence, one that no set of spans would give. It has an **orphan** `I-`, with nothing to continue: the `I-` is on the first word, or follows `O`, or follows a tag with a different label. We let an orphan `I-` open a span, as `B-` would.
"""

# %% [markdown] statement="bio_to_spans"
r"""
### Exercise 8: `bio_to_spans`

Return the spans of one sentence as a list of `(start, end, label)`, from left to right. The sentence may be empty. A label may have hyphens of its own, as in `B-creative-work`.

```python
bio_to_spans(["B-PER", "I-PER", "I-LOC", "O", "B-LOC"])
# [(0, 2, "PER"), (2, 3, "LOC"), (4, 5, "LOC")]
```

<details><summary>Hint 1: three kinds of tag</summary>

Each tag does one of three things: it continues the span of the word before, it opens a new span, or it is `O`. Write down exactly when the first happens. The other two are then easy.

</details>
<details><summary>Hint 2: the last span</summary>

If you wait for a span to end before you record it, remember the one that is still open after the last word. Or record each span as soon as it opens, one word long, and move its end whenever it is continued.

</details>
"""


# %% answer="bio_to_spans"
def bio_to_spans(tags):
    """Return the (start, end, label) spans that these BIO tags spell out."""
    ### BEGIN SOLUTION
    spans, open_label = [], None
    for i, tag in enumerate(tags):
        prefix, _, label = tag.partition("-")
        if prefix == "I" and label == open_label:
            start, _, _ = spans.pop()
            spans.append((start, i + 1, label))
        elif prefix != "O":
            spans.append((i, i + 1, label))
        open_label = label
    return spans
    ### END SOLUTION


# %% points=2
check("bio_to_spans", bio_to_spans, "ordinary")

# %% points=1
check("bio_to_spans", bio_to_spans, "edge")

# %% [markdown]
r"""
The baseline works with any tags, so it can look for entities too. This cell always uses the built-in corpus, which has entity tags.

**Predict, then run.** What accuracy does a tagger get by answering `O` to everything? And what share of the entities will the baseline get exactly right, with both ends and the label?
"""

# %%
ner_train = hmmlib.load_corpus("builtin", "train", tags="ner")
ner_dev = hmmlib.load_corpus("builtin", "dev", tags="ner")
ner_baseline = hmmlib.MostFrequentTag().fit(ner_train.words, ner_train.tags)
to_spans = yours_or_reference("bio_to_spans", bio_to_spans)


def entities(corpus_tags):
    return {(number, *span) for number, tags in enumerate(corpus_tags) for span in to_spans(tags)}


gold = entities(ner_dev.tags)
guesses = {
    "always O": [["O"] * len(sentence) for sentence in ner_dev.words],
    "baseline": ner_baseline.predict(ner_dev.words),
}
for name, tags in guesses.items():
    print(f"{name}: accuracy {hmmlib.accuracy(ner_dev.tags, tags):.1%}, "
          f"and {len(gold & entities(tags))} of {len(gold)} entities found")

# %% [markdown]
r"""
Most words are outside every entity, so a tagger that finds nothing at all has a high accuracy. Chapter 9 brings a better measure. Here is a sentence where the baseline finds something, but not the right thing:
"""

# %%
false_entities = {number for number, *_ in entities(guesses["baseline"]) - gold}
shortest = min(false_entities, key=lambda number: (len(ner_dev.words[number]), number))
rows = {"gold": ner_dev.tags[shortest], "baseline": guesses["baseline"][shortest]}
display(draw_spans(ner_dev.words[shortest], rows), plots.tagged(ner_dev.words[shortest], rows))

# %% [markdown]
r"""
It tags each word alone, so it takes part of a name and leaves the rest. Nothing in it knows that the tags of neighbouring words have to fit together.

## From one tagset to another

Suppose that you have a corpus with Penn tags, and want universal ones. The table of tags settles most cases, but VBZ may be AUX or VERB, and IN may be ADP or SCONJ. If some text has been tagged in both ways, you can learn the conversion from it.
"""

# %% [markdown] statement="convert_tagset"
r"""
### Exercise 9: `convert_tagset` †

The sign † marks a **transfer** exercise. Its answer is not in the library or the text: use an idea in a new way.

`examples` is a flat list of `(word, old, new)` triples, at least one, giving a token's tag in the old tagset and in the new. `tokens` is a list of `(word, old)` pairs, perhaps empty. Return a list with one new tag for each token: the most frequent new tag

1. among the examples with the same word and the same old tag;
2. or, if there are none, among the examples with the same old tag;
3. or, if there are none of those either, among all the examples.

An example counts as often as it occurs, words are taken as written, and in a tie you may choose any tied tag. Using a more general case when the exact one has no data is called **backing off**.

```python
examples = [("is", "VBZ", "AUX"), ("eats", "VBZ", "VERB"), ("runs", "VBZ", "VERB")]
convert_tagset(examples, [("is", "VBZ"), ("sings", "VBZ")])  # ["AUX", "VERB"]
```

<details><summary>Hint 1: you have done this before</summary>

The baseline finds the most frequent tag for each word, and backs off when the word is unknown. It uses the word only as a key. Could the key be something else?

</details>
<details><summary>Hint 2: keys</summary>

A tuple can be the key of a dict. Go through the examples once, keeping a `Counter` for each of the three steps, and only then turn to the tokens.

</details>
"""


# %% answer="convert_tagset"
def convert_tagset(examples, tokens):
    """Return a new tag for each (word, old) token, learned from (word, old, new) examples."""
    ### BEGIN SOLUTION
    by_pair, by_tag, overall = defaultdict(Counter), defaultdict(Counter), Counter()
    for word, old, new in examples:
        for tally in (by_pair[word, old], by_tag[old], overall):
            tally[new] += 1
    tallies = [by_pair[word, old] or by_tag[old] or overall for word, old in tokens]
    return [max(tally, key=tally.get) for tally in tallies]
    ### END SOLUTION


# %% points=2
check("convert_tagset", convert_tagset, "ordinary")

# %% points=1
check("convert_tagset", convert_tagset, "edge")

# %% [markdown]
r"""
**Predict, then run.** We learn from 700 sentences and convert in each direction, with the words and with the words hidden. Which direction is easier? Where do the words help more?
"""

# %%
convert = yours_or_reference("convert_tagset", convert_tagset)
penn_train, penn_dev, _ = hmmlib.best_available("ewt", tags="xpos")


def triples(old, new, hide):
    rows = zip(old.words, old.tags, new.tags)
    return [("" if hide else word, a, b) for row in rows for word, a, b in zip(*row)]


def conversion_accuracy(old_train, new_train, old_dev, new_dev, hide):
    wanted = triples(old_dev[:200], new_dev[:200], hide)
    examples = triples(old_train[:700], new_train[:700], hide)
    got = convert(examples, [(word, old) for word, old, _ in wanted])
    return 100 * np.mean([tag == new for tag, (_, _, new) in zip(got, wanted)])


ways = {
    "Penn → universal": (penn_train, train, penn_dev, dev),
    "universal → Penn": (train, penn_train, dev, penn_dev),
}
results = {name: [conversion_accuracy(*corpora, hide) for corpora in ways.values()]
           for name, hide in [("old tag alone", True), ("old tag and word", False)]}
plots.bars(list(ways), results,
           xlabel="conversion accuracy (%)", alt=plots.ALT["conversion"])

# %% [markdown]
r"""
Going to the smaller tagset is easier, since it mostly removes detail. Going the other way, the words have to bring it back, such as the plural in *boats*. Neither direction is perfect: only context separates AUX in *has sold* from VERB in *has one*.

## Questions

Each chapter ends with **concept questions**, which are checked like the exercises. Answer each by making its function return a number, or a letter in quotes, such as `return "b"`.
"""

# %% [markdown] statement="q_overall_accuracy"
r"""
**Question 1.** A tagger is right on 95% of the tokens whose word is known, and on 30% of the others. In a new text, 20% of the tokens are unknown words. What is its accuracy there, as a percentage?
"""


# %% answer="q_overall_accuracy"
def q_overall_accuracy():
    ### BEGIN SOLUTION
    return 82
    ### END SOLUTION


# %% points=1
check("q_overall_accuracy", q_overall_accuracy)

# %% [markdown] statement="q_word_alone"
r"""
**Question 2.** You train the baseline on a corpus that has some ambiguous words, and score it on that very corpus. Which of these must be true?

- **a.** Its accuracy is 100%, since it has seen every token.
- **b.** It is wrong on every token of an ambiguous word.
- **c.** A better table from words to tags could score higher on this corpus.
- **d.** It makes errors, and no table from words to tags could make fewer on this corpus.
"""


# %% answer="q_word_alone"
def q_word_alone():
    ### BEGIN SOLUTION
    return "d"
    ### END SOLUTION


# %% points=1
check("q_word_alone", q_word_alone)

# %% [markdown] statement="q_rule_gain"
r"""
**Question 3.** The rule "NOUN → VERB when the previous tag is PART" changes 50 tokens. The gold tag of 30 of them is VERB, of 15 is NOUN, and of 5 is ADJ. What is the rule's gain?
"""


# %% answer="q_rule_gain"
def q_rule_gain():
    ### BEGIN SOLUTION
    return 15
    ### END SOLUTION


# %% points=1
check("q_rule_gain", q_rule_gain)

# %% [markdown] statement="q_without_b"
r"""
**Question 4.** To save tags, you replace every `B-` in a corpus with `I-`, keeping the labels. Which spans can you no longer read back?

- **a.** Two spans with the same label that touch.
- **b.** Any two spans that touch, whatever their labels.
- **c.** Spans of one word.
- **d.** None: nothing is lost.
"""


# %% answer="q_without_b"
def q_without_b():
    ### BEGIN SOLUTION
    return "a"
    ### END SOLUTION


# %% points=1
check("q_without_b", q_without_b)

# %% [markdown]
r"""
A **written question** has no check. Double-click the cell under it, type a few sentences, and press Shift+Enter. In a class, your instructor marks it. On your own, compare it with the model answer and marking scheme in the solved notebooks, which `!hmmlib start backups/solved --solutions --no-launch`, run in a new cell, writes to the folder `backups/solved`. There they do not count towards your score.
"""

# %% [markdown] statement="w_fair_comparison"
r"""
**Written question** (3 points). One tagger is reported to score 95% with universal tags, on newspaper text like the text it was trained on. Another scores 92% with Penn tags, on product reviews, after training on newspapers. Give two reasons why the second may still be the better tagger. Then say how you would find out.
"""

# %% [markdown] written="w_fair_comparison" points=3
r"""
**Model answer.** The tagsets differ. The Penn tagger has to make distinctions, such as VBD against VBN, that cost the other nothing, so the two do not count the same things as errors. The texts differ too. Reviews will hold many more words that never occurred in the newspapers, and known words in new uses, and accuracy on unknown words is much lower than on known ones.

To find out, I would train both on the same sentences with the same tagset, and score them on the same test set, which neither had been tuned on. I would report the most-frequent-tag baseline beside them, and accuracy on known and unknown words separately.

**Marking scheme.** 1 point: the tagsets make different distinctions, so the tasks are not equally hard. 1 point: text unlike the training data has more unknown words, or uses words differently. 1 point: a comparison with the same tagset, the same training data and the same held-out test data.
"""

# %% [markdown]
r"""
## What context could do

You have never heard of Tarnwick, because we made it up. Yet you can tag *We drove to Tarnwick* without a pause. Here are this chapter's taggers, and the next chapter's. Wrong tags are marked.
"""

# %%
words, tags = hmmlib.parse_tagged("We/PRON drove/VERB to/ADP Tarnwick/PROPN ./PUNCT")
hmm = hmmlib.HMM().fit(train.words, train.tags)
models = {"baseline": brill.baseline_, "rules": brill, "chapter 2": hmm}
guesses = {name: model.predict([words])[0] for name, model in models.items()}
plots.tagged(words, {"gold": tags} | guesses)

# %% [markdown]
r"""
The baseline gets both *to* and *Tarnwick* wrong, and the rules fix neither. They know that *to* is a preposition before a name, but that rule is not used, because the baseline did not call *Tarnwick* a name. To get one tag right, they need the other right already.

A reader chooses both together. ADP then PROPN makes sense, and so does PART then VERB, but the capital letter shows which is right. A rule cannot say "probably", or weigh one clue against another, or compare two whole taggings.

## Recap

- **Sequence labelling** gives each of the $n$ words $x_i$ a tag $y_i$, one of $K$. With **BIO** tags it also finds chunks, entities and fields.
- A tagset is a choice. Closed classes are soon learned, and open ones keep bringing **unknown words**.
- Few types are ambiguous, but they make up a far larger share of the tokens.
- The **most-frequent-tag baseline** is the score to beat, and inter-annotator agreement is roughly the most to hope for. Measure on held-out text, look at known and unknown words separately, and read the confusion matrix.
- **Rules** bring in context, and can be learned by counting what they fix and break. But they make one decision at a time, and never compare taggings.

In chapter 2 you turn the same kind of counts into probabilities, and give one to every possible tagging of a sentence, so that all the evidence is weighed at once. That is the hidden Markov model.

**Key terms:** sequence labelling, structured prediction, supervised learning, training, development and test sets, tokenisation, type, token, part of speech, distributional test, open and closed classes, content and function words, out-of-vocabulary word, baseline, accuracy, inter-annotator agreement, confusion matrix, transformation-based learning, overfitting, span, BIO. See the [glossary](glossary.md).
"""

# %% [markdown]
r"""
## History and readings

A Greek grammar of about 100 BC, credited to Dionysius Thrax, already lists eight parts of speech. Early taggers, such as Klein and Simmons's in 1963, used rules written by hand. One gave the Brown corpus its first tags, which people then corrected. Corrected corpora, above all the Penn Treebank (Marcus, Santorini and Marcinkiewicz, 1993), made supervised learning possible.

**Textbook.** Jurafsky and Martin, *Speech and Language Processing*, 3rd edition draft, [free online](https://web.stanford.edu/~jurafsky/slp3/). In the chapter "Sequence Labeling for Parts of Speech and Named Entities", read "(Mostly) English Word Classes", "Part-of-Speech Tagging" and "Named Entities and Named Entity Tagging". They put human accuracy at about 97%.

**Papers.**

- Brill (1995), "Transformation-Based Error-Driven Learning and Natural Language Processing: A Case Study in Part-of-Speech Tagging", *Computational Linguistics* 21(4). The rule learner of this chapter, and the case for models that people can read.
- Ramshaw and Marcus (1995), "Text Chunking using Transformation-Based Learning", *Third Workshop on Very Large Corpora*. It turns chunking into tagging, and then applies Brill's method.
- Manning (2011), "Part-of-Speech Tagging from 97% to 100%: Is It Time for Some Linguistics?", *CICLing*. It studies a good tagger's last errors, and argues that better gold tags would help more than better learning.
"""
