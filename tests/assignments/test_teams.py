"""A mark reaches everyone who earned it, and nobody else."""

from types import SimpleNamespace

import pytest
from assignments.platforms import (
    COLUMN,
    canvas_rows,
    in_teams,
    moodle_rows,
    write_rows,
    zipped,
)
from grading import download, late, report, sheet, teams
from grading.collecting import enrol
from grading.folder import Record

NAMES = {"11": "Ada Lovelace", "12": "Wei Li", "13": "Grace Hopper"}
CANVAS = canvas_rows({"11": "Lovelace, Ada", "12": "Li, Wei", "13": "Núñez, José"})
MOODLE = in_teams(moodle_rows(NAMES), ["Team Red", "Team Blue", "Team Red"])
GERMAN = [[f"Spalte {n}" for n in range(len(MOODLE[0]))], *MOODLE[1:]]
BLIND = [[row[0], *row[3:]] for row in MOODLE]
ROSTER = [
    ["name", "canvas_user_id", "group_name"],
    *(["A", "11", "Team Red"], ["B", "12", ""], ["C", "13", "Team Red"]),
]


def enrolled(tmp_path, rows, paths, roster=None, records=()):
    (tmp_path / "a.zip").write_bytes(zipped(dict.fromkeys(paths, "")))
    column = COLUMN if rows[0][0] == "Student" else None
    found = sheet.read(write_rows(tmp_path / "book.csv", rows), column)
    roster = roster and teams.read_roster(write_rows(tmp_path / "groups.csv", roster))
    folder = SimpleNamespace(
        records=lambda: dict(records), submitted=lambda: list(records)
    )
    with download.opened(tmp_path / "a.zip", roster) as (hand_ins, _):
        groups = teams.teams_of(found, hand_ins, roster)
        teams.find_owners(found, hand_ins, groups)
        students = enrol(folder, found, hand_ins, groups is not None)
    late.read_lateness(students, found)
    assert len({student.folder for student in students}) == len(students)
    return students


def whose(students):
    return {s.id: s.work.hand_in.name for s in students if s.row and s.work.hand_in}


def moodle(*folders):
    return [f"{folder}_assignsubmission_file/a.ipynb" for folder in folders]


RED = {"11": "Team Red", "13": "Team Red"}


@pytest.mark.parametrize(
    ("rows", "folders", "owners"),
    [
        (MOODLE, ["Team Red_12"], RED),
        (GERMAN, ["Team Red_12"], RED),
        (BLIND, ["Team Red_12"], RED),
        (MOODLE, ["Team Red_11", "Team Blue_13"], RED | {"12": "Team Blue"}),
        (MOODLE, ["Team Red_900"], RED),
        (MOODLE, ["Team Green_12"], {}),
        (MOODLE, ["Team Red_12", "Team Red_5"], {}),
        (MOODLE, ["Team Red-Ada Lovelace_11"], {"11": "Team Red-Ada Lovelace"}),
        (in_teams(moodle_rows(NAMES), ["A_B", "A/B", ""]), ["A B_12"], {}),
        (in_teams(moodle_rows(NAMES), ["1.1", "11", ""]), ["11_13"], {"12": "11"}),
        (moodle_rows(NAMES), ["Team Red_12"], {}),
        (moodle_rows(NAMES), ["Li Wei_12"], {"12": "Li Wei"}),
        (moodle_rows(NAMES), ["Participant_12"], {"12": "Participant"}),
    ],
)
def test_moodles_folders_go_to_their_owners_or_to_nobody(
    tmp_path, rows, folders, owners
):
    students = enrolled(tmp_path, rows, moodle(*folders))
    assert whose(students) == owners
    assert all(bool(s.hand_in.doubt) != bool(owners) for s in students if s.hand_in)


def test_moodles_default_group_is_nobodys_whatever_its_files_name(tmp_path):
    stray = "Default group_assignsubmission_file/hw_12_1_final.ipynb"
    assert whose(enrolled(tmp_path, MOODLE, [*moodle("Team Red_5"), stray])) == RED
    last = report.readiness([], [stray], {}, "Moodle", "a")
    assert last == "NOT ready to upload: 1 notebook of unknown owner."


