import io

import dask.dataframe
import distributed
import fsspec
import huff_compress as huff
import numpy
import pandas
import pytest


def test_pandas_reads_and_writes_a_table(table, tmp_path):
    path, expected = tmp_path / "t.csv.huf", pandas.read_csv(io.BytesIO(table))
    for mode in ("wb", "wt"):
        with huff.open(path, mode) as file:
            expected.to_csv(file, index=False)
        assert pandas.read_csv(huff.open(path)).equals(expected)


def test_numpy_saves_and_loads_arrays_and_lends_their_bytes(tmp_path):
    path, grid = tmp_path / "a.npy.huf", numpy.arange(900_000.0).reshape(900, 1000)
    for array in (grid, grid.T, grid[::2], grid[:0], grid.astype(">i4"), grid.astype(complex)):
        with huff.open(path, "wb") as file:
            numpy.save(file, array)
        assert numpy.array_equal(numpy.load(huff.open(path)), array)
        assert huff.decompress(huff.compress(array)) == array.tobytes()
        with huff.open(path, "wb") as file:
            assert file.write(array) == array.nbytes
    dates = numpy.arange(9).astype("datetime64[s]")
    assert huff.decompress(huff.compress(dates)) == dates.tobytes()


def test_one_call_lets_dask_spread_a_folder_over_two_workers(table, tmp_path, registered):
    expected = pandas.read_csv(io.BytesIO(table), nrows=9000)
    with distributed.Client(n_workers=2, threads_per_worker=1, dashboard_address=None):
        for part in range(4):
            with fsspec.open(tmp_path / f"{part}.csv.huf", "wt", compression="infer") as file:
                expected.to_csv(file, index=False)
        assert huff.decompress((tmp_path / "0.csv.huf").read_bytes()).startswith(b"id,colour")
        for compression in ("huff", "infer"):
            frame = dask.dataframe.read_csv(tmp_path / "*.csv.huf", blocksize=None, compression=compression)
            assert frame.npartitions == 4
            assert frame.amount.sum().compute() == 4 * expected.amount.sum()


def test_arrays_of_objects_are_refused_since_their_bytes_are_pointers():
    objects = numpy.array(["a", 1, 2.0, None], object)
    strings = pandas.Series(["a", "b"]).to_numpy()
    for array in (objects, objects[::2], strings, numpy.zeros(2, [("a", "i4"), ("b", "O")])):
        for call in (
            huff.compress,
            huff.decompress,
            huff.open(io.BytesIO(), "wb").write,
            huff.open(io.BytesIO(huff.compress(bytes(99)))).readinto,
            lambda array: huff.Dictionary.train([array] * 9),
        ):
            with pytest.raises(TypeError, match="pointers"):
                call(array)
    named_with_an_o = numpy.zeros(2, [("O", "i4")])
    assert huff.decompress(huff.compress(named_with_an_o)) == bytes(8)
