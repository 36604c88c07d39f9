"""Who is who: the roster, and tying each submitter to it."""
