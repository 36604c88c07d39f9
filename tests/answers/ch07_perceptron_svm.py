import numpy as np

import hmmlib
from hmmlib import Weights
from tests.answers import right, wrong


def search(start, trans, emit, stop, extra=lambda i, s, t: 0):
    """Viterbi in plain Python, where the last of tied paths wins. s is None at the first word."""
    tags = range(len(start))
    cells = [(start[t] + emit[0][t] + extra(0, None, t), [t]) for t in tags]
    for i in range(1, len(emit)):
        cells = [
            max((v + trans[p[-1]][t] + emit[i][t] + extra(i, p[-1], t), [*p, t]) for v, p in cells)
            for t in tags
        ]
    total, path = max((v + stop[p[-1]], p) for v, p in cells)
    return path, total


def zero_one(start, trans, emit, stop, gold):
    paths = hmmlib.all_paths(start, trans, emit, stop)
    return max(((p, v + (p != gold)) for p, v in paths), key=lambda pair: pair[1])


@right("perceptron_update")
def perceptron_loops(weights, inputs, gold):
    guess, _ = search(*weights.trellis(inputs))
    start, trans, feature, stop = (table.copy() for table in weights)
    for path, sign in [(gold, 1), (guess, -1)]:
        start[path[0]] += sign
        stop[path[-1]] += sign
        for s, t in zip(path, path[1:]):
            trans[s, t] += sign
        for i, t in enumerate(path):
            feature[:, t] += sign * inputs[i]
    return [start.tolist(), trans.tolist(), feature.tolist(), stop.tolist()]


@right("perceptron_update")
def perceptron_counts(weights, inputs, gold):
    guess, _ = hmmlib.viterbi(*weights.trellis(inputs))
    good, bad = (hmmlib.feature_vector(inputs, y, len(weights.stop)) for y in (gold, guess))
    return weights.plus(good).plus(bad, -1)


@right("perceptron_update")
def perceptron_content_with_a_tie(weights, inputs, gold):
    scores = weights.trellis(inputs)
    guess, best = hmmlib.viterbi(*scores)
    if hmmlib.path_score(*scores, gold) >= best - 1e-9:
        return weights
    good, bad = (hmmlib.feature_vector(inputs, y, len(weights.stop)) for y in (gold, guess))
    return Weights.of(weights.stacked() + good.stacked() - bad.stacked())


wrong(perceptron_counts, "sign of the update", "(gold, guess)", "(guess, gold)")
wrong(perceptron_loops, "sign of the update", "+=", "-=")
wrong(perceptron_counts, "rival not subtracted", ".plus(bad, -1)", "")
wrong(perceptron_counts, "gold not added", ".plus(good)", "")
wrong(perceptron_counts, "change returned, not the weights", "weights.plus(good)", "good")
for table in ("weights[0]", "weights.start"):
    wrong(perceptron_counts, "table assigned to", "return ", f"{table} = good.start; return ")
wrong(perceptron_counts, "greedy rival", "hmmlib.viterbi", "hmmlib.greedy")
wrong(perceptron_counts, "tuple arithmetic", ".plus(good).plus(bad, -1)", " + good - bad")
wrong(perceptron_counts, "tuple arithmetic", ".plus(good).plus(bad,", " + good.plus(bad,")
wrong(
    perceptron_counts,
    "rival chosen word by word",
    "guess, _ = hmmlib.viterbi(*weights.trellis(inputs))",
    "guess = (inputs @ weights.feature).argmax(axis=1)",
)
wrong(
    perceptron_counts,
    "expected counts",
    "(good).plus(bad, -1)",
    "(hmmlib.crf_gradient(weights, inputs, gold))",
)
wrong(perceptron_loops, "start and stop not updated", "]] += sign", "]] += 0")
wrong(perceptron_loops, "only feature weights updated", "+= sign\n", "+= 0\n")
wrong(perceptron_loops, "feature values ignored", "inputs[i]", "(inputs[i] != 0)")
wrong(
    perceptron_loops,
    "repeated steps counted once",
    "for s, t in zip(path, path[1:]):\n            trans[s, t]",
    "trans[path[:-1], path[1:]]",
)
wrong(perceptron_loops, "weights changed in place", "table.copy()", "table")


