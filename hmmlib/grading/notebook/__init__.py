"""Reading notebooks: the instructor's structure, and the learner's work within it."""
