"""A quick problem for each worker, and a slow one."""

from aerovia.cases import read_case
from tests.support import EXAMPLES

_QUICK = {
    "geo": "geo-brazil",
    "tankering": "seneca-table8",
    "fleet": "routes-four-airports",
    "network": "offshore-small",
}


def submit_quick(client, worker):
    return client.submit(read_case(EXAMPLES / _QUICK[worker]).problem, gap=0.05, threads=1)


def submit_slow(client):
    """For the network worker, which will not prove it in the time of a test."""
    return client.submit(read_case(EXAMPLES / "offshore-full").problem, time_limit_s=3600, gap=0, threads=1)
