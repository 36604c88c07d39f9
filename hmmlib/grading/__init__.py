"""One notebook in, marks out.

`notebook/` finds the student's statements. `marking` hands them to a `judge`, which runs them in
`isolation/`: in a `worker`, inside the `sandbox`, with their functions checked across a `boundary`.
"""

MEMORY_EXIT = 77  # the status with which a worker tells the grader that memory ran out
