"""The guide's form, for someone who writes no Python. Its names are not supported.

`_form` lays out the controls, `_upload` is one file with its questions, and `_boxes`
reads what is typed. `_answer` compares two plans, and `_report` writes that out.
"""

from ._form import Form as Form

__all__: list[str] = []
