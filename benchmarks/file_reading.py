"""Time and peak memory to read a year of five-minute load, and ten times that."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

from formats.files import Upload
from formats.series import read_series

# Ten years of these fit in the 1,048,576 rows of a sheet only at 364 days a year.
YEAR = 364 * 288
FIRST = datetime.fromisoformat("2015-01-01")
STEP = timedelta(minutes=5)


def load_mw(period: int) -> float:
    return 10_000 + period * 259 % 3001 + 0.25


def write_csv(path: Path, periods: int) -> None:
    with path.open("w") as file:
        file.write("Time,Load (MW)\n")
        file.writelines(f"{FIRST + at * STEP},{load_mw(at)}\n" for at in range(periods))


def write_values(path: Path, periods: int) -> None:
    path.write_text("Load (MW)\n" + "".join(f"{load_mw(at)}\n" for at in range(periods)))


def write_xlsx(path: Path, periods: int) -> None:
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Time", "Load (MW)"])
        for at in range(periods):
            sheet.write_datetime(at + 1, 0, FIRST + at * STEP)
            sheet.write_number(at + 1, 1, load_mw(at))


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(path: Path, periods: int) -> tuple[float, float]:
    """Processor seconds, and the growth of peak memory, in a process of its own."""
    before, started = peak_mb(), time.process_time()
    reading = read_series(Upload(path.read_bytes()), in_mw=True)
    cost = time.process_time() - started, peak_mb() - before
    if reading.value != [load_mw(at) for at in range(periods)]:
        raise SystemExit(f"{path.name} was misread")
    return cost


def main() -> None:
    with TemporaryDirectory() as folder:
        for kind, write in (("csv", write_csv), ("bare", write_values), ("xlsx", write_xlsx)):
            costs = []
            for periods in (YEAR, 10 * YEAR):
                path = Path(folder, f"load.{kind}")
                write(path, periods)
                with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
                    seconds, memory_mb = pool.submit(measure, path, periods).result()
                costs.append((seconds, memory_mb))
                print(
                    f"{kind:4} {periods:9,} rows {seconds:6.2f} s {memory_mb:6.0f} MB", flush=True
                )
            time_ratio, memory_ratio = (large / small for small, large in zip(*costs, strict=True))
            print(
                f"{kind:4} ten times the rows: {time_ratio:.1f}x time, {memory_ratio:.1f}x memory"
            )


if __name__ == "__main__":
    main()
