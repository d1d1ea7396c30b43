"""Runs examples/dask_shards.py on two local workers, and kills one of them and its terrane midway."""

import pathlib
import sys
import threading
import time

import dask_shards
import psutil
from dask.distributed import Client, LocalCluster


def kill_a_worker(process_id, folder, tiles_at_the_kill):
    worker = psutil.Process(process_id)
    while not (list(folder.glob("tile_*")) and worker.children()):
        time.sleep(0.005)
    for process in [worker, *worker.children()]:
        try:
            process.kill()
        except psutil.NoSuchProcess:
            pass
    tiles_at_the_kill.append(len(list(folder.glob("tile_*"))))


if __name__ == "__main__":
    arguments = sys.argv[1:]
    folder = pathlib.Path(arguments[-1])
    local = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False})
    with local, Client(local) as client:
        victim = next(iter(local.workers.values())).pid
        tiles_at_the_kill = []
        threading.Thread(target=kill_a_worker, args=(victim, folder, tiles_at_the_kill), daemon=True).start()
        dask_shards.generate(client, 6, arguments)
    assert 0 < tiles_at_the_kill[0] < len(list(folder.glob("tile_*"))), "the worker was not killed midway"
