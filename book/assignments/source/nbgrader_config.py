"""nbgrader's settings for this course."""

import sys
from pathlib import Path

from traitlets.config import Config

sys.path.insert(0, str(Path(__file__).parent))
from grading.settings import configure

c: Config = get_config()  # type: ignore[name-defined]  # noqa: F821
configure(c)  # without this, feedback would show the hidden tests

c.CourseDirectory.course_id = "smart-charging"
# Seconds for a cell: twice the students' limit, since a test may redo their work.
c.Execute.timeout = 60

# For nbgrader's own zip_collect: files are named STUDENT_ASSIGNMENT.ipynb.
c.FileNameCollectorPlugin.named_regexp = (
    r".*[/\\](?P<student_id>[^/\\_]+)_[^/\\]*?"
    r"(?P<file_id>\d-[a-z]+(-[a-z]+)*)[^/\\]*$"
)
