"""The keys of a study, checked before anything heavy is imported. docs/keys.md describes each."""
