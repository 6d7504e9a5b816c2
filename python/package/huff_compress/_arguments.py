"""From what callers pass to what the native module takes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from ._native import Dictionary, Settings, data_view

if TYPE_CHECKING:
    from typing_extensions import Buffer

DEFAULT_LEVEL = 6
USUAL_WINDOW = 128 << 20

# For gzip, -1 is the default, and 0 is the quickest level.
GZIP_LEVELS = {-1: DEFAULT_LEVEL, 0: 1}

# As for the command, these stand for powers of two.
WINDOW_EXPONENTS = range(10, 37)


def chosen_level(compresslevel: int | None, level: int | None) -> int:
    """`compresslevel` is gzip's name, and takes gzip's two further values."""
    if compresslevel is None:
        return DEFAULT_LEVEL if level is None else level
    if level is not None:
        raise TypeError("give either compresslevel or level")
    return GZIP_LEVELS.get(compresslevel, compresslevel)


def settings(
    level: int, threads: int, long: bool | int, dictionary: Dictionary | Buffer | None, max_size: int | None
) -> Settings:
    if long and dictionary is not None:
        raise ValueError("long and dictionary cannot be used together")
    if long is True:
        long = USUAL_WINDOW
    elif long in WINDOW_EXPONENTS:
        long = 1 << long
    if dictionary is not None and not isinstance(dictionary, Dictionary):
        dictionary = Dictionary(dictionary)
    return Settings(level, threads, long, dictionary, max_size)


def contiguous(data: Buffer) -> memoryview:
    """The bytes in C's order. They are copied only if they do not lie in that order."""
    # numpy lends its dates and times only as plain numbers.
    is_time = getattr(getattr(data, "dtype", None), "kind", None) in ("m", "M")
    view = data_view(cast("Any", data).view("u8") if is_time else data)
    return view if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
