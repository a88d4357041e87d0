"""Running tasks on worker processes of this machine, or on a dask.distributed cluster."""

from anneal._cluster.executor import cluster_executor
from anneal._cluster.local import ProcessPool, ThreadPool
from anneal._cluster.pool import Pool
from anneal._cluster.remote import DaskPool

__all__ = ["DaskPool", "Pool", "ProcessPool", "ThreadPool", "cluster_executor"]
