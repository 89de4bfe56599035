"""From bytes to numbered lines: encodings, line ends, comments and blank lines end here."""

import codecs
import re
from dataclasses import dataclass

# The mark of UTF-32 starts with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED_UTF16 = {
    "utf-16-le": re.compile(rb"(?:[\t\n\r -\xff]\0)+"),
    "utf-16-be": re.compile(rb"(?:\0[\t\n\r -\xff])+"),
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_RESPELLED = {
    "\r\n": "\n",
    "\r": "\n",
    "\N{MINUS SIGN}": "-",
    "\N{BYTE ORDER MARK}": "",
    "\x1a": "",  # the end-of-file mark of DOS
}

# A spreadsheet's error value starts with # too, and its row must not vanish.
_HASH = r"#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)"
_BLANK_OR_COMMENT = re.compile(rf'[\s,;|"]*$|\s*(?:{_HASH}|%|//|```)')
_TRAILING_COMMENT = re.compile(r"(?<=[\d.,;])\s+#(?:\s.*|[a-z].*)?$")
_STARTS_A_NUMBER = frozenset("0123456789-")


@dataclass(frozen=True)
class Lines:
    """The lines that hold something, with their numbers in the file."""

    texts: list[str]
    numbers: list[int]
    caption: str = ""  # the comment just above the first: `numpy.savetxt` writes its header there

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, span: slice) -> "Lines":
        return Lines(self.texts[span], self.numbers[span])


def decode(content: bytes) -> str | None:
    """The text in these bytes, or None if they are not text."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        # Code pages agree on digits, so a wrong one can only misspell a column's name.
        text = content.decode("cp1252", errors="replace")
    return None if _CONTROL.search(text, 0, 4096) else text


def _encoding(content: bytes) -> str:
    marked = (name for mark, name in _MARKS.items() if content.startswith(mark))
    unmarked = (name for name, form in _UNMARKED_UTF16.items() if form.fullmatch(content[:64]))
    return next(marked, None) or next(unmarked, "utf-8")


def respelled(text: str) -> str:
    for old, new in _RESPELLED.items():
        text = text.replace(old, new)
    return text


def split_lines(text: str) -> Lines:
    every = text.split("\n")
    numbers = [
        number
        for number, line in enumerate(every, 1)
        if line[:1] in _STARTS_A_NUMBER or not _BLANK_OR_COMMENT.match(line)
    ]
    if not numbers:
        raise ValueError("the file holds no data")
    texts = [every[number - 1] for number in numbers]
    if "#" in text:
        texts = [_TRAILING_COMMENT.sub("", line) if "#" in line else line for line in texts]
    caption = every[numbers[0] - 2].lstrip("#% ") if numbers[0] > 1 else ""
    return Lines(texts, numbers, caption)
