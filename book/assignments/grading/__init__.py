"""From a platform's download to its upload. A copy of this goes in each course folder.

Start at command.py. A notebook passes through download, teams, collecting, lifting,
running (with guard and cases, in the kernel) and feedback. Its mark passes through
marking and late, into sheet and report.
"""
