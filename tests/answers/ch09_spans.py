import math
import re
from collections import Counter
from functools import cache

import numpy as np

import hmmlib
from tests.answers import right, wrong

MERGED = "adjacent entities of one type merged"
HYPHEN = "label cut at its second hyphen"


@right("span_f1")
def f1_sets(gold, predicted):
    def spans(corpus):
        return {(i, *s) for i, tags in enumerate(corpus) for s in hmmlib.bio_to_spans(tags)}

    wanted, found = spans(gold), spans(predicted)
    hits = len(wanted & found)
    if hits == 0:
        return 0, 0, 0
    p, r = hits / len(found), hits / len(wanted)
    return p, r, 2 * p * r / (p + r)


@right("span_f1")
def f1_counts(gold, predicted):
    def spans(tags):
        found, before = [], None
        for i, tag in enumerate(tags):
            label = None if tag == "O" else tag[2:]
            if tag[0] == "I" and label == before:
                found[-1][1] = i + 1
            elif label:
                found.append([i, i + 1, label])
            before = label
        return found

    n = Counter()
    for a, b in zip(map(spans, gold), map(spans, predicted)):
        n.update(hits=sum(span in a for span in b), gold=len(a), found=len(b))
    return [n["hits"] / max(d, 0.5) for d in (n["found"], n["gold"], (n["found"] + n["gold"]) / 2)]


TOKENS = "enumerate(tags) if s[1] != 'O'"
wrong(f1_sets, "token F1 passed off as span F1", "hmmlib.bio_to_spans(tags)", TOKENS)
wrong(f1_sets, "spans from different sentences confused", "(i, *s)", "s")
wrong(f1_sets, "sentences joined into one", "enumerate(corpus)", "enumerate([sum(corpus, [])])")
wrong(f1_sets, "labels ignored", "(i, *s)", "(i, *s[:2])")
wrong(f1_sets, "precision and recall swapped", "return p, r", "return r, p")
wrong(f1_sets, "arithmetic mean", "2 * p * r / (p + r)", "(p + r) / 2")
wrong(f1_sets, "division by zero", "hits == 0", "not found")
wrong(f1_sets, "percentages", "hits = len", "hits = 100 * len")
wrong(f1_counts, MERGED, 'tag[0] == "I" and', "label and")
wrong(f1_counts, HYPHEN, "tag[2:]", 'tag.split("-")[1]')
wrong(f1_counts, HYPHEN, "tag[2:]", 'tag.split("-")[-1]')
wrong(f1_sets, "stray I- ignored", "spans(tags)}", 'spans(tags) if tags[s[0]][0] == "B"}')


@right("bio_constraints")
def constraints_lists(tags):
    def score(before, tag):
        if tag.startswith("I-") and before not in ("B-" + tag[2:], tag):
            return -math.inf
        return 0

    return [score("O", t) for t in tags], [[score(s, t) for t in tags] for s in tags]


@right("bio_constraints")
def constraints_arrays(tags):
    inside = np.array([tag[0] == "I" for tag in tags])
    labels = np.array([tag.split("-", 1)[-1] if tag != "O" else "" for tag in tags])
    stray = inside & (labels[:, None] != labels)
    return np.where(inside, -np.inf, 0), np.log(1.0 - stray)


wrong(constraints_lists, "I-X allowed at the start", 'score("O", t)', "0")
wrong(constraints_lists, "transitions transposed", "score(s, t)", "score(t, s)")
wrong(constraints_lists, "I- after I- forbidden", ", tag):\n            r", ",):\n            r")
wrong(constraints_lists, "I- after O allowed", '("B-" +', '("O", "B-" +', 'score("O"', 'score(""')
wrong(constraints_lists, "finite penalty", "-math.inf", "-1e9")
wrong(
    constraints_lists, "probabilities in place of scores", "return 0", "return 1", "-math.inf", "0"
)
wrong(constraints_arrays, "I- of another type allowed", "!= labels)", '== "")')
wrong(constraints_arrays, HYPHEN, 'split("-", 1)[-1]', 'split("-")[1]')
wrong(constraints_arrays, HYPHEN, 'split("-", 1)[-1]', 'split("-")[-1]')


