"""Whose work a hand-in is, when its name may be a team's. Nothing here is a guess."""

import re
import unicodedata
from collections import Counter
from pathlib import Path

from .download import HandIn
from .sheet import Sheet, key, read_csv

ROSTER = (
    "--groups takes Canvas's list of groups, with the columns canvas_user_id and "
    "group_name, and needs Canvas's --gradebook"
)


def read_roster(path: Path) -> dict[str, str]:
    """Each student's group on Canvas."""
    header, *rows = read_csv(path)
    if {"canvas_user_id", "group_name"} - {*header}:
        raise ValueError(ROSTER)
    who, team = header.index("canvas_user_id"), header.index("group_name")
    pairs = {(key(row[who]), row[team]) for row in rows if row[who] and row[team]}
    if len(dict(pairs)) < len(pairs):
        raise ValueError(f"{path} puts a student in two groups: give one set")
    return dict(pairs)


def teams_of(
    sheet: Sheet, hand_ins: list[HandIn], roster: dict[str, str] | None
) -> dict[str, str] | None:
    """Each student's team, if the class works in teams."""
    if roster is not None:
        if sheet.platform != "Canvas":
            raise ValueError(ROSTER)
        return roster
    if sheet.platform != "Moodle":
        return None
    columns = [n for n, heading in enumerate(sheet.header) if heading == "Group"]
    if "Identifier" not in sheet.header:  # in another language, the folders show which
        names = {_letters(hand_in.name) for hand_in in hand_ins}
        columns += [
            n
            for n in range(2, sheet.mark_column)
            if any(_letters(r[n]) in names - {"", _letters(r[1])} for r in sheet.rows)
        ]
    if not columns:
        return None
    return {number: row[columns[0]] for number, row in sheet.students().items()}


def find_owners(
    sheet: Sheet, hand_ins: list[HandIn], teams: dict[str, str] | None
) -> None:
    """Fill in each hand-in's `members`, unless it is one student's, and its `doubt`."""
    rows = sheet.students()
    named = {h.id: _team_named(h.name, teams or {}) for h in hand_ins}
    claims = Counter(named.values())
    for hand_in in hand_ins:
        if hand_in.platform != sheet.platform or not hand_in.platform:
            continue
        number, team = key(hand_in.id), named[hand_in.id]
        members = [n for n, its in (teams or {}).items() if its == team]
        row = rows.get(number)
        name = sheet.name(row) if row else ""
        if claims[team] > 1:
            members = []
        if sheet.platform == "Canvas":  # the ID is that of one member
            if number in members:
                hand_in.members = members
            elif row and not _is_name(hand_in.name, name):
                hand_in.doubt = (
                    "named as if for a team: give --groups, so that every member is "
                    "marked"
                    if teams is None
                    else f"named {hand_in.name!r}, which is not their name, nor their "
                    "group's alone, so only they were marked"
                )
        elif teams is not None:  # the ID is the team's, and may equal a stranger's
            # Older Moodles give each member a copy, under the member's own ID.
            copy = _letters(hand_in.name) == _letters(teams.get(number, "") + name)
            hand_in.members = members or ([number] if copy and name else [])
            if not hand_in.members:
                hand_in.doubt = "not the name of exactly one group in the worksheet"
        elif row and not (
            _is_name(hand_in.name, " ".join(row[:2]))
            or (name and _is_name(name, hand_in.name))
        ):
            hand_in.members = []
            hand_in.doubt = (
                f"the folder has the number of {name or row[0]} but another name, and "
                "the worksheet has no Group column"
            )


def _team_named(label: str, teams: dict[str, str]) -> str | None:
    """The platforms drop some of a name's punctuation, and Canvas its spaces too."""
    names = set(teams.values()) - {""}
    found = names & {label} or {n for n in names if _letters(n) == _letters(label)}
    return found.pop() if len(found) == 1 else None


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


def _is_name(label: str, name: str) -> bool:
    """Whether the label is made of this name's words, in any order."""
    words = re.split(r"[\s,_-]+", unicodedata.normalize("NFC", name))
    words += [re.sub(r"[^A-Za-z]", "", word) for word in words]  # as older Canvas does
    rest = _letters(label)
    for word in sorted(map(_letters, words), key=len, reverse=True):
        rest = rest.replace(word, "")
    return not rest
