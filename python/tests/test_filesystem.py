"""The file system huff://, with the real packages that use it."""

import io
import os
import pickle
import random
import shutil
import subprocess
import sys

import dask.dataframe
import distributed
import duckdb
import fsspec
import huff_compress as huff
import pandas
import pyarrow.csv
import pyarrow.dataset
import pyarrow.fs
import pytest


@pytest.fixture
def frame(table):
    return pandas.read_csv(io.BytesIO(table))


@pytest.fixture(autouse=True)
def table_file(table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "t.csv.huf"
    path.write_bytes(huff.compress(table))
    return path


def test_pandas_reads_and_writes_with_no_import_of_ours(table, tmp_path):
    script = "import pandas; pandas.read_csv('huff://t.csv.huf').to_csv('huff://new/u.csv.huf', index=False)"
    (tmp_path / "new").mkdir()
    subprocess.run([sys.executable, "-c", script], check=True)
    assert huff.decompress((tmp_path / "new/u.csv.huf").read_bytes()) == table


def test_a_file_has_the_size_and_ranges_of_its_contents(table, table_file):
    fs, dice = pickle.loads(pickle.dumps(fsspec.filesystem("huff"))), random.Random(1)
    for path in ("t.csv.huf", "huff://t.csv.huf", f"huff://{table_file}"):
        assert fs.size(path) == fs.open(path).size == len(table)
    for _ in range(20):
        start, end = sorted(dice.randrange(len(table) + 900_000) for _ in "ab")
        assert fs.cat_file("t.csv.huf", start, end) == table[start:end]
    assert fs.cat_file("t.csv.huf", -900, -9) == table[-900:-9]
    with pytest.raises(FileNotFoundError):
        fs.info("missing.huf")


def test_a_listing_has_the_sizes_of_the_contents(table, tmp_path):
    fs = fsspec.filesystem("huff")
    (tmp_path / "plain").write_bytes(b"not compressed")
    sizes = {entry["name"]: entry["size"] for entry in fs.ls(str(tmp_path))}
    assert sizes == {f"{tmp_path}/t.csv.huf": len(table), f"{tmp_path}/plain": None}
    assert fs.glob("*.huf") == ["t.csv.huf"]


def test_keywords_reach_the_file(table, command, tmp_path):
    fsspec.filesystem("huff", level=2).pipe_file("u.huf", table)
    assert (tmp_path / "u.huf").read_bytes() == command(table, "-2")
    with pytest.raises(huff.BadHuffFile, match="limit"):
        pandas.read_csv("huff://t.csv.huf", storage_options={"max_size": 9})


@pytest.mark.parametrize(
    "url",
    [
        "huff://x.csv.huf::memory://folder/x.csv.huf",
        "huff://x.csv::memory://folder/x.csv.huf",
        "huff://::memory://folder/x.csv.huf",
        "huff://x.csv.huf::memory://folder",
        "huff://folder/x.csv.huf::memory://",
    ],
)
def test_it_chains_over_another_file_system(table, frame, url):
    memory = fsspec.filesystem("memory")
    memory.store.clear()
    frame.to_csv(url, index=False)
    assert huff.decompress(memory.cat_file("folder/x.csv.huf")) == table
    assert pandas.read_csv(url).equals(frame)
    parts = dask.dataframe.read_csv(url, blocksize="1MB")
    assert parts.npartitions > 5
    assert parts.amount.sum().compute(scheduler="threads") == frame.amount.sum()


def test_dask_writes_and_reads_parts_in_a_chained_folder(frame):
    parts = dask.dataframe.from_pandas(frame, npartitions=3)
    parts.to_csv("huff://*.csv.huf::memory://parts", index=False)
    read = dask.dataframe.read_csv("huff://*.csv.huf::memory://parts")
    assert (read.npartitions, read.amount.sum().compute()) == (3, frame.amount.sum())
    with pytest.raises(ValueError, match="cannot hold"):
        parts.to_csv("huff://*.csv.huf::memory://one.csv.huf")


def test_two_workers_share_one_file_and_each_decodes_only_its_own_blocks(table, frame, table_file):
    header, rows = table.split(b"\n", 1)
    compressed = bytearray(huff.compress(header + b"\n" + 4 * rows))
    table_file.write_bytes(compressed)
    with distributed.Client(n_workers=2, threads_per_worker=1, dashboard_address=None):
        parts = dask.dataframe.read_csv("huff://t.csv.huf", blocksize="3MB")
        assert parts.npartitions >= 8
        assert parts.amount.sum().compute() == 4 * frame.amount.sum()
        first, last = (parts.partitions[index].compute() for index in (0, -1))

        # With a block in the middle damaged, only the parts that lie in it fail.
        compressed[len(compressed) // 2] ^= 1
        table_file.write_bytes(compressed)
        parts = dask.dataframe.read_csv("huff://t.csv.huf", blocksize="3MB")
        assert parts.partitions[0].compute().equals(first)
        assert parts.partitions[-1].compute().equals(last)
        with pytest.raises(huff.BadHuffFile):
            parts.amount.sum().compute()


def test_duckdb_reads_and_writes(table, frame, tmp_path):
    connection = duckdb.connect()
    connection.register_filesystem(fsspec.filesystem("huff"))
    for url in ("huff://t.csv.huf", f"huff://{tmp_path}/*.csv.huf"):
        assert connection.sql(f"SELECT sum(amount) FROM read_csv('{url}')").fetchall() == [
            (frame.amount.sum(),)
        ]
    for _ in ("new", "replacing"):
        connection.sql("COPY (FROM read_csv('huff://t.csv.huf')) TO 'huff://u.csv.huf' (FORMAT csv)")
        assert huff.decompress((tmp_path / "u.csv.huf").read_bytes()) == table
    assert sorted(os.listdir(tmp_path)) == ["t.csv.huf", "u.csv.huf"]


def test_pyarrow_reads_through_its_handler(frame, tmp_path):
    fs = pyarrow.fs.PyFileSystem(pyarrow.fs.FSSpecHandler(fsspec.filesystem("huff")))
    with fs.open_input_stream("t.csv.huf") as stream:
        assert pyarrow.csv.read_csv(stream)["amount"].to_pylist() == list(frame.amount)
    for source in ("t.csv.huf", str(tmp_path)):
        assert pyarrow.dataset.dataset(source, format="csv", filesystem=fs).count_rows() == len(frame)


def test_it_works_beside_register_fsspec(table, frame, registered):
    with (
        fsspec.open("huff://t.csv.huf", compression="infer") as source,
        fsspec.open("huff://u.huf", "wb", compression="infer") as target,
    ):
        target.write(source.read())
    assert huff.open("u.huf").read() == table
    parts = dask.dataframe.read_csv("huff://t.csv.huf", blocksize="1MB", compression=None)
    assert parts.npartitions > 5
    assert parts.amount.sum().compute() == frame.amount.sum()


def test_a_list_of_chained_urls_is_refused_rather_than_read_from_its_first_file():
    urls = [f"huff://{name}.huf::memory://{name}.huf" for name in "ab"]
    for url in urls:
        with fsspec.open(url, "wb") as file:
            file.write(b"x\n1\n")
    with pytest.raises(ValueError, match="cannot hold"):
        dask.dataframe.read_csv(urls)


def test_mistakes_leave_a_file_as_it_was(table, tmp_path):
    fs = fsspec.filesystem("huff")
    for copy in (fs.get, fs.put):
        with pytest.raises(shutil.SameFileError):
            copy("t.csv.huf", "t.csv.huf")
    with pytest.raises(ValueError):
        fs.open("t.csv.huf", "wb", level=99)
    assert fs.cat_file("t.csv.huf") == table


def test_files_and_folders_are_copied_fetched_and_removed(table, tmp_path):
    fs = fsspec.filesystem("huff")
    fs.makedirs("folder/inner")
    fs.copy("t.csv.huf", "folder/inner/u.huf")
    fs.get("folder/inner/u.huf", "plain.csv")
    fs.put("plain.csv", "folder/v.huf")
    assert (tmp_path / "plain.csv").read_bytes() == fs.cat_file("folder/v.huf") == table
    fs.rm("folder", recursive=True)
    assert sorted(os.listdir(tmp_path)) == ["plain.csv", "t.csv.huf"]
