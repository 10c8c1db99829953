"""The stem of an English, Ukrainian or Russian word, under which all its forms meet."""

import re
from functools import lru_cache

from Stemmer import Stemmer

_ENGLISH, _RUSSIAN = Stemmer("english", 0), Stemmer("russian", 0)  # with no cache of their own
# Ukrainian is stemmed as Russian, in one alphabet, which also suits journals that mix the two.
_ONE_ALPHABET = str.maketrans("іїєґыэё", "ииегиее", "ъ")
_TO_CYRILLIC = str.maketrans("abceikmhoptxy", "авсеікмнортху")
_TO_LATIN = str.maketrans("авсеікмнортху", "abceikmhoptxy")
_CYRILLIC = re.compile("[а-яіїєґё]")
_UKRAINIAN_ENDING = re.compile(r"(?<=\w{3})([ії]в|ої|ьої|ього|ою|ею)$")
# Snowball also cuts verb endings, which are part of such nouns as "клапан" and "рукав".
_NOT_A_NOUN_ENDING = re.compile("(?![ое]в$).*[лнвтш]")
# The last vowel of a long stem comes and goes: ремінь, ременя, ремня.
_FLEETING_VOWEL = re.compile(r"(?<=\w\w[^аеиоуюя])[еио](?=[^аеиоуюя]$)")
# These make another word: a "fitting" is not "fitted", and a "tensioner" is not "tension".
_ENGLISH_SUFFIX = re.compile(r"(?<=\w{3})(ing|ed|er|or|ion|ment|al|ic|ant|ly)s?$")


def is_cyrillic(word: str) -> bool:
    return word >= "а"


def folded(word: str) -> str:
    return word.translate(_ONE_ALPHABET)


def in_one_script(word: str) -> str:
    """Fixes the look-alike letters that a switch of keyboards leaves in a lower-case word."""
    cyrillic = len(_CYRILLIC.findall(word))
    if cyrillic in (0, len(word)) or not word.isalpha():
        return word
    as_cyrillic = word.translate(_TO_CYRILLIC)
    if 2 * cyrillic >= len(word) and len(_CYRILLIC.findall(as_cyrillic)) == len(word):
        return as_cyrillic
    return word.translate(_TO_LATIN)


def in_both_scripts(text: str) -> set[str]:
    """The ways in which the letters of a catalogue number may have been typed."""
    return {text, text.lower().translate(_TO_LATIN), text.lower().translate(_TO_CYRILLIC)}


@lru_cache(maxsize=100_000)
def english_root(word: str) -> str:
    """The same for "replace", "replaced" and "replacement"."""
    return word if word.isdigit() else _ENGLISH.stemWord(word)


@lru_cache(maxsize=100_000)
def stem(word: str) -> str:
    """The same for a noun or an adjective in any number and case. `word` is in lower case."""
    if len(word) < 3 or not word.isalpha():
        return folded(word)
    if not is_cyrillic(word):
        suffix = _ENGLISH_SUFFIX.search(word)
        if suffix:
            return word[: suffix.end(1)]
        return english_root(word)
    word = folded(_UKRAINIAN_ENDING.sub("и", word))
    root = _RUSSIAN.stemWord(word)
    if kept := _NOT_A_NOUN_ENDING.match(word[len(root) :]):
        root += kept[0]
    return _FLEETING_VOWEL.sub("", root.replace("ь", ""))
