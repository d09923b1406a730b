"""A study's reference set: its models, and what each factor does to the results."""