def test_canvas_needs_its_list_of_groups_and_says_so(tmp_path):
    files = ["teamred_11_9_a.ipynb", "liwei_12_8_a.ipynb"]
    students = enrolled(tmp_path, CANVAS, files, ROSTER)
    assert whose(students) == {"11": "teamred", "12": "liwei", "13": "teamred"}

    ada, wei, jose = students = enrolled(tmp_path, CANVAS, files)
    assert "--groups" in ada.hand_in.doubt and not wei.hand_in.doubt
    jose.notes.append(report.NOTHING)
    last = report.readiness(students, [], {}, "Canvas", "a")
    assert last == "NOT ready to upload: 1 notebook that may be a team's."


@pytest.mark.parametrize(
    ("group", "file", "name"),
    [
        ("Lab_12", "lab_12_11_9_a.ipynb", "lab_12"),
        ("Lab_12", "lab_12_LATE_11_9_a.ipynb", "lab_12"),
        ("Lab", "lab_11_13_9_a.ipynb", "lab"),
    ],
)
def test_the_number_in_a_groups_name_is_no_students_id(tmp_path, group, file, name):
    roster = [[cell.replace("Team Red", group) for cell in row] for row in ROSTER]
    students = enrolled(tmp_path, CANVAS, [file], roster)
    assert whose(students) == {"11": name, "13": name}


def test_a_group_that_the_list_lacks_holds_up_the_upload(tmp_path):
    students = enrolled(tmp_path, CANVAS, ["renamed_11_9_a.ipynb"], ROSTER)
    students[2].notes.append(report.NOTHING)
    last = report.readiness(students, [], {}, "Canvas", "a")
    assert last == "NOT ready to upload: 1 notebook that may be a team's."


def test_a_student_who_changes_teams_takes_no_marks_along(tmp_path):
    records = {"12": Record("Canvas", "12", "teamred", members=["11", "12", "13"])}
    roster = [*ROSTER[:2], ["B", "12", "Green"], ROSTER[3]]
    files = ["green_12_8_a.ipynb", "teamred_13_9_a.ipynb"]
    students = enrolled(tmp_path, CANVAS, files, roster, records)
    assert [s.work.folder for s in students if s.row] == ["12", "12-again", "12"]


@pytest.mark.parametrize("name", ["núñezjosé", "nunezjose", "nezjos", "josenunez", ""])
def test_a_students_own_name_on_canvas_is_no_teams(tmp_path, name):
    students = enrolled(tmp_path, CANVAS, [f"{name}_13_9_a.ipynb"])
    assert not students[2].hand_in.doubt


def test_a_team_keeps_its_marks_when_canvas_names_another_member(tmp_path):
    records = {"11": Record("Canvas", "11", "teamred", members=["11", "13"])}
    students = enrolled(tmp_path, CANVAS, ["teamred_13_9_a.ipynb"], ROSTER, records)
    assert [student.work.folder for student in students] == ["11", "12", "11", "11"]


@pytest.mark.parametrize(
    ("members", "owners"), [(["11", "13"], ["11", "13"]), (None, [])]
)
def test_a_team_that_a_later_download_leaves_out_goes_to_no_stranger(
    tmp_path, members, owners
):
    records = {"12": Record("Moodle", "12", "Team Red", members=members)}
    students = enrolled(tmp_path, MOODLE, moodle("Team Blue_7"), records=records)
    assert [s.id for s in students if s.row and s.work.folder == "12"] == owners


@pytest.mark.parametrize(
    ("roster", "complaint"),
    [([["name", "id"]], "canvas_user_id"), ([*ROSTER, ["A", "11", "B"]], "two groups")],
)
def test_a_doubtful_list_of_groups_is_refused(tmp_path, roster, complaint):
    with pytest.raises(ValueError, match=complaint):
        enrolled(tmp_path, CANVAS, ["teamred_11_9_a.ipynb"], roster)


@pytest.mark.parametrize(
    ("status", "days"),
    [
        ("Submitted for grading", 0),
        ("Submitted for grading - 5 secs late", 1),
        ("Submitted for grading - 1 day late - Graded", 1),
        ("Submitted for grading - 2 days 3 hours late", 3),
        ("Submitted for grading - late", None),
    ],
)
def test_moodle_says_how_late_a_team_is(tmp_path, status, days):
    rows = [MOODLE[0], *([*row[:3], status, *row[4:]] for row in MOODLE[1:])]
    assert enrolled(tmp_path, rows, moodle("Team Red_12"))[-1].record.late == days
