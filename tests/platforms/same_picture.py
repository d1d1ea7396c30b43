"""Compares two pictures: `same_picture.py ONE OTHER LEVELS SHARE`.

At most SHARE of their bytes may differ by more than LEVELS of 255. ImageMagick decodes them.
"""

import subprocess
import sys


def levels_of(path: str) -> bytes:
    return subprocess.run(["convert", path, "-depth", "8", "rgb:-"], check=True, capture_output=True).stdout


def compare(one: str, other: str, tolerance: int, allowed_share: float) -> None:
    differences = [abs(a - b) for a, b in zip(levels_of(one), levels_of(other), strict=True)]
    share = sum(difference > tolerance for difference in differences) / len(differences)
    print(f"{one}: up to {max(differences)} levels from ours, and {share:.2%} of it by more than {tolerance}")
    assert share <= allowed_share


if __name__ == "__main__":
    compare(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))
