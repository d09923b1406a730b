"""What a build records of its study, and how two records differ."""
