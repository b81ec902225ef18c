"""Archives, the layouts of each LMS, and matching people."""

import io
import struct
import tarfile
import zlib

import py7zr
import pytest

from grader import limits
from tests import documents as d
from tests.classes import GOOD, SLIPPED, gradebook, listed, zipped

NAMES = {"Student Żółć/deep/lab.csv": GOOD, "../../Student B/lab.csv": SLIPPED, "Student B/Thumbs.db": "x"}


def tarred(path, files):
    with tarfile.open(path, "w:gz") as archive:
        for name, text in files.items():
            (entry := tarfile.TarInfo(name)).size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return path


def sevened(path, files):
    with py7zr.SevenZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(text, name.replace("../", ""))
    return path


def rarred(path, files):
    """RAR 4 with nothing compressed, as no free program writes one."""

    def block(kind, flags, body):
        rest = struct.pack("<BHH", kind, flags, 7 + len(body)) + body
        return struct.pack("<H", zlib.crc32(rest) & 0xFFFF) + rest

    data = b"Rar!\x1a\x07\x00" + block(0x73, 0, bytes(6))
    for name, text in files.items():
        raw, content = name.encode(), text.encode()
        sizes = struct.pack(
            "<IIBIIBBHI",
            len(content),
            len(content),
            2,
            zlib.crc32(content),
            0x21 << 16,
            20,
            0x30,
            len(raw),
            32,
        )
        data += block(0x74, 0x8200, sizes + raw) + content
    path.write_bytes(data + block(0x7B, 0, b""))
    return path


PACKERS = {"zip": zipped, "tar.gz": tarred, "7z": sevened, "rar": rarred}


def scores(results):
    return {name: result["score"] for name, result in results.items()}


@pytest.mark.parametrize("suffix", PACKERS)
def test_a_class_in_each_kind_of_archive(grade, tmp_path, suffix):
    assert scores(grade(PACKERS[suffix](tmp_path / f"class.{suffix}", NAMES))) == {
        "Student Żółć": 12,
        "Student B": 11.8,
    }
    assert {path.name for path in tmp_path.iterdir()} == {f"class.{suffix}", "out"}


def test_archives_within_archives_under_any_extension(grade, tmp_path):
    files = {}
    for name, suffix in zip("abcd", PACKERS, strict=True):
        packed = PACKERS[suffix](tmp_path / "inner", {"lab.csv": GOOD}).read_bytes()
        files |= {f"{name}.{suffix}": packed, f"{name}2/work.zip": packed, f"{name}3.{suffix}": packed[:40]}
    results = grade(zipped(tmp_path / "class.zip", files))
    assert {name: (r["score"], r["pending"]) for name, r in results.items()} == {
        name + end: (0, 15) if end == "3" else (12, 3) for name in "abcd" for end in ("", "2", "3")
    }


@pytest.mark.parametrize("suffix", PACKERS)
def test_the_limit_holds_for_each_kind(cli, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(GOOD))
    assert cli("check", PACKERS[suffix](tmp_path / f"a.{suffix}", NAMES)).is_refusal(f"a.{suffix}", "4 GB")


def test_a_link_in_a_tar_is_not_followed(cli, tmp_path):
    (tmp_path / "other.csv").write_text(GOOD)
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        link = tarfile.TarInfo("lab.csv")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "other.csv")
        archive.addfile(link)
    assert cli("check", tmp_path / "a.tar").is_refusal("lab.csv", "is a link")


def test_a_password_is_named(cli, tmp_path):
    with py7zr.SevenZipFile(tmp_path / "a.7z", "w", password="x") as archive:
        archive.writestr(GOOD, "lab.csv")
    assert cli("check", tmp_path / "a.7z").is_refusal("password")


