# %% [markdown]
r"""
# Start here

*She will **book** a table and read a **book**.* You knew at once that the first *book* is a verb and the second is a noun. In this course you write programs that know it too. This page takes ten minutes, and is not graded.

**Click on this text, and press Shift+Enter four times.** Each press runs one **cell** of this notebook, and moves on to the next. After a few seconds you will see a sentence in colour.
"""

# %% setup="setup"
import numpy as np

import hmmlib
from hmmlib.checks import check, last_failure, yours_or_reference

# %%
from hmmlib.plots.tagger_box import tagger_box
examples = hmmlib.load_corpus("builtin", "train")  # sentences that come with their tags
tagger = hmmlib.HMM().fit(examples.words, examples.tags)  # learn from them
tagger_box(tagger, "She will book a table and read a book.")

# %% [markdown]
r"""
## 1. A tagger at work

That is a **tagger**. It gives each word a label, or **tag**, and the bar shows how sure it is. It has no dictionary and no grammar. It learned all that it knows a moment ago, from 739 sentences that an AI model wrote and tagged.

**Type a sentence of your own in the box.** The tags change as you type. Or try these:

| type | and see |
|:--|:--|
| *I can open the can.* | One word gets two tags. Only its neighbours tell them apart. |
| *The slithy toves gimbled in the wabe.* | It has never seen four of these words. Do you agree with its guesses? |
| *The old man the boats.* | It is fooled, as most people are. Here *man* is the verb. |

After chapter 3, you can write this tagger yourself, from an empty cell. On this page, you will pass your first check, try the NumPy that you need, and choose a route through the course.

## 2. Your first check
"""

# %% [markdown] statement="words_with_tag"
r"""
In every exercise you write a small function, and a **check** tries it out. This first function is written for you, and it has a bug. It should return the words that have the tag `wanted`.

Leave the bug there for now. Click on the next cell and press **Shift+Enter**, to run the function. Then press **Ctrl+Enter** (**⌘Enter** on a Mac), which runs the check and stays there while you read it.
"""


# %% answer="words_with_tag" draft="return [tag for word, tag in zip(words, tags) if tag == wanted]"
def words_with_tag(words, tags, wanted):
    """The words whose tag is `wanted`, in their order."""
    ### BEGIN SOLUTION
    return [word for word, tag in zip(words, tags) if tag == wanted]
    ### END SOLUTION


# %% points=0
check("words_with_tag", words_with_tag)

# %% [markdown]
r"""
*Not yet* is a normal part of the work, and costs nothing. A check shows the smallest input that goes wrong, your result beside the right one and, when it can tell, the reason.

**Now mend it.** In the function, change `[tag for` to `[word for`. Run the function and its check again: the check sees your change only after you have run the function's cell. You should get a tick, ✓.

Every exercise works like that: write, run, read, mend.
"""

# %% [markdown]
r"""
## 3. The NumPy that you need

You need only three ideas from NumPy, and together they make a small tagger. This table counts how often four words had each tag in those 739 sentences. It has a row for each word and a column for each tag, so its **shape** is (4, 3).
"""

# %%
from hmmlib.plots.arrays import along_axes, broadcasting

words, tags = ["book", "open", "run", "warm"], ["NOUN", "VERB", "ADJ"]
counts = np.array([[4, 3, 0],
                   [0, 3, 4],
                   [2, 6, 0],
                   [0, 1, 4]])
along_axes(counts, words, tags)

# %% [markdown]
r"""
### Axes

**Axis** 0 runs down the table, through the words. Axis 1 runs across it, through the tags. The picture shows the rule for `max`, and `sum` follows it too: *the axis that you name is the one that disappears.*
"""

# %% [markdown] statement="word_totals"
r"""
**Your turn.** How often was each word seen in all? For *book* it is 4 + 3 + 0 = 7. Replace the line `raise NotImplementedError()` with one that returns a total for each word.

<details><summary>Hint (click to open)</summary>

Write `return counts.sum(axis=...)`. The words must stay and the tags must disappear. If you are not sure, guess: the check will explain.

</details>
"""


# %% answer="word_totals"
def word_totals(counts):
    """For a table of shape (words, tags), the total of each word. Shape (words,)."""
    ### BEGIN SOLUTION
    return counts.sum(axis=1)
    ### END SOLUTION


# %% points=0
check("word_totals", word_totals)

# %% [markdown]
r"""
### Broadcasting

When two arrays differ in shape, NumPy repeats the smaller one until it fits. This is **broadcasting**. An array with one axis is taken as a row. To use it as a column, write `[:, None]` after it.
"""

# %%
bonus = np.array([10, 20, 30, 40])  # one number for each word
broadcasting(counts, bonus[:, None])

# %% [markdown]
r"""
The dotted cells are NumPy's repeats: each word's bonus is added all along its row. Without `[:, None]`, NumPy would try to lay four numbers along a row of three, and raise an error. On a square table it would raise none, and give a wrong answer. So watch your shapes.
"""

