"""What a long build needs besides its mathematics: workers, checkpoints, bars and files."""
