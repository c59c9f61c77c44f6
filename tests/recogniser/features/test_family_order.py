"""The order in which a config lists the families changes no feature."""

import numpy as np
import spacy

from spacy_nonlocal.recogniser.features.word_lists import pack_phrases
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser


def described(families):
    fitted = {"places": pack_phrases({("leeds",): "city"})}
    featuriser = Featuriser(Settings(features=families), ["LOC"], fitted, set())
    context = featuriser.context(featuriser.read([spacy.blank("en")("We went to Leeds.")]))
    assert np.flatnonzero(context.place_tags).tolist() == [3]
    return {f.description for block, _ in featuriser.features(context) for f in block.describe(3)}


def test_company_before_places_keeps_the_place_list():
    found = described(("company", "places"))
    assert found == described(("places", "company"))
    assert 'place list: all of a listed "city", and it is not in lower case' in found
