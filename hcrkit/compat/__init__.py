"""What is kept only for released programs and notebooks. Nothing new imports it."""
