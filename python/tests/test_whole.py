import array
import mmap
import pickle
import random
import signal
import struct
import subprocess
import sys
import threading
import time
import tracemalloc
import zlib

import huff_compress as huff
import pytest


@pytest.mark.parametrize("level", range(1, 10))
def test_every_level_writes_the_commands_bytes(table, command, level):
    for data in (b"", b"a", table[:200_000]):
        compressed = huff.compress(data, level)
        assert compressed == command(data, f"-{level}")
        assert huff.decompress(compressed) == data


def test_threads_and_long_write_the_commands_bytes(table, command):
    assert huff.compress(table, threads=1) == huff.compress(table, threads=3) == command(table)
    for long, flag in ((True, "--long"), (24, "--long=24"), (10 << 20, "--long=10M")):
        compressed = huff.compress(2 * table, long=long)
        assert compressed == command(2 * table, flag)
        assert huff.decompress(compressed, threads=2) == 2 * table


def test_a_dictionary_is_the_commands_and_is_needed_to_read(table, command, tmp_path):
    lines = table.splitlines(keepends=True)
    dictionary = pickle.loads(pickle.dumps(huff.Dictionary.train(lines[:900])))
    assert bytes(dictionary) == command(b"".join(lines[:900]), "train", "--lines", "-o", "-")
    (tmp_path / "a.dict").write_bytes(bytes(dictionary))
    compressed = huff.compress(lines[999], dictionary=dictionary)
    assert compressed == command(lines[999], "-D", tmp_path / "a.dict")
    assert huff.decompress(compressed, dictionary=bytes(dictionary)) == lines[999]
    with pytest.raises(huff.BadHuffFile, match="missing dictionary"):
        huff.decompress(compressed)


def test_any_kind_of_buffer_is_taken():
    data = bytes(range(256)) * 8
    with mmap.mmap(-1, len(data)) as mapped:
        mapped.write(data)
        strided = memoryview(bytes(byte for byte in data for _ in "ab"))[::2]
        for buffer in (bytearray(data), array.array("d", data), mapped, strided):
            assert huff.compress(buffer) == huff.compress(data)


def test_a_buffer_is_not_copied_and_is_free_again_afterwards(table):
    compressed = bytearray(huff.compress(random.Random(1).randbytes(len(table))))
    tracemalloc.start()
    huff.decompress(compressed)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1.1 * len(table)
    compressed.clear()


def test_a_changed_or_missing_byte_raises_an_os_error(table):
    compressed = huff.compress(table[:3000])
    for at in range(len(compressed)):
        for damaged in (
            compressed[:at],
            compressed[:at] + bytes([compressed[at] ^ 1]) + compressed[at + 1 :],
        ):
            with pytest.raises(huff.BadHuffFile):
                huff.decompress(damaged)
    assert issubclass(huff.BadHuffFile, OSError)


def test_a_forged_length_of_terabytes_is_an_exception():
    header = b"\xb2\x00\x80\x80\x80\x08\x00" + bytes(4)
    frame = b"\xc8UF\x01" + header + struct.pack("<H", zlib.crc32(header) & 0xFFFF)
    with pytest.raises((huff.BadHuffFile, MemoryError)):
        huff.decompress(frame * 200_000)


def test_max_size_is_the_most_that_comes_out():
    compressed = huff.compress(bytes(5000))
    assert huff.decompress(compressed, max_size=5000) == bytes(5000)
    with pytest.raises(huff.BadHuffFile, match="limit of 4999"):
        huff.decompress(compressed, max_size=4999)


@pytest.mark.parametrize(
    "keywords",
    [{"level": 0}, {"level": 10}, {"threads": -1}, {"long": 1 << 40}, {"long": True, "dictionary": b""}],
)
def test_a_keyword_out_of_range_is_a_value_error(keywords):
    with pytest.raises(ValueError):
        huff.compress(b"", **keywords)


def test_other_threads_run_during_a_call(table):
    steps = []
    worker = threading.Thread(target=huff.compress, args=(table[:900_000], 8))
    interval = sys.getswitchinterval()
    # The worker then gives up the GIL only of its own accord.
    sys.setswitchinterval(1000)
    try:
        worker.start()
        while worker.is_alive():
            steps.append(time.sleep(0.001))
    finally:
        sys.setswitchinterval(interval)
    assert steps


@pytest.mark.parametrize(
    "call", ["huff.compress(data, 8, threads=1)", "huff.open(os.devnull, 'w', 7).write(data)"]
)
def test_ctrl_c_stops_a_call_on_gigabytes(call):
    script = f"""if True:
        import mmap, os, signal, huff_compress as huff
        signal.signal(signal.SIGINT, signal.default_int_handler)
        data = mmap.mmap(-1, 2 << 30, prot=mmap.PROT_READ, flags=mmap.MAP_PRIVATE)
        try:
            print(flush=True)
            {call}
        except KeyboardInterrupt:
            raise SystemExit(42)"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
        assert child.wait() == 42
