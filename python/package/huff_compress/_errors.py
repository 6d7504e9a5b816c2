"""The package's own exceptions."""


class BadHuffFile(OSError):
    """The data is not huff's, is damaged or truncated, needs another dictionary, or exceeds max_size."""


class TruncatedHuffFile(BadHuffFile, EOFError):
    """The data ends too soon. It is also an EOFError, which is what the gzip module raises."""
