"""Times the reading of tables at two sizes, against a bare csv.reader pass over the same file."""

import csv
import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from ccplanner.files.tables.reading import MOST_ROWS, TableFileError, read_file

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


if __name__ == "__main__":
    main()
