"""Harvest control rules, closed-loop simulation and research documents.

The core, which reads no data file and makes no document:

    rules         harvest control rules, each one pure function
    models        operating models: the true stock, and the data that it yields
    assessment    estimators of the stock's state
    mse           the closed loop, its metrics and tuning
    compute       the workers and the cache on which the loop runs

Reading files:

    io            data tables, and other programs' assessments
    parameters    parameter files
    keys          what a study's parameter file may hold

The science of a real stock:

    advice        from data to this year's advice
    conditioning  from data to an operating model
    checks        whether that model may carry advice
    studies       a whole evaluation, from a parameter file
    leaf          the study of NAFO's leaf framework, with its own tables and figures

Making documents:

    report        what a notebook uses: numbers in prose, tables and figures
    build         from a notebook to PDF, HTML and Word; the preview
    starter       what `hcrkit init` copies
    commands      the command line

Kept only for released programs and notebooks:

    compat        nothing new imports it

docs/development.md says which may import which, and why.
"""
