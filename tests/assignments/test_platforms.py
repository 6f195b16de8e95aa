"""The platforms' archives and class lists, without running a notebook."""

import pytest
from assignments.platforms import (
    COLUMN,
    canvas_rows,
    moodle_rows,
    read_rows,
    write_rows,
    zipped,
)
from grading import download, marks, sheet
from grading.collecting import Student
from grading.folder import Record
from grading.report import Result

NAMES = {"007": "Núñez, José", "12": "=HYPERLINK(1)"}


def hand_ins(tmp_path, files):
    (path := tmp_path / "download.zip").write_bytes(zipped(files))
    with download.opened(path) as (found, strays):
        return [(h, [file.name for file in h.files()]) for h in found], strays


@pytest.mark.parametrize(
    ("path", "who", "name"),
    [
        (
            "liann_041_9_Copy_of_hw1.ipynb",
            ("Canvas", "041", False),
            "Copy_of_hw1.ipynb",
        ),
        ("liann_LATE_41_9_hw_1_2_x.ipynb", ("Canvas", "41", True), "hw_1_2_x.ipynb"),
        ("slate_41_9_LATE.ipynb", ("Canvas", "41", False), "LATE.ipynb"),
        ("2024_41_9_a.ipynb", ("Canvas", "41", False), "a.ipynb"),
        ("de_la_cruzé_41_9_a.ipynb", ("Canvas", "41", False), "a.ipynb"),
        ("unpacked/_41_9_a.ipynb", ("Canvas", "41", False), "a.ipynb"),
        ("li_41_link.html", ("Canvas", "41", False), "li_41_link.html"),
        ("LATE_anon_7Bx2k_9_a.ipynb", ("Canvas", "7Bx2k", True), "a.ipynb"),
        (
            "Zoë A_B_5_assignsubmission_file/x/a.ipynb",
            ("Moodle", "5", False),
            "a.ipynb",
        ),
        (
            "Participant_5_assignsubmission_file_/a.ipynb",
            ("Moodle", "5", False),
            "a.ipynb",
        ),
        (
            "Li_5_assignsubmission_file_a_1_2_b.pdf",
            ("Moodle", "5", False),
            "a_1_2_b.pdf",
        ),
        ("Li_5_assignsubmission_file/../../../up.py", ("Moodle", "5", False), "up.py"),
        (
            "Li_5_assignsubmission_file/..\\..\\c:up.py",
            ("Moodle", "5", False),
            "c_up.py",
        ),
        ("ada_1-juice-filling.ipynb", ("", "ada", False), "1-juice-filling.ipynb"),
    ],
)
def test_a_files_name_says_whose_it_is(tmp_path, path, who, name):
    [(hand_in, names)], strays = hand_ins(
        tmp_path, {path: "", f"__MACOSX/._{path}": ""}
    )
    assert ((hand_in.platform, hand_in.id, hand_in.late), names) == (who, [name])
    assert not strays


def test_zips_are_opened_however_they_are_nested(tmp_path):
    inner = {"w/a.ipynb": "", "w/.ipynb_checkpoints/a.ipynb": "", "v/a.ipynb": ""}
    files = {"li_1_2_w.zip": zipped({"w.zip": zipped(inner)}), "../notes.txt": ""}
    [(_, names)], strays = hand_ins(tmp_path, {"submissions.zip": zipped(files)})
    assert (names, strays) == (["a.ipynb", "1-a.ipynb"], ["../notes.txt"])


def test_a_download_that_the_browser_unpacked_is_read_too(tmp_path):
    (tmp_path / "li_1_2_a.ipynb").write_text("text")
    with download.opened(tmp_path) as ([hand_in], _):
        assert [file.data for file in hand_in.files()] == [b"text"]


def test_sizes_are_limited_once_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "MOST_FOR_A_CLASS", 2 * download.MB)
    monkeypatch.setattr(download, "MOST_FOR_A_STUDENT", download.MB)
    zeros = bytes(3 * download.MB)
    with pytest.raises(ValueError, match="unpacks to 3 MB, and the limit is 2 MB"):
        hand_ins(tmp_path, {"li_1_2_a.ipynb": zeros})
    with pytest.raises(ValueError, match="they unpack to more than 1 MB"):
        hand_ins(tmp_path, {"li_1_2_a.zip": zipped({"a.ipynb": zeros})})


@pytest.mark.parametrize(
    "saved", [("utf-8", ","), ("utf-8-sig", ";"), ("cp1252", ";"), ("utf-16", "\t")]
)
def test_canvas_gets_back_one_column_and_its_own_identifiers(tmp_path, saved):
    path = write_rows(tmp_path / "book.csv", canvas_rows(NAMES), *saved)
    sheet.read(path, "Homework one").write(tmp_path / "out.csv")
    assert read_rows(tmp_path / "out.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", COLUMN],
        ["", "", "", "", "", "Manual Posting"],
        ["    Points Possible", "", "", "", "", "20.00"],
        ["Núñez, José", "007", "00007", "u007", "A", ""],
        ["'=HYPERLINK(1)", "12", "0012", "u12", "A", ""],
    ]


def test_moodles_worksheet_is_read_in_another_language_without_names(tmp_path):
    rows = [
        ["ID", "Status", "Bewertung", "Bestwertung", "Zuletzt geändert", "Feedback"],
        ["Teilnehmer/in5", "Abgegeben", "10,00", "10,00", "-", "- gut"],
    ]
    found = sheet.read(write_rows(tmp_path / "book.csv", rows), None)
    assert (list(found.students()), found.mark_column, found.out_of) == (["5"], 2, 10)
    assert found.name(found.rows[0]) == ""
    found.write(tmp_path / "out.csv")
    assert read_rows(tmp_path / "out.csv") == rows


@pytest.mark.parametrize(
    ("rows", "column", "complaint"),
    [
        (canvas_rows(NAMES), None, r'--column "Homework one \(77\)"'),
        (canvas_rows(NAMES), "Homework 1", "which 'Homework 1' does not"),
        (canvas_rows(NAMES), "Current Score", "which 'Current Score' does not"),
        (canvas_rows({"1": "A", "01": "B"}), COLUMN, "more than one row"),
        ([["First name", "Surname"], ["A", "B"]], None, "neither Canvas's"),
        ([row[:6] for row in moodle_rows(NAMES)], None, "lost 'Last modified"),
        ([], None, "is empty"),
    ],
)
def test_a_sheet_that_would_not_import_is_refused(tmp_path, rows, column, complaint):
    with pytest.raises(ValueError, match=complaint):
        sheet.read(write_rows(tmp_path / "book.csv", rows), column)


@pytest.mark.parametrize(
    ("held", "total", "mark", "note"),
    [
        ("", None, "", ""),
        ("", 0, "0", ""),
        ("15.00", None, "15.00", ""),
        ("EX", 13, "EX", "excused"),
        ("11.00", 13, "13", ""),  # from our own last upload
        ("15.00", 13, "13", "13 replaces the 15.00"),
    ],
)
def test_what_the_platform_holds_is_never_lost_unsaid(
    tmp_path, held, total, mark, note
):
    rows = canvas_rows({"1": "A"}, {"1": held})
    found = sheet.read(write_rows(tmp_path / "book.csv", rows), COLUMN)
    student = Student("1", "A", found.rows[-1], record=Record(marks=["11"]))
    marks.enter(found, student, None if total is None else Result(total, {}), 1)
    assert found.rows[-1][-1] == mark
    assert [note in text for text in student.notes] == [True] * bool(note)
