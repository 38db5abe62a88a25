"""Telling the user where a live run can be reached."""

import sys


def announce_page(url: str) -> None:
    print("\r\x1b[K" * sys.stdout.isatty() + f"Control room: {url}", flush=True)  # over any progress bar
