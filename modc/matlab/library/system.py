"""The program around the code: what it says of itself, what it has no use for, and what it never does."""

from __future__ import annotations

from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.problems import Lost, Quit
from modc.matlab.values import Value, text

OCTAVE_VERSION = "7.3.0"
WAYS_OUT = (
    "system dos unix shell_cmd popen popen2 pclose exec fork kill python perl pyrun pyrunfile pyenv urlread urlwrite "
    "webread webwrite websave web ftp sftp sendmail tcpclient java javaObject javaMethod javaaddpath javaclasspath "
    "mex mkoctfile loadlibrary calllib setenv putenv actxserver winopen open edit zip unzip tar untar gzip gunzip"
)

builtin("isoctave isunix")(lambda: True)
builtin("ispc ismac isdeployed isstudent")(lambda: False)
builtin("usejava")(lambda _feature: False)
builtin("OCTAVE_VERSION version")(lambda: OCTAVE_VERSION)
builtin("getenv")(lambda name: text(name)[:0])
builtin("maxNumCompThreads nproc")(lambda *_: 1)


@builtin(
    "clc home more pkg pause beep echo dbstop dbclear fflush profile parpool matlabpool rehash pack savepath "
    "page_screen_output page_output_immediately confirm_recursive_rmdir crash_dumps_octave_core mlock munlock"
)
def without_effect(*_: Value) -> None:
    """These steer a terminal, a debugger or workers, of which a run has none."""


@builtin(WAYS_OUT, effect=Effect.ACTS)
def way_out(*_: Value) -> None:
    raise Lost("modc starts no process and reaches no network")


@builtin("input keyboard menu inputdlg questdlg listdlg uigetfile uigetdir kbhit", effect=Effect.ACTS)
def question(*_: Value) -> None:
    raise Lost("modc asks no questions; set the value in the file")


@builtin("exit quit", call=True, effect=Effect.ACTS)
def leave(call: Call, *status: Value) -> None:
    if any(type(code) is float and code for code in status):
        call.machine.host.warn(f"the file ends the run with the status {status[0]}", call.frame.place)
    raise Quit