# %% [markdown] statement="tag_shares"
r"""
**Your turn.** Turn the counts into shares: divide each row by its own total. *Book* is a noun 4 times in 7, so its row becomes 0.57, 0.43, 0.

<details><summary>Hint (click to open)</summary>

Find the totals as you did before. Stand them up as a column, and divide `counts` by that.

</details>
"""


# %% answer="tag_shares"
def tag_shares(counts):
    """Each count as a share of its word's total. Shape (words, tags)."""
    ### BEGIN SOLUTION
    return counts / counts.sum(axis=1)[:, None]
    ### END SOLUTION


# %% points=0
check("tag_shares", tag_shares)

# %% [markdown]
r"""
### `argmax`

`max` says how large the largest number is. **`argmax`** says *where* it is, counting from 0. For the row of *run*, `[2, 6, 0]`, `max` gives 6 and `argmax` gives 1: the column of VERB.
"""

# %% [markdown] statement="best_tags"
r"""
**Your turn.** Return the column number of each word's commonest tag.

<details><summary>Hint (click to open)</summary>

`argmax` takes an `axis`, just as `sum` does.

</details>
"""


# %% answer="best_tags"
def best_tags(counts):
    """For each word, the number of its commonest tag. Shape (words,)."""
    ### BEGIN SOLUTION
    return counts.argmax(axis=1)
    ### END SOLUTION


# %% points=0
check("best_tags", best_tags)

# %% [markdown]
r"""
Now put your functions to work. If one does not pass yet, the cell borrows the course's own. Every chapter does that, so one hard exercise never stops you.
"""

# %%
shares = yours_or_reference("tag_shares", tag_shares)(counts)
best = yours_or_reference("best_tags", best_tags)(counts)
for word, row, t in zip(words, shares, best):
    print(f"  {word:4} → {tags[int(t)]:4}  right {row[int(t)]:.0%} of the time")

# %% [markdown]
r"""
You have made a tagger: it gives each word its commonest tag. But it calls *book* a noun every time, even in *She will book a table*. To do better, a tagger must choose all the tags of a sentence *together*. That is **sequence labelling**, and it is what the rest of the course is about.

## 4. The way ahead

Each chapter is both the lecture and the lab. You need Python and a little probability, and no linguistics.
"""

# %%
from hmmlib.plots.course_map import course_map

course_map()

# %% [markdown]
r"""
Follow the thick line to see everything. The two branches are projects, in which you build whole taggers from an empty cell. The times below are estimates, so take as long as you need.
"""

# %% [markdown]
r"""
| | chapter | the question | hours |
|:--|:--|:--|:--|
| 1 | [Tags and a first tagger](01_tagsets.ipynb) | How far can you get one word at a time? | 2–3 |
| 2 | [Counting and smoothing](02_counting_smoothing.ipynb) | How does a hidden Markov model (HMM) learn? | 2–3 |
| 3 | [Viterbi](03_viterbi.ipynb) | How do you find the best of a billion taggings without trying them all? | 2–3 |
| 3b | [Project: your own HMM](03b_project_hmm_tagger.ipynb) | Can you build the tagger at the top of this page? | 3 |
| 4 | [Forward-backward and EM](04_forward_backward_em.ipynb) | How sure is the tagger? Can it learn with no tags at all? | 2–3 |
| 5 | [Features and the MEMM](05_memm.ipynb) | How can it use spelling, capitals and any other clue? | 2–3 |
| 6 | [The CRF](06_crf.ipynb) | Can it use those clues and still judge the sentence as a whole? | 2–3 |
| 7 | [Perceptron and SVM](07_perceptron_svm.ipynb) | Can it learn from its mistakes alone? | 2–3 |
| 7b | [Project: three taggers](07b_project_feature_taggers.ipynb) | Can one training loop serve all three? | 4 |
| 8 | [Which model wins?](08_lafferty_comparison.ipynb) | And how do you know that it was not luck? | 2–3 |
| 9 | [Spans](09_spans.ipynb) | How do you find whole names and phrases? | 2–3 |
| 10 | [Neural networks](10_neural_crf.ipynb) | What is left of all this inside a modern tagger? | 3–4 |

**Short of time?** Take a shorter route.

| you want | take | hours |
|:--|:--|:--|
| a tagger of your own, soon | 1, 2, 3, 3b | about 10 |
| to understand HMMs, for speech or DNA too | 2, 3, 4 | about 8 |
| to understand CRFs, and you know HMMs | 5, 6, with 3 and 4 at hand | about 5 |
| the CRF layer of a neural network | 3, 4, 5, 6, 10, and “From words to spans” in 1 | about 14 |

The [glossary](glossary.md) explains the course's terms.

## 5. Your progress

Save your work with **Ctrl+S** (**⌘S** on a Mac). The next time that you start the course, it opens where you left off. Python will have forgotten your cells by then, so choose *Run*, then *Run All Above Selected Cell*. That runs on past any exercise that you skipped.

Come back to this last cell whenever you like. It checks the chapters that you have saved, which can take a minute or two once you have done many.
"""

# %%
from hmmlib.course.overview import your_progress

your_progress()
