import errno
import os
import socket
import sys
from unittest.mock import Mock

import pytest

from sheetopt import SheetoptError
from sheetopt.ui.cli.output import Printout, show
from sheetopt.ui.page import server


def test_a_closed_pipe_is_no_fault_though_windows_calls_it_an_invalid_argument(monkeypatch):
    with open(os.devnull, "w") as sink:
        pipe = Mock(write=Mock(side_effect=OSError(errno.EINVAL, "")), fileno=sink.fileno)
        monkeypatch.setattr(sys, "stdout", pipe)
        assert show(Printout("text", 0)) == 0
        pipe.write.side_effect = OSError(errno.ENOSPC, "No space left on device")
        with pytest.raises(OSError, match="No space"):
            show(Printout("text", 0))


def test_a_port_in_use_is_explained_in_winsocks_own_words(monkeypatch):
    refusal = OSError(10048, "Only one usage of each socket address is normally permitted")
    monkeypatch.setattr(socket, "socket", lambda proto: Mock(bind=Mock(side_effect=refusal)))
    with pytest.raises(SheetoptError, match="8000: only one usage"):
        server._listen(8000)
