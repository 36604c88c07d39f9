"""The errors that end a command with a message, and not a traceback."""


class CourseError(Exception):
    """Something that the user can put right. The message says what."""


class GradingFault(CourseError):
    """A submission could not be graded, for a reason that is not in the student's work."""
