"""Keep a user's text as text in a spreadsheet, and get exactly that text back."""

import re
import unicodedata

_FORMULA = re.compile(r"'*[=+\-@＝＋－＠]")
_FRAGILE = re.compile(r"_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b-\x1f\x7f\ufeff\ufffe\uffff]|^\s|\s\Z")
_FRAGILE_OR_FOREIGN = re.compile(_FRAGILE.pattern + r"|[^\x00-\x7f]")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def to_cell(text: str) -> str:
    """For a workbook: what XML forbids or `from_cell` tidies becomes Excel's `_xHHHH_`."""
    fragile = _FRAGILE if unicodedata.is_normalized("NFC", text) else _FRAGILE_OR_FOREIGN
    return fragile.sub(_escaped, text)


def from_cell(text: str) -> str:
    """The inverse of `to_cell`. It also drops stray spaces and joins accents to their letters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", ""))
    text = text.replace("\x00", "").strip()
    if "_x" not in text:
        return text
    halves = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return halves.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def to_csv_field(text: str) -> str:
    """Text for a CSV file: an apostrophe goes before what a spreadsheet would run as a formula."""
    text = to_cell(text)
    return f"'{text}" if _FORMULA.match(text) else text


def from_csv_field(text: str) -> str:
    """The inverse of `to_csv_field`."""
    text = text.strip()
    return from_cell(text[1:] if text.startswith("'") and _FORMULA.match(text) else text)


def _escaped(match: re.Match[str]) -> str:
    units = match[0].encode("utf-16-be", "surrogatepass").hex(" ", 2).upper().split()
    return "".join(f"_x{unit}_" for unit in units)
