"""Bytes as text: Unicode, or else the Windows-1252 that Excel saves in Western countries."""

import codecs
import json
import re

from matheur.errors import InputError

_RESAVE = 'save the file as UTF-8, which Excel calls "CSV UTF-8"'
# Almost any bytes decode as Windows-1252, but other encodings then give what no Western language
# spells. A list of ids is too short for chardet, which refuses or garbles a tenth of Western ones.
_NOT_WESTERN = re.compile(
    r"""(?=[^\0-~])(?:
        [ƒ†‡ˆ‰¤¦¨¬¯¸ðþýÐÞÝŸš] | [¡-ÿ]{4} | ‚[^\0-~]                         # other alphabets
      | (?<=[^\W\d_])[¡-³µ¶¸-¿‚„“”‹›˜™][a-zà-ÿ] | [£¥¼½¾¢][a-zà-ÿ]{2}      # signs as letters
      | (?<=[a-zà-ÿ])(?:[À-ÖØ-ÞŒŠŽ] | [–—][aeioun]\b) | (?<=[a-z]{2})[¢£¥³¹º¼½¾‚](?<![bcd]m³)
      | (?i: [ìù][^\W\d_] | (?<=e)[èò]\b | è[aeijkouáéíy] | \bèr | ç[b-df-np-tv-z]  # stray accents
           | ñ(?![aeiouáéíóú]) | õ(?!e) | ã(?![ose]|\b) | ø[eiíì](?<![sn]øe) | œ(?![iu])
           | (?<=[b-df-np-tv-z])ë)
    )""",  # noqa: RUF001
    re.VERBOSE,
)


def decoded(data: bytes) -> str:
    try:
        return data.decode(json.detect_encoding(data)).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace").rstrip("\x1a")
    if data.startswith(codecs.BOM_UTF8) or "\ufffd" in text or "\0" in text:
        raise InputError(f"is not text in UTF-8, UTF-16 or Windows-1252; {_RESAVE}")
    if odd := _NOT_WESTERN.search(text):
        line = len(text[: odd.end()].splitlines())
        seen = re.sub(r"\s+", " ", text[max(odd.start() - 10, 0) : odd.end() + 10])
        raise InputError(f'line {line}: is not UTF-8, and "{seen}" looks garbled; {_RESAVE}')
    return text
