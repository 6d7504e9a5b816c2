"""Reads and writes .huf files, as the gzip module does .gz files.

All functions take these keywords, where they apply:

level       From 1, the quickest, to 9, the smallest. gzip's name for it, compresslevel, works too.
threads     The most threads. With 0 there is one for each core, up to 8. The bytes stay the same.
long        True, or a number of bytes: also copy from so far back. True is 128 MiB.
dictionary  A Dictionary or its bytes, for short messages. Decompressing needs the same one.
max_size    Raise BadHuffFile rather than decompress more bytes than this.
"""

from ._errors import BadHuffFile, TruncatedHuffFile
from ._file import HuffFile
from ._fsspec import register_fsspec
from ._native import VERSION, Dictionary
from ._open import open
from ._whole import compress, decompress

# With these, `import huff_compress as gzip` is the only change that a program needs.
GzipFile = HuffFile
BadGzipFile = BadHuffFile
READ = "rb"
WRITE = "wb"

__all__ = [
    "READ",
    "WRITE",
    "BadGzipFile",
    "BadHuffFile",
    "Dictionary",
    "GzipFile",
    "HuffFile",
    "TruncatedHuffFile",
    "compress",
    "decompress",
    "open",
    "register_fsspec",
]
__version__ = VERSION
