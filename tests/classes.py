"""Classes as an LMS hands them over."""

import csv
import io
import zipfile

from tests import students as s


def _slipped():
    blocks = s.blocks(4)
    blocks[0][8][2] = round(blocks[0][8][2] + 0.01, 6)
    return blocks


# Of 15 points, 3 are for plots and prose. One row of five in a table of one point costs 0.2.
GOOD, SLIPPED = (s.as_csv(s.sheet(4, blocks)) for blocks in (s.blocks(4), _slipped()))


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def gradebook(tmp_path):
    return records(tmp_path / "out/gradebook.csv")


def listed(path, rows, separator=",", encoding="utf-8-sig"):
    csv.writer(out := io.StringIO(), delimiter=separator).writerows(rows)
    path.write_bytes(out.getvalue().encode(encoding))
    return path


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))
