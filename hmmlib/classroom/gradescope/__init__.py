"""An autograder for Gradescope: `bundle` makes it, and `run` is what it runs there."""
