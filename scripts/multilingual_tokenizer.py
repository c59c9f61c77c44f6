"""spaCy's tokenizer for any language, with the few more rules that `multilingual` is saved with."""

from spacy.language import Language
from spacy.util import compile_prefix_regex, compile_suffix_regex

# Those that come before or after a name, and are no word of another language.
ABBREVIATIONS = """
    Mr Mrs Ms Messrs Dr Drs Prof Rev Revd Capt Col Gen Gov Lieut Lt Sgt Sen Rep Hon Esq Jr Sr St Ste
    Mt Co Corp Inc Ltd Bros Hr Hrn Fr Frl Nr Str Mme Mlle Mgr MM Sra Srta Dra Sres Sig Dott Avv Ing
    Dhr Mevr Mej Ds Jhr Wm Chas Geo Thos mr dr prof sr sra sig dott hr dhr mevr vs etc bzw usw
"""
APOSTROPHE, VOWEL = "['’]", "[aeiouyhàâäèéêëìíîïòóôöùúûüœæ]"
# French, Italian and Catalan join these to the next word: l'Italie, dell'Arno.
ELIDED = "[cdjlmnst]|qu|jusqu|lorsqu|puisqu|un|(?:a|co|da|de|ne|que|su)ll|quest"
PREFIX = f"(?i:(?:{ELIDED}){APOSTROPHE}(?={VOWEL}))"
# English contractions, and the endings that Turkish sets off: Ankara'da.
SUFFIXES = [rf"(?<=\w)n{APOSTROPHE}t", rf"(?<=[^\W\d]){APOSTROPHE}[a-zçğıöşü]{{1,5}}"]


def add_rules(nlp: Language) -> None:
    tokenizer, defaults = nlp.tokenizer, nlp.Defaults
    tokenizer.prefix_search = compile_prefix_regex([PREFIX, *defaults.prefixes]).search
    tokenizer.suffix_search = compile_suffix_regex([*SUFFIXES, *defaults.suffixes]).search
    for word in ABBREVIATIONS.split():
        tokenizer.add_special_case(f"{word}.", [{"ORTH": f"{word}."}])