@right("segment_score")
def score_loop(start, trans, seg, stop, segments):
    total, before = 0.0, None
    for a, b, t in segments:
        total += start[t] if before is None else trans[before][t]
        total += seg[b - 1][b - a - 1][t]
        before = t
    return total + stop[before]


@right("segment_score")
def score_arrays(start, trans, seg, stop, segments):
    a, b, t = np.array(segments).T
    return start[t[0]] + trans[t[:-1], t[1:]].sum() + seg[b - 1, b - a - 1, t].sum() + stop[t[-1]]


wrong(score_loop, "stop scores left out", " + stop[before]", "")
wrong(score_loop, "transitions transposed", "[before][t]", "[t][before]")
wrong(score_loop, "segment looked up by its first word", "seg[b - 1]", "seg[a]")
wrong(score_loop, "index one too far", "seg[b - 1]", "seg[b]")
wrong(score_loop, "a transition for every word", "- 1][t]", "- 1][t] + (b - a - 1) * trans[t][t]")
wrong(score_loop, "start overwritten", "for a, b, t in segments:", "for start, b, t in segments:")
wrong(score_arrays, "length ignored", "b - a - 1", "0")
wrong(score_arrays, "transitions left out", " + trans[t[:-1], t[1:]].sum()", "")


@right("segment_viterbi")
def viterbi_paths(start, trans, seg, stop):
    n, L, K = seg.shape
    best = {}
    for i in range(n):
        for t in range(K):
            ways = []
            for d in range(min(L, i + 1)):
                piece, gain = (i - d, i + 1, t), seg[i, d, t]
                if d == i:
                    ways.append((start[t] + gain, [piece]))
                    continue
                for s in range(K):
                    score, path = best[i - d - 1, s]
                    ways.append((score + trans[s, t] + gain, [*path, piece]))
            best[i, t] = max(ways)
    score, path = max((best[n - 1, t][0] + stop[t], best[n - 1, t][1]) for t in range(K))
    return path, score


@right("segment_viterbi")
def viterbi_from_the_right(start, trans, seg, stop):
    n, L, K = seg.shape
    steps = np.vstack([trans, start])
    rest, choice = np.zeros((n + 1, K + 1)), np.zeros((n, K + 1), dtype=int)
    rest[n, :K] = stop
    for j in reversed(range(n)):
        d = np.arange(min(L, n - j))
        ways = (steps[:, None] + seg[j + d, d] + rest[j + d + 1, :K]).reshape(K + 1, -1)
        rest[j], choice[j] = ways.max(axis=1), ways.argmax(axis=1)
    path, j, t = [], 0, K
    while j < n:
        d, t = divmod(choice[j, t], K)
        path.append([j, j + d + 1, t])
        j += d + 1
    return np.array(path), rest[0, K]


wrong(viterbi_paths, "stop scores left out", " + stop[t]", "")
wrong(viterbi_paths, "start scores left out", "start[t] + ", "")
wrong(viterbi_paths, "transitions transposed", "trans[s, t]", "trans[t, s]")
wrong(viterbi_paths, "segment looked up by its first word", "seg[i, d", "seg[i - d, d")
wrong(viterbi_paths, "longest segments left out", "min(L,", "min(L - 1,")
wrong(viterbi_paths, "first segment always one word", "min(L, i + 1)", "min(L, max(i, 1))")
wrong(viterbi_paths, "end treated as inclusive", "i + 1, t)", "i, t)")
wrong(viterbi_paths, "segments reversed", "return path", "return path[::-1]")
wrong(viterbi_paths, "segment begins before the sentence", "min(L, i + 1)", "L", "d == i", "d >= i")
wrong(viterbi_paths, "continues from the word before", "best[i - d - 1, s]", "best[i - 1, s]")
wrong(
    viterbi_from_the_right,
    MERGED,
    "[j, j + d",
    "[path.pop()[0] if path and path[-1][2] == t else j, j + d",
)


@right("segment_forward")
def forward_recursive(start, trans, seg, stop):
    n, L, K = seg.shape

    def total(scores):
        top = max(scores)
        return top if top == -math.inf else top + math.log(sum(math.exp(s - top) for s in scores))

    @cache
    def cell(i, t):
        ways = [start[t] + seg[i, i, t]] if i < L else []
        for d in range(min(L, i)):
            ways += [cell(i - d - 1, s) + trans[s, t] + seg[i, d, t] for s in range(K)]
        return total(ways)

    alpha = [[cell(i, t) for t in range(K)] for i in range(n)]
    return alpha, total([alpha[-1][t] + stop[t] for t in range(K)])


