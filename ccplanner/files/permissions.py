"""Gives a new file the owner, group and permissions of the file that it will replace."""

import errno
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import ctypes

    # DACL_SECURITY_INFORMATION in the Windows API: the list of who may use a file.
    _ACCESS_LIST = 4

    def copy_permissions(old: Path, new: Path) -> None:
        """Copy the access control list. A drive that has none, such as a FAT one, is left to its defaults."""
        security = ctypes.WinDLL("advapi32")
        size = ctypes.c_ulong()
        # The first call only asks how large the descriptor is.
        security.GetFileSecurityW(str(old), _ACCESS_LIST, None, 0, ctypes.byref(size))
        descriptor = ctypes.create_string_buffer(size.value)
        if security.GetFileSecurityW(str(old), _ACCESS_LIST, descriptor, size, ctypes.byref(size)):
            security.SetFileSecurityW(str(new), _ACCESS_LIST, descriptor)

else:
    _ACCESS_LIST = "system.posix_acl_access"

    def copy_permissions(old: Path, new: Path) -> None:
        """Copy the group, the mode and, where allowed, the owner. Raises OSError if a group would lose access."""
        status = old.stat()
        _copy_group(status, new)
        # Only an administrator may give a file away.
        with suppress(OSError):
            os.chown(new, status.st_uid, -1)
        _copy_access_list(old, new)
        # Some drives give every file one mode, and refuse any request to set it.
        if new.stat().st_mode != status.st_mode:
            new.chmod(stat.S_IMODE(status.st_mode))

    def _copy_group(status: os.stat_result, new: Path) -> None:
        if new.stat().st_gid == status.st_gid:
            return
        try:
            os.chown(new, -1, status.st_gid)
        except OSError:
            # A group that may do just what everyone else may do makes no difference.
            if (status.st_mode & stat.S_IRWXG) >> 3 != status.st_mode & stat.S_IRWXO:
                cause = "It is shared with a group that you are not in, which would lose it. Use another name"
                raise PermissionError(errno.EPERM, cause) from None

    def _copy_access_list(old: Path, new: Path) -> None:
        """Copy Linux's list of further users and groups, in place of any that the new file took from its folder."""
        if sys.platform == "linux":
            with suppress(OSError):
                os.removexattr(new, _ACCESS_LIST)
            with suppress(OSError):
                os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
