"""Wong and Ng (2007): a maximum-entropy tagger with a majority-tag list from unlabelled text.

Its features are in this folder, and `presets/wong2007.cfg` puts them together. It shares the
learner (`learning/maxent.py`) and the list, which `resources/gazetteers/majority_tags.py` makes
and `MajorityTags` in `features/sentence/gazetteers.py` matches.
"""
