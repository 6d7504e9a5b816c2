"""The package's own exception."""


class BadHuffFile(OSError):
    """The data is not huff's, is damaged or truncated, needs another dictionary, or exceeds max_size."""
