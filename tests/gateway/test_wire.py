import asyncio

import pytest

from aerovia.gateway import wire
from aerovia.v1 import jobs_pb2 as pb


@pytest.mark.parametrize("size", [None, 0, 121, 122, 16_384, 3_000_000])
def test_a_spliced_event_has_the_very_bytes_of_a_whole_one(size):
    event = pb.JobEvent(sequence=3, type=pb.EVENT_TYPE_ENDED, job=pb.Job(id="a", objective=1.5))
    whole, plan = pb.WatchJobResponse(event=event), None
    if size is not None:
        whole.event.job.solution.geo.routes.add(route="x" * size)
        plan = whole.event.job.solution.SerializeToString()
    spliced = wire.response(pb.WatchJobResponse, event=wire.event_with_plan(event, plan))
    assert asyncio.run(spliced) == whole.SerializeToString()