@right("segment_forward")
def forward_pushing(start, trans, seg, stop):
    n, L, K = seg.shape
    alpha = np.full((n, K), -np.inf)
    for j in range(n):
        enter = hmmlib.logsumexp(alpha[j - 1] + trans.T, axis=1) if j else start
        d = np.arange(min(L, n - j))
        alpha[j + d] = np.logaddexp(alpha[j + d], enter + seg[j + d, d])
    return alpha, hmmlib.logsumexp(alpha[-1] + stop)


wrong(forward_recursive, "stop scores left out", " + stop[t]", "")
wrong(forward_recursive, "max in place of sum", "total(ways)", "max(ways)")
wrong(forward_recursive, "continues from the word before", "cell(i - d - 1", "cell(i - 1")
wrong(forward_recursive, "first segment always one word", "i < L", "i == 0")
wrong(forward_pushing, "transitions transposed", "trans.T", "trans")
wrong(forward_pushing, "max in place of sum", "np.logaddexp", "np.maximum")
wrong(forward_pushing, "segment looked up by its first word", "seg[j + d, d]", "seg[j, d]")
wrong(forward_pushing, "only one-word segments", "min(L, n - j)", "1")
wrong(
    forward_pushing,
    "underflow",
    "hmmlib.logsumexp(alpha[-1] + stop)",
    "np.log(sum(np.exp(alpha[-1] + stop)))",
)
wrong(
    forward_pushing,
    "stop scores inside alpha",
    "    return alpha, hmmlib.logsumexp(alpha[-1] + stop)",
    "    alpha[-1] += stop\n    return alpha, hmmlib.logsumexp(alpha[-1])",
)


@right("bioes_round_trip")
def bioes_neighbours(tags, scheme):
    labels = [tag[2:] for tag in tags]
    if scheme == "BIOES":
        joined = [t[0] == "I" and a == b for t, a, b in zip(tags, ["", *labels], labels)]
        prefixes = ["SBEI"[2 * left + right] for left, right in zip(joined, [*joined[1:], False])]
        return [f"{p}-{label}" if label else "O" for p, label in zip(prefixes, labels)]
    result = ["O"] * len(tags)
    for match in re.finditer("S|BI*E", "".join(tag[0] for tag in tags)):
        a, b = match.span()
        if len(set(labels[a:b])) == 1:
            result[a:b] = [f"B-{labels[a]}"] + [f"I-{labels[a]}"] * (b - a - 1)
    return result


@right("bioes_round_trip")
def bioes_by_spans(tags, scheme):
    spans = hmmlib.bio_to_spans(tags)
    if scheme == "BIO":
        whole = [(a, b, t) for a, b, t in spans if tags[a][0] + tags[b - 1][0] in ("SS", "BE")]
        return tuple(hmmlib.spans_to_bio(whole, len(tags)))
    result = hmmlib.spans_to_bio(spans, len(tags))
    for a, b, label in spans:
        result[b - 1] = ("S-" if b - a == 1 else "E-") + label
    return np.array(result)


wrong(bioes_neighbours, MERGED, 't[0] == "I" and ', "")
wrong(bioes_neighbours, HYPHEN, "tag[2:]", '"" if tag == "O" else tag.split("-")[1]')
wrong(bioes_neighbours, "no S- tags", "SBEI", "BBEI")
wrong(bioes_neighbours, "labels inside a span not compared", "len(set(labels[a:b])) == 1", "True")
wrong(bioes_by_spans, "no S- tags", '"S-"', '"E-"')
wrong(bioes_by_spans, "broken spans kept", "bio(whole", "bio(spans")
wrong(
    bioes_by_spans,
    "broken spans kept",
    "tuple(hmmlib.spans_to_bio(whole, len(tags)))",
    '[{"S": "B", "E": "I"}.get(t[0], t[0]) + t[1:] for t in tags]',
)

NO_B_YET = "before the first B- or S-, no stretch spells a span, wherever it is taken to begin"
EQUIVALENT = {
    "bioes_round_trip: ([], 0) → ([], -1)": NO_B_YET,
    "bioes_round_trip: ([], 0) → ([], 1)": NO_B_YET,
}