@right("averaged_weights")
def average_of_a_list(weights, examples, epochs):
    history = []
    for _ in range(epochs):
        for inputs, gold in examples:
            new = Weights(*map(np.array, perceptron_loops(weights, inputs, gold)))
            history.append(new)
            weights = new
    return tuple(np.mean(tables, axis=0) for tables in zip(*history))


@right("averaged_weights")
def average_by_total(weights, examples, epochs):
    total, count = weights.times(0), 0
    for _ in range(epochs):
        for inputs, gold in examples:
            weights = hmmlib.perceptron_update(weights, inputs, gold)
            total, count = total.plus(weights), count + 1
    return total.times(1 / count)


@right("averaged_weights")
def average_by_weighted_updates(weights, examples, epochs):
    visits, mean = examples * epochs, weights
    for j, (inputs, gold) in enumerate(visits):
        new = hmmlib.perceptron_update(weights, inputs, gold)
        mean, weights = mean.plus(new.plus(weights, -1), 1 - j / len(visits)), new
    return mean


wrong(average_by_total, "averaged by epoch", "    total, count = total", "total, count = total")
wrong(average_of_a_list, "averaged by epoch", "*history", "*history[::-len(examples)]")
wrong(
    average_of_a_list,
    "averaged only over updates",
    "history.append(new)",
    "history += [new] * (hmmlib.viterbi(*weights.trellis(inputs))[0] != gold)",
)
wrong(average_of_a_list, "starting weights counted", "history = []", "history = [weights]")
wrong(average_of_a_list, "counted before the update", "append(new)", "append(weights)")
wrong(
    average_of_a_list,
    "only the last epoch averaged",
    "epochs):\n        ",
    "epochs):\n        history = []\n        ",
)
wrong(average_by_total, "only one epoch run", "range(epochs)", "range(1)")
wrong(average_by_total, "sum, not mean", ".times(1 / count)", "")
wrong(average_by_total, "divided by the wrong count", "/ count", "/ len(examples)")
wrong(average_by_total, "divided by the wrong count", "/ count", "/ epochs")
wrong(average_by_total, "total begun at the starting weights", ".times(0)", "")
wrong(average_by_total, "last weights, not the mean", "total.times(1 / count)", "weights")
wrong(average_by_total, "tuple arithmetic", ".times(1 / count)", " / count")
wrong(
    average_by_total,
    "training goes on from the mean",
    "    return total.times(1 / count)",
    "        weights, total, count = total.times(1 / count), total.times(0), 0\n    return weights",
)


@right("loss_augmented_viterbi")
def augmented_loops(start, trans, emit, stop, gold):
    return search(start, trans, emit, stop, lambda i, s, t: t != gold[i])


@right("loss_augmented_viterbi")
def augmented_by_lowering_gold(start, trans, emit, stop, gold):
    lowered = emit.copy()
    lowered[np.arange(len(gold)), gold] -= 1
    path, score = hmmlib.viterbi(start, trans, lowered, stop)
    return np.array(path), score + len(gold)


@right("loss_augmented_viterbi")
def augmented_and_rescored(start, trans, emit, stop, gold):
    path, _ = hmmlib.viterbi(start, trans, emit + 1 - np.eye(len(start))[gold], stop)
    loss = np.not_equal(path, gold).sum()
    return path, hmmlib.path_score(start, trans, emit, stop, path) + loss


