"""Freitag (2004): boosted wrapper induction, which finds a name by detecting its two ends.

`wrapper_induction` trains an `extractor` by `boosting` the `patterns` of `elements`. The component
is `pipeline/bwi_ner.py`, and `presets/freitag2004.cfg` configures it. The paper's co-clustering of
words serves any model, and is in `resources/clustering/`.
"""
