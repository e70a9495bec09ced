"""The hardware that a result was measured on."""

import platform
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from cpsched.engines.cores import all_cores
from cpsched.model.wording import counted


def machine() -> str:
    """Such as "AMD EPYC 7B13, 2 cores, Linux x86_64". The cores are those that this process may use."""
    parts = (_processor(), counted(all_cores(), "core"), f"{platform.system()} {platform.machine()}")
    return ", ".join(" ".join(part.split()) for part in parts if part)


def _processor() -> str:
    """Only on Windows does `platform.processor` say more than the architecture."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True)
        if found := re.search(r"^model name\s*:(.*)", Path("/proc/cpuinfo").read_text("utf-8"), re.MULTILINE):
            return found[1]
    return platform.processor()
