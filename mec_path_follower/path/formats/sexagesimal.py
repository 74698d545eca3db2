"""Rewrites degrees, minutes and seconds as decimal degrees, before a text is split into cells."""

import re

_HEAD = 20_000  # characters that tell whether a text has any
_PART = r"\d{1,2}(?:[.,]\d+)?"
_MINUTE_MARK = "['\u2032\u2019\xb4]"
_SECOND_MARK = '(?:""|\'\'|\u2032\u2032|\u2019\u2019|["\u2033\u201d])'


def _form(body: str, before: str, after: str) -> re.Pattern[str]:
    """With a sign or a hemisphere on either side, and perhaps in the quotes of a CSV cell."""
    return re.compile(
        rf'{before}(?P<quote>")?(?:(?P<lead>[NSEW]) ?)?(?P<sign>[-+\u2212])?(?P<d>\d{{1,3}}){body}'
        rf'(?(lead)|(?: ?(?P<trail>[NSEW])\b)?)(?(quote)"){after}',
        re.MULTILINE,
    )


_MARKED = _form(
    rf" ?\xc2?[°º\u02da] ?(?P<m>{_PART}(?= ?{_MINUTE_MARK})|\d\d?\.\d+(?![\d°]))"
    rf"(?: ?{_MINUTE_MARK}"
    rf"(?: ?(?P<s>{_PART}(?= ?{_SECOND_MARK})|(?<! )\d{{1,2}}(?:\.\d+)?)(?: ?{_SECOND_MARK})?)?)?",
    r"(?<![\w.])",
    "",
)
# Without marks, only a whole cell counts, and only beside another: one alone may be a time.
_BARE = _form(
    r"[ :](?P<m>\d{1,2}(?:\.\d+)?)(?:[ :](?P<s>\d{1,2}(?:\.\d+)?))?",
    r"(?:^|(?<=[\t;|,])) *",
    r" *(?=[\t;|,]|$)",
)
_ANGLE = r'"?[NSEW]? ?[-+]?\d{1,3}[ :]\d{1,2}(?:[ :]\d{1,2})?\.?\d* ?[NSEW]?"?'
_PAIR = rf"{_ANGLE}[\t;|,] *{_ANGLE} *(?=[\t;|,]|$)"
_BARE_PAIR = re.compile(rf"(?:^|(?<=[\t;|,])) *(?!\d+:[\d:.]+[\t;|,] *{_PAIR}){_PAIR}", re.M)
_NAMED = re.compile(r"lat|\d ?[NS]\b|\b[NS] ?\d", re.IGNORECASE)


def with_decimal_degrees(text: str) -> str:
    """``48°06'00"N`` becomes ``48.1N``. What is no valid angle stays, to be refused in its cell."""
    head = text[:_HEAD]
    if _MARKED.search(head):
        return _MARKED.sub(_decimal, text)
    if _BARE_PAIR.search(head) and _NAMED.search(head):
        return _BARE_PAIR.sub(lambda pair: _BARE.sub(_decimal, pair[0]), text)
    return text


def _decimal(match: re.Match[str]) -> str:
    minutes, seconds = (float((match[part] or "0").replace(",", ".")) for part in "ms")
    if max(minutes, seconds) > 60.0 or (match["s"] and not minutes.is_integer()):
        return match[0]
    degrees = int(match["d"]) + minutes / 60.0 + seconds / 3600.0
    sign = "" if match["sign"] in (None, "+") else "-"
    return f"{sign}{degrees:.11f}{match['lead'] or match['trail'] or ''}"
