import io
import os
import random
import subprocess
import sys

import huff_compress as huff
import pytest


def test_binary_and_text_files_have_the_commands_bytes(table, command, tmp_path):
    path = tmp_path / "t.huf"
    for data in (table, table[:900].decode(errors="ignore").encode(), b""):
        with huff.open(path, "wb") as file:
            assert file.write(data) == file.tell() == len(data)
        assert path.read_bytes() == command(data)
        with huff.open(str(path), "wt", encoding="utf-8") as file:
            file.writelines(data.decode().splitlines(keepends=True))
        assert path.read_bytes() == command(data)
        with huff.open(path) as file:
            assert file.read() == data


def test_appending_adds_to_a_file_and_x_refuses_one(tmp_path):
    path = tmp_path / "t.huf"
    for mode, line in (("xt", "één\n"), ("at", "twee\n")):
        with huff.open(path, mode, encoding="latin-1") as file:
            file.write(line)
    with huff.open(path, "ab") as file:
        file.write(b"drie")
    with huff.open(path, "rt", encoding="latin-1") as file:
        assert list(file) == ["één\n", "twee\n", "drie"]
    with pytest.raises(FileExistsError):
        huff.open(path, "x")


@pytest.mark.parametrize("long", [False, True])
def test_any_mix_of_reads_and_seeks_agrees_with_the_original(table, long):
    inner = io.BytesIO(b"before" + huff.compress(2 * table, long=long))
    inner.seek(6)
    dice, expected = random.Random(2), io.BytesIO(2 * table)
    with huff.open(inner) as file:
        for _ in range(150):
            size = dice.randrange(1 << dice.randrange(22))
            moves = [(size * 9,), (size, io.SEEK_CUR), (-size, io.SEEK_END)]
            name, arguments = dice.choice([("read", (size,)), ("readline", ()), ("seek", dice.choice(moves))])
            result = getattr(expected, name)(*arguments)
            if name == "seek":
                result = expected.seek(min(result, 2 * len(table)))
            assert getattr(file, name)(*arguments) == result
            ours, theirs = bytearray(99), bytearray(99)
            assert (file.readinto(ours), ours) == (expected.readinto(theirs), theirs)
            assert file.tell() == expected.tell()
    assert not inner.closed


def test_what_is_flushed_into_a_pipe_can_be_read_at_once():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb") as sink:
        reader, writer = huff.open(source), huff.open(sink, "wb")
        for line in (b"one\n", b"two\n"):
            writer.write(line)
            writer.flush()
            assert reader.readline() == line
        writer.close()
        assert not reader.seekable()


def test_damage_raises_at_every_read_and_no_wrong_byte_comes_before(table):
    compressed = huff.compress(table)
    for damaged in (compressed[:-900], compressed[:-900] + b"?" + compressed[-899:]):
        file, good = huff.open(io.BytesIO(damaged)), b""
        for _ in range(2):
            with pytest.raises(huff.BadHuffFile):
                while piece := file.read1():
                    good += piece
        assert good and table.startswith(good)
    with pytest.raises(huff.BadHuffFile, match="limit"):
        huff.open(io.BytesIO(compressed), max_size=100).read()


def test_what_the_inner_file_raises_comes_out():
    class Failing:
        def read(self, _):
            raise LookupError

        write = read

    with pytest.raises(LookupError):
        huff.open(Failing()).read()
    with pytest.raises(LookupError):
        huff.open(Failing(), "w").close()


def test_wrong_use_raises_what_gzip_raises_and_truncates_nothing(tmp_path):
    path = tmp_path / "t.huf"
    path.write_bytes(huff.compress(b"kept"))
    for mode, keywords in (("rw", {}), ("wbt", {}), ("wb", {"encoding": "ascii"}), ("w", {"level": 0})):
        with pytest.raises(ValueError):
            huff.open(path, mode, **keywords)
    with pytest.raises(TypeError):
        huff.open(7)
    with huff.open(path) as file:
        with pytest.raises(OSError):
            file.write(b"")
        assert file.read() == b"kept"
    with pytest.raises(ValueError):
        file.read()


def test_a_file_that_is_left_open_is_finished_when_python_ends(tmp_path):
    script = "import huff_compress; file = huff_compress.open('t.huf', 'wt'); file.write('kept')"
    ended = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=False)
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert huff.decompress((tmp_path / "t.huf").read_bytes()) == b"kept"
