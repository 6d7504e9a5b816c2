"""Applies the same seeded calls to this package and to gzip, and compares what comes back."""

# The files under test own the inner ones for as long as they are used.
# ruff: noqa: SIM115

import array
import contextlib
import gzip
import io
import os
import random
import subprocess
import sys
import tarfile
import threading
import zlib

import huff_compress as huff
import numpy
import pytest

SEEDS = range(40)
CALLS = 60


def outcome(call, *arguments, **keywords):
    """The result, or the exception."""
    try:
        return call(*arguments, **keywords)
    except Exception as error:  # noqa: BLE001
        return error


def assert_alike(ours, theirs, context):
    if isinstance(theirs, Exception):
        expected = huff.BadGzipFile if isinstance(theirs, gzip.BadGzipFile) else type(theirs)
        assert isinstance(ours, expected), (context, ours, theirs)
    else:
        assert ours == theirs, context


def pipe_with(data):
    reading, writing = os.pipe()

    def feed():
        with contextlib.suppress(BrokenPipeError), open(writing, "wb") as sink:
            sink.write(data)

    threading.Thread(target=feed, daemon=True).start()
    return open(reading, "rb")


class OnlyRead:
    def __init__(self, data):
        self.read = io.BytesIO(data).read


class OnlyReadInBufferedClass(io.BufferedIOBase):
    def __init__(self, data):
        self.read = io.BytesIO(data).read


def member_of_streamed_tar(data):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        member = tarfile.TarInfo("member")
        member.size = len(data)
        tar.addfile(member, io.BytesIO(data))
    tar = tarfile.open(fileobj=OnlyRead(archive.getvalue()), mode="r|")
    return tar.extractfile(tar.next())


def gzip_file_on_pipe(data):
    return gzip.open(pipe_with(gzip.compress(data, 1)))


FORWARD_ONLY = [pipe_with, OnlyRead, OnlyReadInBufferedClass, member_of_streamed_tar, gzip_file_on_pipe]


