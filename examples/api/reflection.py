"""Calls a gateway with no code of Aerovia's and no protos: the gateway describes itself.

pip install grpcio-reflection
python reflection.py HOST:PORT
"""

import sys

import grpc
from google.protobuf import descriptor_pool, json_format, message_factory
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

REQUEST = {"problem": {"geo": {"routes": [{"route": "to Lisbon", "points": ["SBGR", "LIS"]}]}}}

with grpc.insecure_channel(sys.argv[1]) as channel:
    pool = descriptor_pool.DescriptorPool(ProtoReflectionDescriptorDatabase(channel))
    service = pool.FindServiceByName("aerovia.v1.JobService")
    print("Methods:", *(method.name for method in service.methods), file=sys.stderr)

    method = service.methods_by_name["Solve"]
    request_type = message_factory.GetMessageClass(method.input_type)
    response_type = message_factory.GetMessageClass(method.output_type)
    solve = channel.unary_stream(
        f"/{service.full_name}/{method.name}", request_type.SerializeToString, response_type.FromString
    )
    *_, last = solve(json_format.ParseDict(REQUEST, request_type()))
    print(json_format.MessageToJson(last))
