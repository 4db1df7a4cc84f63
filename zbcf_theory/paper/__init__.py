"""What the paper prints, and a check of each claim."""
