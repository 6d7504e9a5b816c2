"""Reads and writes .huf files, as the gzip module does .gz files.

All functions take these keywords, where they apply:

level       From 1, the quickest, to 9, the smallest.
threads     The most threads. With 0 there is one for each core. The bytes are the same for any number.
long        True, or a number of bytes: also copy from so far back. True is 128 MiB.
dictionary  A Dictionary or its bytes, for short messages. Decompressing needs the same one.
max_size    Raise BadHuffFile rather than decompress more bytes than this.
"""

from ._errors import BadHuffFile
from ._file import HuffFile, open
from ._fsspec import register_fsspec
from ._native import VERSION, Dictionary
from ._whole import compress, decompress

__all__ = ["BadHuffFile", "Dictionary", "HuffFile", "compress", "decompress", "open", "register_fsspec"]
__version__ = VERSION