def test_typed_text_goes_with_the_same_student_s_files(grade, tmp_path):
    files = {
        "Student A_1_assignsubmission_onlinetext/onlinetext.html": "<p>Task: 1.3</p><p>Variant: 4</p>",
        "Student A_1_assignsubmission_file/lab.csv": GOOD.split("\n", 2)[2],
        "Participant_2_assignsubmission_onlinetext_onlinetext.html": d.as_html(SLIPPED.splitlines()),
    }
    assert scores(grade(zipped(tmp_path / "c.zip", files))) == {"Student A": 12, "Participant": 11.8}


def test_canvas(grade, tmp_path):
    files = {
        "astudent_5501_880123_lab.csv": GOOD,
        "astudent_5501_880124_plot.png": "",
        "bstudent_LATE_5502_880456_lab-1.csv": SLIPPED,
        "late_5503_880457_lab_1_2.csv": GOOD,
    }
    results = grade(zipped(tmp_path / "submissions.zip", files))
    assert {r["student_id"]: r["score"] for r in results.values()} == {"5501": 12, "5502": 11.8, "5503": 12}


def test_names_that_only_resemble_canvas_s(grade, tmp_path):
    names = ("lab_1_3_a", "lab_1_2026_b", "lab_1_2026_c", "lab_2_2027_d")
    assert set(grade(zipped(tmp_path / "c.zip", {f"{name}.csv": GOOD for name in names}))) == set(names)


@pytest.mark.parametrize("top", ["Student Work/Submitted files/", "Submitted files/", "Ingeleverd/", ""])
def test_teams(grade, tmp_path, top):
    files = {
        f"{top}Student A/Lab 1/Version 2/lab.csv": SLIPPED,
        f"{top}Student A/Lab 1/Version 10/lab.csv": GOOD,
        f"{top}Student B/Lab 1/Version 1/lab.csv": SLIPPED,
    }
    if "Submitted" in top:
        files |= {
            f"{top}Student C/Lab 1/lab.csv": GOOD,
            top.replace("Submitted", "Working") + "Student D/Lab 1/a.csv": GOOD,
        }
    results = grade(zipped(tmp_path / "c.zip", files))
    assert scores(results) == {"Student A": 12, "Student B": 11.8} | (
        {"Student C": 12} if "Submitted" in top else {}
    )
    assert "Version 10 was graded" in results["Student A"]["notes"][0]


def test_a_zipped_folder_of_reports(grade, tmp_path):
    files = {f"class/{name}.md": f"```\n{GOOD}```" for name in "ab"}
    assert scores(grade(zipped(tmp_path / "c.zip", files))) == {"a": 12, "b": 12}


def test_a_doubtful_person_is_listed_not_guessed(grade, tmp_path):
    rows = [
        ["Name", "Student number"],
        ["Student A", "100001"],
        ["Student A", "100002"],
        ["Student B", "100003"],
    ]
    files = {
        "Student A/lab.csv": GOOD,
        "100002_lab.csv": SLIPPED,
        "B Student/lab.csv": GOOD,
        "Student X.csv": GOOD,
    }
    grade(zipped(tmp_path / "c.zip", files), "--roster", listed(tmp_path / "roster.csv", rows))
    assert {row["source"]: row["id"] for row in gradebook(tmp_path)} == {
        "100002_lab.csv": "100002",
        "B Student": "100003",
        "Student A": "",
        "Student X.csv": "",
        "nothing handed in": "100001",
    }
    assert "Not matched to anyone on the roster: Student A, Student X.csv" in grade.out


def test_the_work_is_kept_for_the_reviewer(grade, tmp_path):
    grade(
        zipped(
            tmp_path / "c.zip",
            {"a/lab.csv": GOOD, "a/plots/error.png": "plot", "a/data.mat": "x", "b/s.jpg": "scan"},
        )
    )
    kept = {(path.parts[-3], path.name): path.read_text() for path in tmp_path.glob("out/work/*/*/*")}
    assert kept.keys() == {("a", "lab.csv"), ("a", "plots_error.png"), ("b", "s.jpg")}
    assert kept["b", "s.jpg"] == "scan"
