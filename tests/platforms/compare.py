"""Compares another platform's maps with this machine's: `compare.py OURS THEIRS`.

Erosion's choices show in the heights, so the reference must give the same bytes, and the other backends the same within 1e-5.
"""

import sys
from array import array
from pathlib import Path

TOLERANCE: float = 1e-5


def heights(path: Path) -> "array[float]":
    return array("f", path.read_bytes())


def compare(ours: Path, theirs: Path) -> None:
    expected_maps = sorted((ours / "reference").iterdir())
    backends = sorted(theirs.iterdir())
    assert expected_maps and {"cpu", "reference"} <= {backend.name for backend in backends}
    for backend in backends:
        allowed = 0.0 if backend.name == "reference" else TOLERANCE
        worst = 0.0
        for expected in expected_maps:
            pairs = zip(heights(expected), heights(backend / expected.name), strict=True)
            differences = [abs(a - b) for a, b in pairs]
            assert all(each <= allowed for each in differences), f"{backend / expected.name} is off by {max(differences):.1e}"
            worst = max(worst, *differences)
        print(f"{backend.name}: {len(expected_maps)} eroded maps are within {worst:.1e} of ours")


if __name__ == "__main__":
    compare(Path(sys.argv[1]), Path(sys.argv[2]))
