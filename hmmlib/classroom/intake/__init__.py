"""From the files of a download to the one notebook of each student that is graded."""