def read_into(file, size):
    buffer = array.array("i", bytes(size // 4 * 4))
    return file.readinto(buffer), buffer


def read_by_read1(file, size):
    """How much one call gives is no promise, so this goes on until it has all."""
    data = b""
    while part := file.read1(size - len(data)):
        data += part
    return data


COMMON_CALLS = [
    lambda file: file.tell(),
    lambda file: file.flush(),
    lambda file: (file.readable(), file.writable(), file.closed),
    lambda file: file.isatty(),
]

CALLS_FROM_CLOSING_ON = [
    lambda file: file.close(),
    lambda file: file.close(),
    lambda file: file.read(),
    lambda file: file.writelines([]),
    lambda file: file.__enter__(),
    *COMMON_CALLS,
]


def reading_call(dice, can_go_back):
    size = dice.randrange(1 << dice.randrange(20))
    calls = COMMON_CALLS + [
        lambda file: file.read(size),
        lambda file: file.read(size=size),
        lambda file: file.readline(),
        lambda file: file.readline(size % 30),
        lambda file: file.readlines(size + 1),
        lambda file: next(file),
        lambda file: file.peek(n=size)[:1],
        lambda file: read_into(file, size),
        lambda file: read_by_read1(file, size),
        lambda file: file.seek(size, io.SEEK_CUR),
        lambda file: file.seek(file.tell() + size),
        lambda file: file.seek(0, 7),
        lambda file: file.seek(1.5),
        lambda file: file.read(-2),
        lambda file: file.read("1"),
        lambda file: file.readinto(b"fixed"),
        lambda file: file.write(b"x"),
        lambda file: file.truncate(),
    ]
    if can_go_back:
        calls += [
            lambda file: file.seekable(),
            lambda file: file.rewind(),
            lambda file: file.seek(size),
            lambda file: file.seek(-size, io.SEEK_CUR),
            lambda file: file.seek(9 - size, whence=io.SEEK_END),
        ]
    if dice.random() < 0.03:
        calls = [lambda file: file.read(None), lambda file: file.seek(0, io.SEEK_END)]
    return dice.choice(calls)


def writing_call(dice, table):
    data = table[: dice.randrange(1 << dice.randrange(19))]
    size = len(data)
    calls = COMMON_CALLS + [
        lambda file: file.write(data),
        lambda file: file.write(bytearray(data)),
        lambda file: file.write(array.array("d", data[: size // 8 * 8])),
        lambda file: file.writelines([data, b"\n"]),
        lambda file: file.write("text"),
        lambda file: file.seekable(),
        lambda file: file.flush(zlib.Z_FULL_FLUSH),
        # From Python 3.12, what gzip's seek returns may leave out the bytes in its buffer.
        lambda file: (file.seek(size, io.SEEK_CUR) >= 0, file.tell()),
        lambda file: (file.seek(size) >= 0, file.tell()),
        lambda file: file.seek(0, io.SEEK_END),
        lambda file: file.read(1),
        lambda file: file.peek(1),
        lambda file: file.rewind(),
    ]
    return dice.choice(calls)


def text_call(dice):
    size = dice.randrange(1 << dice.randrange(14))
    text = "".join(dice.choices("a\n\ré€𝄞", k=size))
    calls = [
        lambda file: file.write(text),
        lambda file: file.write(text),
        lambda file: file.read(size),
        lambda file: file.readline(),
        lambda file: file.seek(file.tell()) is not None,
        lambda file: file.tell() if file.writable() else file.seek(0),
        lambda file: (file.flush(), file.encoding, file.seekable(), file.readable()),
    ]
    return dice.choice(calls)


def compare_calls(ours, theirs, next_call):
    for call in [next_call() for _ in range(CALLS)] + CALLS_FROM_CLOSING_ON:
        assert_alike(outcome(call, ours), outcome(call, theirs), f"line {call.__code__.co_firstlineno}")


def in_members(module, parts):
    return b"".join(module.compress(part, 1) for part in parts) + bytes(len(parts) - 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_same_calls_give_the_same_results_as_with_gzip(table, tmp_path, seed):
    dice = random.Random(seed)

    parts = [table[: dice.randrange(1 << dice.randrange(12, 23))] for _ in range(dice.randrange(1, 4))]
    for source in (io.BytesIO, FORWARD_ONLY[seed % len(FORWARD_ONLY)]):
        files = [
            module.GzipFile(fileobj=source(in_members(module, parts)), mode="r") for module in (huff, gzip)
        ]
        can_go_back = source is io.BytesIO
        compare_calls(*files, lambda can_go_back=can_go_back: reading_call(dice, can_go_back))

    paths = {module: tmp_path / module.__name__ for module in (huff, gzip)}

    def open_both(mode, **keywords):
        return [module.open(filename=path, mode=mode, **keywords) for module, path in paths.items()]

    def assert_same_contents():
        ours, theirs = (module.decompress(path.read_bytes()) for module, path in paths.items())
        assert ours == theirs

    for mode in (dice.choice(["x", "xb", "w+"]), dice.choice(["a", "ab", "w", "wb"])):
        files = open_both(mode, compresslevel=dice.randrange(-1, 7))
        compare_calls(*files, lambda: writing_call(dice, table))
        assert_same_contents()

    keywords = {
        "encoding": dice.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32", "latin-1"]),
        "errors": dice.choice([None, "replace"]),
        "newline": dice.choice([None, "", "\r\n"]),
    }
    for mode in ("wt", "rt", "at", "rt"):
        compare_calls(*open_both(mode, **keywords), lambda: text_call(dice))
        assert_same_contents()


def cut_file(module):
    return io.BytesIO(module.compress(random.Random(1).randbytes(9000))[:-20])


def read_twice(file):
    outcome(file.read)
    return file.read()


@pytest.mark.parametrize(
    "use",
    [
        lambda module, path: module.open(path).name,
        lambda module, path: module.open(os.fsencode(path)).name,
        lambda module, path: module.open(open(os.open(path, os.O_RDONLY), "rb")).name,
        lambda module, path: module.GzipFile("label", "rb", 9, open(path, "rb")).name,
        lambda module, path: module.GzipFile(fileobj=open(path, "rb")).read(),
        lambda module, path: module.GzipFile(None, "wb", 1, io.BytesIO(), 0).write(b"abc"),
        lambda module, path: module.GzipFile(),
        lambda module, path: module.GzipFile(path, "rt"),
        lambda module, path: module.open(path, "tr", 9, "ascii").read(),
        lambda module, path: module.open(path, "x"),
        lambda module, path: module.open(path, "z"),
        lambda module, path: module.open(path, "rb", newline=""),
        lambda module, path: module.open(path, "wb", 10),
        lambda module, path: module.open(path.parent),
        lambda module, path: module.open(path.parent / "missing"),
        lambda module, path: module.open(3),
        lambda module, path: os.fstat((_file := module.open(path)).fileno()).st_size == path.stat().st_size,
        lambda module, path: module.open(io.BytesIO()).fileno(),
        lambda module, path: (_file := module.open(path)).fileobj.tell(),
        lambda module, path: module.open(io.BytesIO(b"plain text")).read(),
        lambda module, path: module.open(io.BytesIO(path.read_bytes() + b"junk")).read(),
        lambda module, path: module.open(cut_file(module)).read(),
        lambda module, path: module.open(cut_file(module)).seek(0, io.SEEK_END),
        lambda module, path: module.open(cut_file(module)).seek(99999),
        lambda module, path: read_twice(module.open(cut_file(module))),
        lambda module, path: read_twice(module.open(OnlyRead(cut_file(module).read()))),
        lambda module, path: module.decompress(cut_file(module).read()),
        lambda module, path: module.decompress(b"plain text"),
        lambda module, path: module.decompress(module.compress(data=b"abc", compresslevel=0, mtime=0)),
        lambda module, path: module.compress("text"),
    ],
)
def test_opening_and_errors_are_as_with_gzip(use, tmp_path):
    path, outcomes = tmp_path / "file", []
    for module in (huff, gzip):
        path.write_bytes(module.compress(b"contents"))
        outcomes.append(outcome(use, module, path))
    assert_alike(*outcomes, "")


@pytest.mark.parametrize("module", [huff, gzip])
def test_a_reader_follows_a_file_that_is_being_written(module, tmp_path):
    with module.open(tmp_path / "log", "wb") as writer, module.open(tmp_path / "log") as reader:
        for line in (b"one\n", b"two\n", b"three\n"):
            writer.write(line)
            writer.flush()
            assert reader.readline() == line
            with pytest.raises(EOFError):
                reader.readline()
        writer.close()
        assert reader.read() == b""
        with module.open(tmp_path / "log", "ab") as appender:
            appender.write(b"four\n")
        assert reader.read() == b"four\n"


def test_numpy_and_tarfile_read_from_a_pipe(table):
    saved, grid = io.BytesIO(), numpy.arange(900_000.0)
    numpy.save(saved, grid)
    # The magic number, which numpy reads twice, lies in two frames.
    compressed = huff.compress(saved.getvalue()[:3]) + huff.compress(saved.getvalue()[3:])
    assert numpy.array_equal(numpy.load(huff.open(pipe_with(compressed))), grid)

    archive = io.BytesIO()
    with huff.open(archive, "wb") as file, tarfile.open(fileobj=file, mode="w") as tar:
        for name in "abc":
            member = tarfile.TarInfo(name)
            member.size = len(table)
            tar.addfile(member, io.BytesIO(table))
    with tarfile.open(fileobj=huff.open(pipe_with(archive.getvalue()))) as tar:
        assert [tar.extractfile(member).read() for member in tar if member.name != "b"] == [table, table]


def test_a_pipe_refuses_to_go_far_back_and_then_reads_on(table):
    with huff.open(pipe_with(huff.compress(table))) as file:
        file.seek(3_000_000)
        with pytest.raises(io.UnsupportedOperation):
            file.rewind()
        assert file.read() == table[3_000_000:]


def test_the_module_runs_as_a_command(table, command, tmp_path):
    def run(*arguments, data=b""):
        line = [sys.executable, "-m", "huff_compress", *arguments]
        return subprocess.run(line, input=data, cwd=tmp_path, capture_output=True, check=False)

    data = table[:90_000]
    for flags in ([], ["--fast"], ["--best"]):
        assert run(*flags, data=data).stdout == command(data, *flags)
    assert run("-d", "-", data=command(data)).stdout == data

    (tmp_path / "a").write_bytes(data)
    assert run("a").returncode == 0
    assert (tmp_path / "a").read_bytes() == data
    (tmp_path / "a").write_bytes(b"older")
    assert run("--decompress", "a.huf").returncode == 0
    assert (tmp_path / "a").read_bytes() == data

    (tmp_path / "a.huf").write_bytes(command(data)[:-9])
    for arguments in (["-d", "a.huf"], ["-d", "a"], ["missing"]):
        failed = run(*arguments)
        assert (failed.returncode, failed.stderr.count(b"\n")) == (1, 1)
    assert (tmp_path / "a").read_bytes() == data
    assert sorted(os.listdir(tmp_path)) == ["a", "a.huf"]


@pytest.mark.parametrize("module", [huff, gzip])
def test_the_inner_file_may_be_rewound_before_the_first_read(module, table):
    inner = io.BytesIO()
    inner.write(module.compress(table, 1))
    file = module.GzipFile(fileobj=inner, mode="rb")
    inner.seek(0)
    assert (file.read(), file.seek(0), file.read()) == (table, 0, table)
