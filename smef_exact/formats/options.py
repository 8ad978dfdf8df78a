"""The options that settle what a file leaves unclear."""

from dataclasses import dataclass

from ..system.errors import InputError, require_choice, require_whole

FILE_TYPES = ("json", "table", "xlsx", "spliddit")
DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
DECIMAL_NAMES = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the file."""

    file_type: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    names: bool | None = None
    totals: str | None = None
    long: bool | None = None
    sheet: str | None = None
    skip: int = 0
    transpose: bool = False

    def __post_init__(self) -> None:
        require_whole(self.skip, "--skip", 0)
        choices = {"file_type": FILE_TYPES, "decimal": tuple(DECIMAL_NAMES), "totals": ("drop", "keep")}
        for name, allowed in choices.items():
            if (value := getattr(self, name)) is not None:
                require_choice(value, "--" + name.replace("_", "-"), allowed)
        mark = self.delimiter_mark
        if mark is not None and (len(mark) != 1 or mark in '"\r\n'):
            raise InputError(f"--delimiter must be comma, semicolon, tab, space or one character, not {mark!r}")

    @property
    def delimiter_mark(self) -> str | None:
        return None if self.delimiter is None else DELIMITER_NAMES.get(self.delimiter, self.delimiter)

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else DECIMAL_NAMES[self.decimal]
