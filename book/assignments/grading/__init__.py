"""From a platform's download to its upload. A copy of this goes in each course folder.

Start at command.py. A notebook passes through download, lifting, running (with guard,
in the kernel) and feedback; its mark goes into sheet and report.
"""
