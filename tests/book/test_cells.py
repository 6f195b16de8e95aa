"""The kernels that run a build's cells."""

import os

import pytest
from booktools.cells import EncryptedClient
from nbformat.v4 import new_notebook


@pytest.mark.skipif(os.name != "posix", reason="Windows has only ports")
def test_two_kernels_share_no_port_or_socket():
    one, two = (EncryptedClient(new_notebook()).create_kernel_manager() for _ in "ab")
    assert one.transport == two.transport == "ipc"
    assert one.ip != two.ip
