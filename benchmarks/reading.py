"""Times the reading of tables at two sizes, against a bare csv.reader pass or the same people as CSV."""

import csv
import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from ccplanner.files.tables.reading import MOST_ROWS, TableFileError, read_file
from tests.files import making

SIZES = 100_000, 1_000_000
SHAPES: dict[str, tuple[str, Callable[[int], str]]] = {
    "20 strata": ("id,case,exposed,stratum", lambda n: f"{n},{int(n % 3 == 0)},{int(n % 7 < 2)},group {n % 20}"),
    "matched pairs": ("id,case,exposed,set", lambda n: f"{n},{n % 2},{int(n % 7 < 2)},{n // 2}"),
}


def write(path: Path, shape: str, rows: int) -> None:
    header, line = SHAPES[shape]
    with path.open("w") as stream:
        stream.write(header + "\n")
        stream.writelines(line(n) + "\n" for n in range(rows))


def bare(path: Path) -> None:
    with path.open(newline="") as stream:
        for _ in csv.reader(stream):
            pass


def refuse(path: Path) -> None:
    with suppress(TableFileError):
        read_file(path)


def measure(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds and peak megabytes, from separate runs because tracing slows the work."""
    seconds = min(timeit.repeat(work, number=1, repeat=3))
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def quickest(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=2))


def other_formats(folder: Path) -> None:
    for form in making.FORMATS:
        times = []
        # An .xls sheet ends at row 65,536.
        for size in 5_000, 50_000:
            rows = [["id", "case", "exposed"], *([n, int(n % 3 == 0), int(n % 7 < 2)] for n in range(size))]
            times.append(quickest(partial(read_file, making.table(folder, form, rows))))
        text = quickest(partial(read_file, making.table(folder, "csv", rows)))
        print(
            f"{form}, 50,000 rows: {times[1]:.2f} s ({times[1] / text:.1f} × CSV); "
            f"10 × the rows: {times[1] / times[0]:.1f} × the time"
        )


def awkward_workbooks(folder: Path) -> None:
    rows = [["case", "exposed"], *([n % 2, int(n % 7 < 2)] for n in range(1000))]
    plain = quickest(partial(read_file, making.table(folder, "xlsx", rows)))
    for name, cells in ("to its last column", [f"XFD{n}" for n in range(1, 1002)]), ("in its last row", ["A1048576"]):
        seconds = quickest(partial(read_file, making.xlsx(folder, rows, coloured=cells)))
        print(f"A workbook styled {name}: {seconds / plain:.1f} × a plain one (target 2)")
    path = making.ods(folder, making.ods_row(rows[0]) + making.ods_row(rows[1], 't:number-rows-repeated="999999999"'))
    print(f"A billion repeated rows in .ods: refused in {quickest(partial(refuse, path)) / plain:.2f} × a plain one")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "people.csv"
        for shape in SHAPES:
            results = []
            for rows in SIZES:
                write(path, shape, rows)
                seconds, peak = measure(partial(read_file, path))
                bare_seconds, bare_peak = measure(partial(bare, path))
                results.append((seconds, peak))
                print(
                    f"{shape}, {rows:,} rows: {seconds:.2f} s ({seconds / bare_seconds:.1f} × csv.reader), "
                    f"{peak:.1f} MB ({peak / bare_peak:.0f} × csv.reader)"
                )
            time, memory = (large / small for small, large in zip(*results, strict=True))
            print(f"{shape}, 10 × the rows: {time:.1f} × the time, {memory:.1f} × the memory")
        write(path, "20 strata", MOST_ROWS + 1)
        print(f"One row past the limit: refused in {measure(partial(refuse, path))[0]:.2f} s")
        other_formats(Path(folder))
        awkward_workbooks(Path(folder))


if __name__ == "__main__":
    main()
