"""How cells run during a build, and how their results enter sentences."""

import ast
import os
import sys
import tempfile
import uuid

from docutils import nodes
from jupyter_client import KernelManager
from myst_nb.core.execute import inline
from myst_nb.core.variables import RetrievalError
from myst_nb.ext.eval import retrieve_eval_data
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxRole

from .progress import wanted

logger = logging.getLogger(__name__)


class EvalRole(SphinxRole):
    """``{eval}`` as plain text: MyST-NB's own would show ``np.float64(2.5)``."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        if not wanted(self.env.docname):
            return [nodes.Text("…")], []
        expression = f"ascii(str(({self.text})))"
        try:
            outputs = retrieve_eval_data(self.inliner.document, expression)
        except RetrievalError as error:
            logger.warning(
                "{eval}`%s` failed: %s", self.text, error, location=self.get_location()
            )
            return [], []
        quoted = ast.literal_eval(outputs[-1].data["text/plain"])
        return [nodes.Text(ast.literal_eval(quoted))], []


class EncryptedClient(inline.ModifiedNotebookClient):
    """MyST-NB talks to its kernels in plain text, of which each one warns."""

    def create_kernel_manager(self) -> KernelManager:
        manager = super().create_kernel_manager()
        manager.transport_encryption = "auto"
        if os.name == "posix":  # two builds at once can race for a port
            manager.transport = "ipc"
            manager.ip = f"{tempfile.gettempdir()}/kernel-{uuid.uuid4().hex[:12]}"
        return manager


def prepare_kernels(app: Sphinx) -> None:
    # Cells and the API page use the package in this checkout, not an installed copy.
    sys.path.insert(0, str(app.srcdir))
    paths = [str(app.srcdir), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    os.environ["SMARTCHARGE_STATIC"] = "1"
    # Cells run in an empty folder, where a relative path would lead nowhere.
    if folder := os.environ.get("SMARTCHARGE_DATA"):
        os.environ["SMARTCHARGE_DATA"] = os.path.abspath(os.path.expanduser(folder))
    inline.ModifiedNotebookClient = EncryptedClient
    app.add_role("eval", EvalRole(), override=True)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", prepare_kernels)
