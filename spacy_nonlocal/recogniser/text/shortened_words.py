"""How English manuscripts and old print shorten words.

Stored models read by these lists, so an edit would change how they tag. Add a family instead.
"""

import numpy as np

from spacy_nonlocal.recogniser.text.words import CAPITAL, STOP_WORD, WordTable
from spacy_nonlocal.utils.arrays import Indices, Mask, WordNumbers, positions


def _by_short_form(table: str) -> dict[str, str]:
    rows = (row.split() for row in table.split(";"))
    return {short: usual for usual, *shorts in rows for short in shorts}


# Each row has the form that is best known today, and then the short ones.
_TITLES = _by_short_form("""
    Mr. mr messrs mess; Mrs. mrs; Dr. dr doct docr; Rev. rev revd; Hon. hon honble honbl;
    Prof. prof; Captain capt cap captn cpt; Colonel col coll; Gen. gen genl; Major maj majr;
    Lieutenant lieut lt leut; Sergeant sgt serg sergt serjt; Corporal cpl corpl; Admiral adm adml;
    Commodore commo; Governor gov govr; Lord ld; Lady ly; Bishop bp; Archbishop abp;
    Alderman ald aldn; Madame mme mad mde; Mademoiselle mlle; Monsieur mons; Superintendent supt;
    Brigadier brig; Senator sen; President pres prest; Brother bro; Officer pte pvt pfc
""")
_GIVEN_NAMES = _by_short_form("""
    William wm willm; Thomas thos tho; John jno; Charles chas; George geo; James jas; Robert robt;
    Edward edwd edw; Richard richd; Samuel saml; Benjamin benj benjn; Daniel danl; Joseph jos;
    Alexander alexr; Frederick fredk; Francis fras; Henry hy; Nathaniel nathl; Edmund edmd;
    Christopher chr xtopher; Andrew andw; Archibald archd; Matthew mattw; Michael michl;
    Elizabeth eliz elizth; Margaret margt
""")
_OTHERS = _by_short_form("""
    January jany; February feby febry; March mch; April apl; August augt; September septr sepr;
    October octr; November novr; December decr; Esq. esq esqr esqre efq bt;
    the ye; which wch; would wd; should shd; could cd; received recd; your yr; yours yrs;
    servant servt; obedient obt obedt; affectionate affte affecte; evening eveng; morning morng
""")
# As they stand these are other words, so they count only with a full stop and before a capital.
_DOUBTFUL = {"mess", "cap", "coll", "mad", "brig", "sen", "bro", "tho", "mons", "bp", "col"}
_DOUBTFUL |= {"jos", "hy", "ly", "gen", "rev", "hon", "lt", "prest", "pres", "prof", "chr", "pvt"}
_USUAL = _TITLES | _GIVEN_NAMES | _OTHERS
_BEFORE_NAMES = {*_TITLES, *_GIVEN_NAMES, "st", "mt", "ft"}


def usual_form(form: str) -> str:
    """`Captn.` gives `Captain`, and most words themselves."""
    short = form.lower().removesuffix(".")
    if short not in _USUAL or (form.isupper() and len(form) < 3):
        return form
    if short in _DOUBTFUL and not form.endswith("."):
        return form
    return _USUAL[short].capitalize() if form[0].isupper() else _USUAL[short]


def _takes_stop(form: str) -> bool:
    is_initial = len(form) == 1 and form.isupper() and form != "I"
    return is_initial or form.lower() in _BEFORE_NAMES


def find_shortened(words: WordTable, word: WordNumbers, free: Mask) -> Indices:
    """The titles and initials that a tokenizer has parted from their stop, before a name.

    `free` is whether nothing, such as the end of a sentence, parts each word from the one before.
    """
    kinds = words.column(
        "takes a stop",
        lambda new: np.array([2 if f == "." else _takes_stop(f) for f in words.forms[new]], "u1"),
    )
    kind = kinds[word]
    at = positions((kind[:-2] == 1) & (kind[1:-1] == 2) & free[1:-1] & free[2:])
    after = word[at + 2]
    return at[(words.flags[after] & (CAPITAL | STOP_WORD) == CAPITAL) | (kinds[after] == 1)]
