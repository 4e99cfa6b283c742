"""TLS and mutual TLS, towards callers and towards NATS."""

from aerovia.client import Tls
from aerovia.v1 import jobs_pb2 as pb
from benchmarks.cluster import Cluster
from tests.jobs.builders import certificates
from tests.service.builders import refused, route


def test_a_job_travels_under_mutual_tls_and_strangers_are_turned_away(tmp_path):
    ours, theirs = certificates(tmp_path / "ours"), certificates(tmp_path / "theirs")
    config = ours.nats_config + "\nauthorization { user: aerovia, password: $AEROVIA_NATS_PASSWORD }"
    environment = {
        "AEROVIA_NATS_TOKEN": "",
        "AEROVIA_NATS_USER": "aerovia",
        "AEROVIA_NATS_PASSWORD": "open-sesame",
        "AEROVIA_NATS_CA": str(ours.ca),
        "AEROVIA_NATS_CERT": str(ours.cert),
        "AEROVIA_NATS_KEY": str(ours.key),
        "AEROVIA_LOG_LEVEL": "debug",
    }
    with Cluster(tmp_path, config=config, environment=environment) as cluster:
        flags = "--tls-cert", str(ours.cert), "--tls-key", str(ours.key), "--client-ca", str(ours.ca)
        gateway, worker = cluster.gateway(*flags), cluster.worker("geo")
        wrong = cluster.gateway(AEROVIA_NATS_PASSWORD="open-barley")
        client = cluster.client(gateway, tls=Tls(ours.ca, ours.cert, ours.key))
        assert client.solve(route()).status == pb.PLAN_STATUS_OPTIMAL
        for tls in (
            None,
            Tls(ours.ca),
            Tls(ours.ca, theirs.cert, theirs.key),
            Tls(theirs.ca, ours.cert, ours.key),
        ):
            with refused("UNAVAILABLE", ""):
                cluster.client(gateway, tls=tls, retry_s=0).submit(route())
        assert len(list(client.jobs())) == 1
        assert wrong.exit_code() == 1
        assert "Authorization Violation" in wrong.log
        assert "open-" not in gateway.log + worker.log + wrong.log


def test_plain_tls_needs_no_client_certificate(shared, tmp_path):
    ours = certificates(tmp_path)
    gateway = shared.cluster.gateway("--tls-cert", str(ours.cert), "--tls-key", str(ours.key))
    assert shared.cluster.client(gateway, tls=Tls(ours.ca)).solve(route()).status == pb.PLAN_STATUS_OPTIMAL
    gateway.kill()
    shared.cluster.processes.remove(gateway)


def test_a_client_told_to_use_tls_never_falls_back_to_plain_text(shared, key, tmp_path):
    client = shared.cluster.client(shared.gateway, api_key=key, tls=Tls(certificates(tmp_path).ca), retry_s=0)
    with refused("UNAVAILABLE", "", "cannot reach a gateway"):
        client.submit(route())
