"""What the kernels of `hmmlib start` run first, so that a check which is run before any other cell
can say what to do. It runs among the learner's own names, so it defines none."""

if "get_ipython" in globals():
    try:  # noqa: SIM105
        __import__("hmmlib.checks")
    except ImportError:  # the kernel of another environment
        pass
