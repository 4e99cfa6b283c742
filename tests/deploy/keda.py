"""What KEDA's `nats-jetstream` trigger reads. Only a consumer's leader has its true counts."""

import http.client
import json
from urllib.parse import urlencode


def lag(trigger, endpoint):
    """A queue's waiting and running jobs, asking first at `endpoint`. None where KEDA would fail."""
    query = urlencode({"acc": trigger["account"], "consumers": "true", "config": "true"})
    try:
        for advertised in _page(endpoint.host, endpoint.port, "/varz").get("connect_urls", ()):
            host = advertised.partition(":")[0]
            server = _page(host, endpoint.port, "/varz")["server_name"]
            for consumer in _consumers(_page(host, endpoint.port, f"/jsz?{query}"), trigger):
                if consumer["cluster"].get("leader") == server:
                    return consumer["num_pending"] + consumer["num_ack_pending"]
    except (OSError, http.client.HTTPException):
        pass
    return None


def _consumers(page, trigger):
    return [
        consumer
        for account in page.get("account_details", ())
        if account["name"] == trigger["account"]
        for stream in account.get("stream_detail", ())
        if stream["name"] == trigger["stream"]
        for consumer in stream.get("consumer_detail", ())
        if consumer["name"] == trigger["consumer"]
    ]


def _page(host, port, path):
    assert host.startswith("127."), f"{host} was advertised, and is not one of the test's servers"
    connection = http.client.HTTPConnection(host, port, timeout=10)
    try:
        connection.request("GET", path)
        return json.load(connection.getresponse())
    finally:
        connection.close()
