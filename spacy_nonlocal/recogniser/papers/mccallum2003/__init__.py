"""McCallum and Li (2003): a CRF over induced conjunctions of atomic tests.

`atomic_tests` and `first_mention` are the tests, `induction` chooses conjunctions of them, and
`induced` applies those. `presets/mccallum2003.cfg` puts them together. The paper's way of growing
lexicons from web pages serves any model, and is in `resources/weblisting/`.
"""
