"""Gives the text that was meant by someone who typed with the wrong keyboard layout on."""

# The same keys in the standard layouts, without and then with Shift.
_ENGLISH = "`qwertyuiop[]asdfghjkl;'zxcvbnm,./" + '~QWERTYUIOP{}ASDFGHJKL:"ZXCVBNM<>?'
_RUSSIAN = "ёйцукенгшщзхъфывапролджэячсмитьбю.ЁЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮ,"
_BELARUSIAN = "ёйцукенгшўзх'фывапролджэячсмітьбю.ЁЙЦУКЕНГШЎЗХ'ФЫВАПРОЛДЖЭЯЧСМІТЬБЮ,"

_TO_CYRILLIC = [str.maketrans(_ENGLISH + "@", keys + '"') for keys in (_RUSSIAN, _BELARUSIAN)]
_TO_LATIN = str.maketrans(_BELARUSIAN + _RUSSIAN, _ENGLISH * 2)


def retype(text: str) -> list[str]:
    """Lists what the same keys give in the layouts of the other script."""
    tables = _TO_CYRILLIC if text.isascii() else [_TO_LATIN]
    retyped = dict.fromkeys(text.translate(table) for table in tables)
    return [other for other in retyped if other != text]
