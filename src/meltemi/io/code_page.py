"""Which Windows code page a text that is not Unicode is in."""

import re
from contextlib import suppress

_TELLING_WORDS = {
    "cp1251": "корость КОРОСТЬ аправление ветра",
    "gb18030": "风速 风向",
    "cp950": "風速 風向",
    "cp932": "風速 風向",
    "cp949": "풍속 풍향",
}
"""Words of wind headings, which tell a code page where a few headings are too little for statistics."""

_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xa6-\xa9\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]",
    "cp949": rb"[\xa1-\xa3\xa5\xb0-\xc8][\xa1-\xfe]",
}
"""In each East Asian page, the two bytes of its punctuation and of its characters in everyday use."""

_BY_USE = {"cp1253": "αοτεσινηυρπκμλωδγχθφβξζψ", "cp1251": "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъ"}
"""Greek and Russian letters, roughly from the commonest down. `_CLEARLY` places are odds of about 3 to 1."""

_CLEARLY = 7
_UNACCENTED = str.maketrans("άέήίόύώςії", "αεηιουωσии")
_NON_LATIN_PAGES = ["cp1253", "cp1256", "cp1251"]


def code_pages(content: bytes) -> list[str]:
    """The page that suits a text best, or several that suit it equally."""
    for page, telling in _TELLING_WORDS.items():
        if any(word.encode(page) in content[:100_000] for word in telling.split()):
            return [page]
    # Western languages have an accented letter here and there; only other scripts have whole words of high bytes.
    head = content[:1_000_000]
    words, asian = re.findall(rb"[\xa2\xb8-\xba\xbc\xbe\xbf]?[\xc0-\xff]{3,}", head), _east_asian(head)
    # A few words are too little for statistics, so their spelling decides.
    few = set(words) if len(set(words)) < 20 and not (asian and re.search(rb"[\x80-\xbf]{2}", head)) else set()
    scores = {page: _rarity(few, page) for page in _BY_USE if few and _spelt_right(few, page)}
    if asian and not (scores and re.search(rb"[\xc0-\xff]{5}", head)):
        return asian + list(scores)
    # Persian letters that Greek and Western pages leave unassigned.
    if words and re.search(rb"[\x81\x8d\x8e\x90\x98][\xc1-\xed]|[\xc1-\xed][\x81\x8d\x8e\x90\x98]", head):
        return ["cp1256"]
    if not words:
        return ["cp1252"]
    if scores:
        return [page for page, score in scores.items() if score < min(scores.values()) + _CLEARLY]
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:500]), cp_isolation=_NON_LATIN_PAGES, threshold=1.0).best()
    return [best.encoding if best else _NON_LATIN_PAGES[0]]


def _spelt_right(words: set[bytes], page: str) -> bool:
    """Another script has capitals in the middle of words, or a final sigma there."""
    texts = [word.decode(page, errors="replace") for word in words]
    return all(text.isalpha() and (text[1:].islower() or text.isupper()) and "ς" not in text[:-1] for text in texts)


def _rarity(words: set[bytes], page: str) -> int:
    """The sum of the letters' places in their language's order of use."""
    letters = b"".join(words).decode(page).lower().translate(_UNACCENTED)
    return sum(_BY_USE[page].index(letter) if letter in _BY_USE[page] else 35 for letter in letters)


def _east_asian(head: bytes) -> list[str]:
    """The pages in which every high byte is part of an everyday character, and two such stand together."""
    whole, pages = head.rpartition(b"\n")[0] or head, []
    for page, character in _EVERYDAY.items():
        runs = re.findall(b"(?:%b)+" % character, whole)
        if any(len(run) > 2 for run in runs) and re.sub(character, b"", whole).isascii():
            with suppress(UnicodeDecodeError):
                b"".join(runs).decode(page)
                pages.append(page)
    return pages
