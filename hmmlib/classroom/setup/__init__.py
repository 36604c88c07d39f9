"""Making a class, updating it, and the steps that it adds to nbgrader."""