wrong(augmented_loops, "loss added to the gold tags", "!=", "==")
wrong(augmented_loops, "loss subtracted", "t != gold[i]", "-(t != gold[i])")
wrong(augmented_loops, "loss left out", "t != gold[i]", "0")
wrong(augmented_loops, "loss divided by the length", "t != gold[i]", "(t != gold[i]) / len(gold)")
wrong(augmented_loops, "transitions transposed", "search(start, trans", "search(start, trans.T")
wrong(
    augmented_loops,
    "0/1 loss in place of Hamming",
    *("search", "zero_one", "lambda i, s, t: t != gold[i]", "gold"),
)
wrong(augmented_by_lowering_gold, "gold tags lowered, and never restored", " + len(gold)", "")
wrong(augmented_by_lowering_gold, "emit changed in place", ".copy()", "")
wrong(augmented_and_rescored, "loss missing from the total", " + loss", "")
wrong(augmented_and_rescored, "loss added after the search", " + 1 - np.eye(len(start))[gold]", "")
wrong(
    augmented_and_rescored,
    "loss counted twice",
    *("path, _", "path, total", "hmmlib.path_score(start, trans, emit, stop, path)", "total"),
)


@right("structured_hinge")
def hinge_loops(start, trans, emit, stop, gold):
    _, total = search(start, trans, emit, stop, lambda i, s, t: t != gold[i])
    score = sum(emit[i][t] for i, t in enumerate(gold))
    score += start[gold[0]] + sum(trans[s][t] for s, t in zip(gold, gold[1:])) + stop[gold[-1]]
    return max(0, total - score)


@right("structured_hinge")
def hinge_from_parts(start, trans, emit, stop, gold):
    _, total = hmmlib.loss_augmented_viterbi(start, trans, emit, stop, gold)
    score = hmmlib.path_score(start, trans, emit, stop, gold)
    return np.float64(total - score)


wrong(hinge_loops, "loss added to the gold tags", "!=", "==")
wrong(hinge_loops, "loss left out", "t != gold[i]", "0")
wrong(hinge_loops, "always zero", "total - score", "score - total")
wrong(hinge_loops, "an extra margin of 1", "total - score", "1 + total - score")
wrong(hinge_loops, "gold score from the emissions alone", "score +=", "_ =", "max(0, ", "(")
wrong(hinge_from_parts, "0/1 loss in place of Hamming", "hmmlib.loss_augmented_viterbi", "zero_one")
wrong(hinge_from_parts, "gold score not subtracted", " - score", "")
wrong(hinge_from_parts, "sign of the hinge", "total - score", "score - total")
wrong(
    hinge_from_parts,
    "loss missing from the total",
    *("_, total", "path, _", "total -", "hmmlib.path_score(start, trans, emit, stop, path) -"),
)
wrong(
    hinge_from_parts,
    "gold path left out of the max",
    "_, total = hmmlib.loss_augmented_viterbi(start, trans, emit, stop, gold)",
    "total = max(v + np.not_equal(p, gold).sum() "
    "for p, v in hmmlib.all_paths(start, trans, emit, stop) if p != gold)",
)


@right("svm_step")
def svm_by_tables(weights, inputs, gold, rate, l2):
    rival, _ = search(*weights.trellis(inputs), lambda i, s, t: t != gold[i])
    good, bad = (hmmlib.feature_vector(inputs, y, len(weights.stop)) for y in (gold, rival))
    return [w - rate * (l2 * w + b - g) for w, g, b in zip(weights, good, bad)]


@right("svm_step")
def svm_by_cases(weights, inputs, gold, rate, l2):
    shrunk = weights.times(1 - rate * l2)
    scores = weights.trellis(inputs)
    if hmmlib.structured_hinge(*scores, gold) < 1e-9:
        return shrunk
    rival, _ = hmmlib.loss_augmented_viterbi(*scores, gold)
    good, bad = (hmmlib.feature_vector(inputs, y, len(weights.stop)) for y in (gold, rival))
    return shrunk.plus(good.plus(bad, -1), rate)


