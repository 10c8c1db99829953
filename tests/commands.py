"""Runs the commands without paying each time for Python to import the libraries."""

import io
import multiprocessing
import os
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

from fieldready.cli import terminal
from fieldready.cli.main import main

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(["fieldready.flows.graph", "lifelines", "pandera.pandas", __name__])


def call(*arguments, cwd="."):
    """Runs a command in this process. Not for one that starts Prefect."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    argv = ["fieldready", *map(str, arguments)]
    with patch.object(sys, "argv", argv), chdir(cwd), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            code = stop.code
    return CompletedProcess(argv, code, out.getvalue(), err.getvalue())


class Forked:
    """A command in a process of its own, which can be killed. `before` is called in it first."""

    def __init__(self, *arguments, before=None):
        reader, writer = _forks.Pipe(duplex=False)
        self.process = _forks.Process(target=_main, args=(arguments, writer, before))
        self.process.start()
        with reader, writer:
            self.stderr = os.fdopen(os.dup(reader.fileno()), encoding="utf-8")

    def finish(self):
        """Its exit code, and the messages that have not been read yet."""
        with self.stderr:
            said = self.stderr.read()
        self.process.join()
        return self.process.exitcode, said


def _main(arguments, messages, before):
    sys.stdout = io.StringIO()
    sys.stderr = os.fdopen(messages.fileno(), "w", buffering=1, closefd=False)
    sys.argv = ["fieldready", *map(str, arguments)]
    terminal._SECONDS_A_LINE = 0  # so that a test can act at any step
    if before:
        before()
    main()
