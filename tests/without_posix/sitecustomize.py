"""With this folder on PYTHONPATH, every Python process lacks names that Windows lacks.

NumPy, Ray and psutil still take the system for Linux, so the names that they use there stay.
"""

import os
import signal
import sys

for module in ("grp", "pty", "termios", "tty"):
    sys.modules[module] = None
for name in ("getuid", "geteuid", "getgid", "getegid", "chown", "fchown", "mkfifo"):
    delattr(os, name)
for name in ("SIGALRM", "ITIMER_REAL", "alarm", "setitimer"):
    delattr(signal, name)

if "WITHOUT_RAY" in os.environ:
    import psutil  # noqa: F401  # its Linux half needs these, and its Windows half does not

    for module in ("fcntl", "pwd", "resource"):
        sys.modules[module] = None
    for name in (
        *("fork", "register_at_fork", "getpgid", "killpg", "setsid", "nice", "getloadavg"),
        *("sched_getaffinity", "sysconf", "statvfs", "fchmod", "O_NONBLOCK", "O_NOFOLLOW"),
    ):
        delattr(os, name)
    for name in ("SIGHUP", "SIGKILL", "SIGPIPE", "SIGQUIT", "SIGUSR1", "SIGCHLD", "SIGWINCH"):
        delattr(signal, name)
