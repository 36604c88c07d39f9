"""The alt text of the notebooks' figures.

It is kept out of the cells, where it would give a result away before the learner has predicted it.
Saved notebooks use these names, so a name is never removed.
"""

ALT = {
    # Chapter 1
    "unknown words": (
        "Proper nouns are unknown most often, then the other open classes. The closed classes "
        "almost never are."
    ),
    "ambiguity": (
        "Ambiguity by token is several times ambiguity by type, and rises faster as the corpus "
        "grows."
    ),
    "rule curve": (
        "Training accuracy rises quickly with the first rules and then more slowly. The dev curve "
        "stays below it."
    ),
    "conversion": (
        "Penn to universal is the easier direction. The words help in both, and most from "
        "universal to Penn."
    ),
    # Chapter 2
    "automaton": (
        "States START, D, N, V and STOP, joined by arrows that carry the transition probabilities."
    ),
    "emissions": (
        "The same automaton. D emits the or a; N emits ducks or fish; V emits ducks, fish or swim."
    ),
    "graphical model": (
        "A chain of three hidden tags from START to STOP. Each points down at its own observed "
        "word."
    ),
    "transitions": (
        "Transition probabilities. Among the darkest cells are DET to NOUN, ADJ to NOUN, PART to "
        "VERB and PUNCT to STOP."
    ),
    "zeros": (
        "Unseen transitions are the rarest cause of a zero, and unknown words by far the commonest."
    ),
    "coin": (
        "Three posteriors. They peak at 1 for alpha 0, at 0.8 for alpha 1, and at 0.6 for alpha 6."
    ),
    "alpha likelihood": (
        "The training curve only falls as alpha grows. The dev curve rises to a peak well below 1, "
        "and then falls."
    ),
    "alpha accuracy": (
        "The HMM is above the baseline and nearly level for small alpha. By alpha 1 it has fallen "
        "below the baseline."
    ),
    "word classes": (
        "Most classes with digits are NUM, and initial capitals are mostly PROPN. Lower case is "
        "spread over several tags."
    ),
    "suffixes": (
        "Rare words in -ly are mostly adverbs, in -ed verbs, in -ion and -ment nouns, and in -al "
        "adjectives."
    ),
    "interpolation": (
        "The training curve rises all the way to the pure trigram. The dev curve peaks before the "
        "end, and then falls."
    ),
    # Chapter 3
    "two paths": (
        "A grid of four words by five tags, with two of its 625 paths drawn from left to right."
    ),
    "greedy path": "Both paths run D N V. The best ends on A, the greedy one on P.",
    "time by length": (
        "Viterbi's time rises in a straight line with length. Brute force curves steeply up, and "
        "stops at 8 words."
    ),
    "time by tags": (
        "Viterbi's time against the number of tags, beside a line of slope 2, which it approaches "
        "for large K."
    ),
    # Chapter 4
    "forward table": "The forward table as probabilities. At 'out', P has .0059 and A .000278.",
    "flow": (
        "The probability passing through each cell. Nearly all of it is on D N V A, and none on P."
    ),
    "posteriors": (
        "The posterior of each tag at each word of one sentence. Some words have one dark cell, "
        "and others several pale ones."
    ),
    "calibration": "Claimed and actual accuracy in five bands of confidence. They rise together.",
    "expected counts": (
        "Expected transition counts. D to N, N to V and V to A are close to 1, and five others are "
        "small."
    ),
    "EM curves": (
        "From a random start full EM climbs well above the others. Hard EM levels off lower down, "
        "and the uniform start is flat."
    ),
    "letters": (
        "From the random start, one tag emits mostly vowels and the other mostly consonants. From "
        "the uniform start the two tags are the same."
    ),
    "restarts": (
        "Eight runs of EM. Two reach a high level, one of them after a long plateau, and six level "
        "off far below."
    ),
    "dictionary": (
        "Accuracy rises with the size of the dictionary, from under a half to over nine tenths. "
        "Full EM beats hard EM at every size."
    ),
    "Merialdo": (
        "Likelihood rises in all three panels. From 30 sentences accuracy rises briefly and then "
        "falls. From all sentences it falls at once, and more slowly when the counts are kept."
    ),
    # Chapter 5
    "feature matrix": (
        "Eight tokens by their features. Most cells are zero. The two rows for 'to' differ, and "
        "the two for 'work' do not."
    ),
    "MaxEnt steps": (
        "The loss falls slowly with the smallest step, faster with the middle one, and leaps about "
        "with the largest."
    ),
    "MaxEnt weights": (
        "Weights of seven features for each tag. 'word=the' favours DET, 'capital' PROPN, and "
        "'length' NOUN."
    ),
    "MaxEnt penalty": (
        "Training loss falls to nearly zero as the penalty shrinks. Dev loss is lowest at a "
        "middling penalty."
    ),
    "windows": (
        "Accuracy of six taggers. The word alone is like the baseline; the wide window is the best."
    ),
    "dependencies": (
        "Three diagrams. In the HMM, arrows run from tag to tag and from tags down to words. In "
        "the window classifier they run up from nearby words to each tag. The MEMM has those, and "
        "arrows from tag to tag."
    ),
    "beam": (
        "Width 1 misses the best path in some sentences. By a width of 3 the beam nearly always "
        "finds it."
    ),
    "evidence": (
        "The MEMM stays at 0.25 however strong the evidence. Normalised once, the probability "
        "climbs to 1."
    ),
    # Chapter 6
    "fields": (
        "Two chains of three tags above the words. The MEMM has arrows, and a box round each tag. "
        "The CRF has plain lines, and one box round all three."
    ),
    "label bias": (
        "The MEMM gives the right tags 0.75 and 0.25. The CRF gives them almost 1 in both "
        "sentences."
    ),
    "CRF training": (
        "The probability of N D for 'n a' rises from under 0.2 to over 0.8. The other two "
        "sentences stay near 1."
    ),
    "CRF steps": (
        "Accuracy by epoch for three step sizes. The middle one, 0.3, ends highest, at 75 to 80%."
    ),
    "optimisers": (
        "SGD with the larger step has the lowest loss after one pass, and with the smaller step "
        "the highest after twenty. L-BFGS starts highest, and ends lowest."
    ),
    "CRF penalty": (
        "Training accuracy is near 100% for weak penalties, and then falls. Dev accuracy peaks in "
        "the middle."
    ),
    "CRF transitions": (
        "Transition weights among eight tags. DET to NOUN and ADJ to NOUN are well above zero."
    ),
    "confidence": (
        "Both taggers are almost always right on their surest words. Accuracy falls as more are "
        "kept, further for the HMM."
    ),
    # Chapter 7
    "scaling": (
        "The probabilities of eight paths. As the weights are scaled up, the best path, N V V, "
        "takes all the probability."
    ),
    "perceptron curve": (
        "Accuracy rises quickly at first, and then jumps up and down by whole points without "
        "settling."
    ),
    "averaging": (
        "The jagged curve again, with a level line for the averaged weights, which lies above it."
    ),
    "losses": (
        "Three falling losses. The perceptron's reaches zero at a lead of 0, the hinge at a lead "
        "of 1, and the CRF's never."
    ),
    "hinge": (
        "The summed hinge and the number of wrong tags both fall, and the hinge stays well above."
    ),
    "learning curves": (
        "Five learning curves, which all rise with more data and draw closer together."
    ),
    # Chapter 8
    "rib and rob": (
        "The HMM, the CRF and the true source scatter around 6.25%. The MEMM stays near 50%."
    ),
    "leak": (
        "With no penalty every run is near 50%. As the penalty grows, more runs jump to about 9%, "
        "a little above the Bayes error."
    ),
    "first-order symbols": "Each tag emits at most three symbols.",
    "second-order symbols": "Each tag emits most of the symbols.",
    "error by order": (
        "The five models' errors climb together from near 0 to about a half. The true source's "
        "stays low."
    ),
    "scatter": (
        "Three scatter plots. The MEMM's error lies above the CRF's and mostly above the HMM's. "
        "The HMM and the CRF are close."
    ),
    "pairing": "The paired gaps make a narrow peak, and the unpaired ones a wide, low hill.",
    "tagging gaps": "Five gaps between taggers, each with its interval, against a line at zero.",
    "noise": "Both errors rise in a straight line to a peak at noise 0.25, and then fall.",
    # Chapter 9
    "two measures": (
        "Token accuracy is high for all four taggers. Span F1 runs from zero, for always O, to "
        "well below the accuracy."
    ),
    "segments": (
        "Eight scored segments under 'see Port Ellen'. 'see' as O and 'Port Ellen' as LOC are "
        "outlined."
    ),
    "segment marginals": (
        "Rival segments under a short sentence, each with its probability. The best path is "
        "outlined."
    ),
    "entity lengths": "Most entities have one or two words, and few or none have more than four.",
    "recall": "Every model finds far more of the names seen in training than of the new ones.",
}
