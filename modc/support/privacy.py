"""Whether anybody else can change a file or a folder, which decides if code may be loaded from it."""

import os
import stat
import sys
from pathlib import Path


def is_private(path: Path, status: os.stat_result | None = None) -> bool:
    """`status` is that of the open file, if it is open: its name may have been given to another since."""
    if sys.platform == "win32":  # whose permissions `stat` does not show; a user's profile is private
        return path.resolve().is_relative_to(Path.home().resolve())
    status = status or path.stat()
    if status.st_uid not in (0, os.geteuid()) or status.st_mode & stat.S_IWOTH:
        return False
    return not status.st_mode & stat.S_IWGRP or _is_own_group(status.st_gid)


def is_private_throughout(path: Path) -> bool:
    """Also the way to it, as matters where a library opens files by name."""
    if sys.platform == "win32":
        return is_private(path)

    def keeps_names(folder: Path) -> bool:
        status = folder.stat()
        return is_private(folder, status) or (status.st_uid == 0 and bool(status.st_mode & stat.S_ISVTX))

    return is_private(path) and all(map(keeps_names, path.resolve().parents))


def _is_own_group(number: int) -> bool:
    """Many systems give each user a group of one, and let it write everything."""
    if sys.platform == "win32":
        return False
    import grp
    import pwd

    try:
        group, user = grp.getgrgid(number), pwd.getpwuid(os.geteuid())
    except KeyError:
        return False
    return group.gr_name == user.pw_name and set(group.gr_mem) <= {user.pw_name}
