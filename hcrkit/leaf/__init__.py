"""NAFO's leaf framework on 3M cod: its keys, model, study, tables and figures."""
