"""Running tasks in a thread, in worker processes of this machine, or on a dask cluster."""
