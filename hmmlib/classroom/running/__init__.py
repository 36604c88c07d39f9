"""Grading each submission, here or on a cluster, and storing its marks."""
