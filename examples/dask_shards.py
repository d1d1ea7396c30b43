"""Spread a map's shards over a Dask cluster.

    python dask_shards.py tcp://SCHEDULER:8786 64 world --size 100000 --split 4096 --format r16 -o /shared/tiles

Every worker needs `terrane` on its PATH, and must see the recipe and the folder at the same paths. Dask runs a lost
worker's shards again, and --resume keeps the tiles that it had finished. All shards must use one backend, so it is
`cpu` unless --backend or --adapter says otherwise.
"""

import subprocess
import sys

from dask.distributed import Client, as_completed


def run_shard(number: int, count: int, arguments: list[str]) -> str:
    """Make one shard, and return terrane's last word on it."""
    is_pinned: bool = any(word.startswith(("--backend", "--adapter")) for word in arguments)
    backend: list[str] = [] if is_pinned else ["--backend", "cpu"]
    command: list[str] = ["terrane", "generate", *arguments, *backend, "--shard", f"{number}/{count}", "--resume"]
    finished: subprocess.CompletedProcess[str] = subprocess.run(command, capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        raise RuntimeError(f"shard {number}/{count} failed:\n{finished.stderr}")
    return f"shard {number}/{count}: {finished.stderr.splitlines()[-1]}"


def generate(client: Client, count: int, arguments: list[str]) -> None:
    """Make all `count` shards of the map that `arguments` describe."""
    shards = client.map(run_shard, range(1, count + 1), count=count, arguments=arguments, pure=False, retries=1)
    for shard in as_completed(shards):
        print(shard.result())


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    with Client(sys.argv[1]) as cluster:
        generate(cluster, int(sys.argv[2]), sys.argv[3:])
