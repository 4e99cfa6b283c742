"""A store on three servers, of which some are frozen."""

import asyncio
from dataclasses import replace

import pytest

from aerovia.jobs import connection
from aerovia.jobs.errors import JobNotFound, StoreUnavailable
from aerovia.jobs.store import with_retries
from benchmarks.cluster import Cluster
from tests.jobs.builders import settled, submit, with_store

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("tls", [False, True], ids=["plain", "tls"])
def test_a_frozen_server_is_left_without_waiting_for_it_to_close(tmp_path, monkeypatch, tls):
    # A client that waits for the end of TLS then waits for ever, on a machine of any speed.
    monkeypatch.setattr(asyncio.constants, "SSL_SHUTDOWN_TIMEOUT", 10**6)
    with Cluster(tmp_path, servers=3, tls=tls) as cluster:

        async def use(store):
            job, client = await with_retries(lambda: submit(store, job_id="a")), store.connection.client
            (ours,) = (each for each in cluster.nats if each.address.port == client.connected_url.port)
            dialled, dial = [], client._connect_to_server

            async def note_and_dial(server):
                dialled.append(server.uri.port)
                await dial(server)

            monkeypatch.setattr(client, "_connect_to_server", note_and_dial)
            ours.freeze()

            async def has_moved():
                return client.is_connected and client.connected_url.port != ours.address.port

            await settled(has_moved)
            assert dialled[0] != ours.address.port
            assert (await with_retries(lambda: store.get("t", job.id)))[0] == job

        with_store(cluster.settings, use)


def test_a_write_that_went_to_a_frozen_leader_is_repeated_once_there_is_another(tmp_path, monkeypatch):
    # Without the repeat it waits for ever, on a machine of any speed.
    monkeypatch.setattr(connection, "QUICK_TIMEOUT_S", 10**6)
    with Cluster(tmp_path, servers=3) as cluster:
        cluster.gateway().ready().kill()
        leader = cluster.leader()
        follower = next(server for server in cluster.nats if server is not leader)

        async def use(store):
            await with_retries(lambda: submit(store, job_id="a"))
            leader.freeze()
            job = await submit(store, job_id="b")
            assert (await store.get("t", "b"))[0] == job

        with_store(replace(cluster.settings, url=f"nats://{follower.address}"), use)


def test_a_leader_that_is_cut_off_never_says_that_a_job_is_missing(tmp_path):
    with Cluster(tmp_path, servers=3) as cluster:
        with_store(cluster.settings, lambda store: with_retries(lambda: submit(store, job_id="a")))
        leader = cluster.leader()

        async def use(store):
            with pytest.raises(JobNotFound):
                await with_retries(lambda: store.get("t", "b"))
            for server in cluster.nats:
                if server is not leader:
                    server.freeze()
            # For all that it knows, the other two have elected a leader and accepted this job.
            reads = [
                store.get("t", "b"),
                store.problem("t", "b"),
                store.cancel("t", "b"),
                store.delete("t", "b"),
                store.page("u", 10, None),
                anext(store.watch("t", "b", 0, False)),
            ]
            errors = await asyncio.gather(*reads, return_exceptions=True)
            assert [type(error) for error in errors] == [StoreUnavailable] * len(reads)

        with_store(replace(cluster.settings, url=f"nats://{leader.address}"), use)
