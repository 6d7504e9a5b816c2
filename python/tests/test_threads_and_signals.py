"""Each case runs in a process of its own, since the fault would be to hang or to abort."""

import subprocess
import sys
import textwrap

import pytest

# This only ends a process that hangs.
TIMEOUT_SECONDS = 120

PRELUDE = """
import io, os, random, signal, sys, threading, time
import huff_compress as huff
data = random.Random(1).randbytes(4 << 20).hex().encode()

def interrupt(*_):
    raise KeyboardInterrupt

def soon(handler, seconds=0.3):
    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, seconds)

def in_child(work):
    if os.fork() == 0:
        os._exit(0 if work() else 1)
    assert os.wait()[1] == 0
"""


@pytest.fixture
def run(tmp_path):
    def run_script(script):
        line = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", PRELUDE + textwrap.dedent(script)]
        ended = subprocess.run(line, cwd=tmp_path, capture_output=True, timeout=TIMEOUT_SECONDS, check=False)
        assert (ended.returncode, ended.stderr.decode()) == (0, "")

    return run_script


@pytest.mark.parametrize("call", ["writer.write(data)", "reader.read()", "reader.seek(len(data) // 2)"])
def test_python_may_end_while_a_daemon_thread_is_in_a_slow_file(run, call):
    run(f"""
        entered = threading.Event()
        class Slow(io.BytesIO):
            def read(self, _):
                entered.set()
                while True:
                    time.sleep(0.001)
            write = read
        class SlowExit:
            def __del__(self, sleep=time.sleep):
                sleep(0.1)
        writer, reader = huff.open(Slow(), "wb", 1), huff.open(Slow())
        threading.Thread(target=lambda: {call}, daemon=True).start()
        entered.wait()
        sys.slow_exit = SlowExit()
    """)


def test_closing_from_another_thread_keeps_whole_writes_and_refuses_later_ones(run):
    run("""
        entered, writes = threading.Event(), []
        class Slow(io.BytesIO):
            def write(self, block):
                entered.set()
                time.sleep(0.001)
                return super().write(block)
        def write_on():
            try:
                while True:
                    writes.append(file.write(data))
            except ValueError:
                pass
        inner = Slow()
        file = huff.open(inner, "wb", 1)
        thread = threading.Thread(target=write_on)
        thread.start()
        entered.wait()
        file.close()
        thread.join()
        assert writes and huff.decompress(inner.getvalue()) == data * len(writes)
    """)


def test_threads_that_share_a_file_get_whole_lines(run):
    run("""
        lines = [b"%d\\n" % number for number in range(200_000)]
        def share(work):
            threads = [threading.Thread(target=work, args=(part,)) for part in range(4)]
            [thread.start() for thread in threads], [thread.join() for thread in threads]
        with huff.open("t.huf", "wb") as file:
            share(lambda part: file.writelines(lines[part::4]))
        read = []
        with huff.open("t.huf") as file:
            share(lambda _: read.extend(list(file)))
        assert sorted(read) == sorted(lines)
    """)


def test_a_handler_that_closes_a_file_that_waits_on_a_pipe_gets_an_error(run):
    run("""
        _, writing = os.pipe()
        class Announcing(io.FileIO):
            def write(self, block):
                soon(lambda *_: file.close())
                return super().write(block)
        try:
            with huff.open(Announcing(writing, "w"), "wb", 1) as file:
                file.write(data)
        except RuntimeError as error:
            assert "reentrant" in str(error) and file.closed
        else:
            assert False
    """)


@pytest.mark.parametrize("handler", ["interrupt", "lambda *_: file.close()"])
def test_a_signal_during_writes_to_a_path_leaves_an_intact_start(run, handler):
    run(f"""
        for round in range(10):
            try:
                with huff.open("t.huf", "wb", 1) as file:
                    soon({handler}, 0.002 + round / 1000)
                    while True:
                        file.write(data)
            except (KeyboardInterrupt, ValueError):
                pass
            with huff.open("t.huf") as file:
                while part := file.read(len(data)):
                    assert data.startswith(part)
    """)


@pytest.mark.parametrize(
    "call", ["read()", "read(len(data))", "readline()", "readinto(bytearray(len(data)))"]
)
def test_ctrl_c_in_a_read_on_a_pipe_loses_nothing(run, call):
    run(f"""
        reading, writing = os.pipe()
        compressed, interrupted = huff.compress(data, 1), threading.Event()
        signal.signal(signal.SIGINT, interrupt)
        def feed():
            with open(writing, "wb") as sink:
                sink.write(compressed[: len(compressed) // 2])
                time.sleep(0.5)
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
                interrupted.wait()
                sink.write(compressed[len(compressed) // 2 :])
        threading.Thread(target=feed, daemon=True).start()
        file = huff.open(open(reading, "rb"))
        try:
            file.{call}
        except KeyboardInterrupt:
            interrupted.set()
        assert file.tell() == 0 and file.read() == data
    """)


@pytest.mark.parametrize("source", ["io.BytesIO(compressed)", "OnlyRead()"])
def test_parent_and_forked_child_both_read_on(run, source):
    run(f"""
        compressed = huff.compress(data * 3, 4)
        class OnlyRead:
            read = io.BytesIO(compressed).read
        file = huff.open({source}, threads=3)
        assert file.read(len(data)) == data
        in_child(lambda: file.read() == data * 2)
        assert file.read() == data * 2
    """)


def test_parent_and_forked_child_both_write_on(run):
    run("""
        inner = io.BytesIO()
        file = huff.open(inner, "wb", 4, threads=3)
        file.write(data)
        def write_on():
            with file:
                file.write(data)
            return inner.getvalue() == huff.compress(data * 2, 4)
        in_child(write_on)
        assert write_on()
    """)


def test_a_forked_child_is_told_that_another_thread_had_the_file(run):
    run("""
        entered = threading.Event()
        class Stuck:
            def read(self, _):
                entered.set()
                threading.Event().wait()
        file = huff.open(Stuck())
        threading.Thread(target=file.read, daemon=True).start()
        entered.wait()
        def is_refused():
            try:
                file.read()
            except RuntimeError:
                return True
        in_child(is_refused)
    """)


def test_one_signal_ends_a_write_to_a_full_named_pipe(run):
    run("""
        os.mkfifo("pipe")
        reading = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
        file = huff.open("pipe", "wb", 1)
        soon(interrupt, 1)
        try:
            file.write(data)
        except KeyboardInterrupt:
            os._exit(0)
        assert False
    """)


def test_a_handler_that_closes_a_reader_that_waits_on_a_pipe_ends_the_read(run):
    run("""
        file = huff.open(open(os.pipe()[0], "rb"))
        soon(lambda *_: file.close())
        try:
            file.read()
        except RuntimeError:
            assert file.closed
        else:
            assert False
    """)
