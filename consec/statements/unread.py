"""Find the words of a caption that are not read, and so might change what its table holds.

No list can have every way of naming another model. So the list here is of words that are known
to change nothing, and any other word keeps a table from passing.
"""

import re
from collections.abc import Mapping

from consec.statements.vocabulary import words

_NEUTRAL = """
    a an the of for in on at by to from with and or as is are was were be being it its their this
    these those that which where when whose each every all both also here we our us under over
    using used use via versus vs against between among across having have has given according
    table tables tab shows show shown lists listed gives presents reports summary continued cont
    following below above top entries rows columns note notes legend denotes respectively
    result comparison compared comparing computed computing computation calculated calculation
    obtained evaluated evaluation derived tabulated reported published printed proposed presented
    known existing previous new present paper study example examples illustration illustrative
    section theorem equation equations eq eqs formula formulas formulae algorithm algorithms
    method methods approach approaches technique recursion recursive recurrence markov chain
    embedding imbedding finite analytical analytic enumeration data sample test bounds error errors
    some various several different varying selected specified certain fixed typical small large
    long short increasing respect function functions effect choices combinations sets set range
    sizes size lengths length number numbers levels parameter parameters probabilities cases
    components consecutive iid independent independently identical identically equal equally same
    common reliable distributed distribution distributions life lives lifetime lifetimes
    arranged arrangement placed configuration run runs streak streaks bernoulli tosses fair coin
    two three four five six seven eight nine ten digit digits decimal decimals place places
    significant figures rounded truncated best tightest invented constant assumption assumed
    variation influence impact increases varies ranging model modelled modeled highly
    """
_NEUTRAL_WORDS = frozenset(_NEUTRAL.split())
_AUTHORS = r"\b(?:[A-Z][^\W\d]+(?:,? and |, |-| & | et | und )){0,6}[A-Z][^\W\d]+(?: et al\.?)?"
_CITATION = re.compile(
    rf"{_AUTHORS}(?:['’]s\b| ?\[[0-9, -]+\]|,? \(?(?:19|20)[0-9][0-9]\b)"
    rf"|\b(?:after|due to|according to) {_AUTHORS}"
)
# These change nothing, though their words might. Each column says whether it is an approximation.
_NEUTRAL_PHRASES = re.compile(
    r"(?i)\b(?:(?:relative|absolute|percentage) errors?|(?:cpu|running|computing) times?"
    r"|(?:approximat|simulat|estimat|asymptotic)\w*|monte[ -]carlo|poisson|closed[ -]form"
    r"|(?:section|theorem|example|table|eqs?\.|equation) \(?[0-9]+(?:\.[0-9]+)*"
    r"|i\.i\.d|s-independent|non[ -]?identical(?:ly)?|unequal(?:ly)?|rounded (?:up|down|off)"
    r"|[FQ]\([a-z,; ]+\))"
)
# These may change it, though each of their words is neutral.
_TELLING_PHRASES = re.compile(
    r"\b[knpq] ?[-+*^] ?[0-9knpq]\b|(?i:^(?:\w+ ){0,2}errors? (?:of|in)\b|\bcomponent [0-9]+"
    r"|(?:probabilit|reliabilit|mttf|life)\w* of (?:an?|the|each) components?"
    r"|system reliability p\b)"
)
_SYMBOLS_OF_R = ("r", "rn", "rl", "rs")
# To name one of these says what the system is, and not just that a parameter varies.
OF_THE_MODEL = ("quantity", "layout", "kind", "life", "side", "circular", "either")
_A_PROBABILITY = re.compile(r"[0-9]*[.,][0-9]+%?|[0-9]+%")


def _is_read(phrase: str, meaning: str | None, found: Mapping[str, set[str]]) -> bool:
    if meaning is None:
        return phrase.lower() in _NEUTRAL_WORDS or not re.search(r"[^\W\d]", phrase)
    settings = [each.removeprefix("parameter=").partition("=") for each in meaning.split()]
    # A short symbol, such as R_C, sets nothing amid a sentence, and yet says something.
    return phrase in _SYMBOLS_OF_R or all(
        name not in OF_THE_MODEL or value in found.get(name, ()) for name, _, value in settings
    )


def unread_words(text: str, found: Mapping[str, set[str]]) -> str:
    """Return the words of a text that are neither neutral nor the source of what was `found`."""
    unread = _TELLING_PHRASES.findall(text)
    text = _NEUTRAL_PHRASES.sub(" ", _CITATION.sub(" ", text))
    phrases = words().matches(text)
    unread += [phrase for phrase, meaning in phrases if not _is_read(phrase, meaning, found)]
    if not any("several" in values for values in found.values()):
        unread += _A_PROBABILITY.findall(text)
    return " ".join(unread)
