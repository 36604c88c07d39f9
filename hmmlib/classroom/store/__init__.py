"""What a class keeps on disk: its settings, decisions, gradebook and records."""
