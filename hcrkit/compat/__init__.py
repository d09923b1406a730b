"""What is kept only for released programs and notebooks. Nothing new imports it.

The ways in are the packages' lists of public names, and one hook in `Report.abstract`.
"""