wrong(svm_by_tables, "sign of the update", "b - g", "g - b")
wrong(svm_by_tables, "loss added to the gold tags", "!=", "==")
wrong(svm_by_tables, "loss left out", "t != gold[i]", "0")
wrong(svm_by_tables, "penalty left out", "l2 * w + ", "")
wrong(svm_by_tables, "penalty grows the weights", "l2 * w", "-l2 * w")
wrong(svm_by_tables, "penalty off by a factor of two", "l2 * w", "2 * l2 * w")
wrong(svm_by_tables, "penalty off by a factor of two", "l2 * w", "l2 / 2 * w")
wrong(
    svm_by_tables,
    "shrunk after the step",
    "w - rate * (l2 * w + b - g)",
    "(w + rate * (g - b)) * (1 - rate * l2)",
)
wrong(svm_by_cases, "penalty left out when the margin holds", "return shrunk\n", "return weights\n")
wrong(
    svm_by_cases,
    "0/1 loss in place of Hamming",
    "hmmlib.loss_augmented_viterbi",
    "zero_one",
    "hmmlib.structured_hinge(*scores, gold) < 1e-9",
    "False",
)
wrong(svm_by_cases, "penalty not scaled by the rate", "rate * l2", "l2")
wrong(svm_by_cases, "counts not scaled by the rate", "-1), rate)", "-1))")
wrong(svm_by_cases, "rival found after shrinking", "weights.trellis", "shrunk.trellis")
wrong(svm_by_cases, "tuple arithmetic", "weights.times(", "weights * (")
wrong(
    svm_by_cases,
    "penalty on the feature table only",
    "times(1 - rate * l2)",
    "_replace(feature=weights.feature * (1 - rate * l2))",
)
wrong(
    svm_by_cases,
    "no step when the best path is gold",
    "hmmlib.structured_hinge(*scores, gold) < 1e-9",
    "hmmlib.viterbi(*scores)[0] == gold",
)


@right("cost_sensitive_decode")
def costs_where_runs_begin(start, trans, emit, stop, gold, cost, per_run):
    def charge(i, s, t):
        begins = t != gold[i] and (i == 0 or s == gold[i - 1])
        return cost[gold[i]][t] + per_run * begins

    return search(start, trans, emit, stop, charge)


@right("cost_sensitive_decode")
def costs_where_runs_end(start, trans, emit, stop, gold, cost, per_run):
    bad = np.arange(len(start)) != np.array(gold)[:, None]
    cells = emit + cost[gold]
    cells[-1] += stop + per_run * bad[-1]
    steps = trans + cells[1:, None, :] + per_run * (bad[:-1, :, None] & ~bad[1:, None, :])
    path, total = hmmlib.memm_viterbi(start + cells[0], steps)
    return tuple(path), total


wrong(costs_where_runs_begin, "costs transposed", "[gold[i]][t]", "[t][gold[i]]")
wrong(costs_where_runs_begin, "every wrong tag costs 1", "cost[gold[i]][t]", "(t != gold[i])")
wrong(costs_where_runs_begin, "runs left out", " + per_run * begins", "")
wrong(costs_where_runs_begin, "every wrong tag is a run", " and (i == 0 or s == gold[i - 1])", "")
wrong(costs_where_runs_begin, "run at the first word missed", "i == 0 or", "i > 0 and")
wrong(costs_where_runs_begin, "previous tag held against this word's gold", "i - 1", "i")
wrong(costs_where_runs_end, "run at the last word missed", " + per_run * bad[-1]", "")
wrong(costs_where_runs_end, "stop scores left out", "stop + ", "")
wrong(costs_where_runs_end, "score and path swapped", "tuple(path), total", "total, path")
wrong(
    costs_where_runs_begin,
    "runs added after the search",
    "return search(start, trans, emit, stop, charge)",
    "path, total = search(start, trans, emit + cost[gold], stop)\n"
    "    bad = np.not_equal(path, gold).astype(int)\n"
    "    return path, total + per_run * (np.diff(bad, prepend=0) == 1).sum()",
)

EQUIVALENT = {}
