// A typed client of the job service, set up by the same variables as the `aerovia` command.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import * as grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

import type { ProtoGrpcType } from "./generated/jobs.js";

export function connect() {
  const { AEROVIA_SERVER, AEROVIA_API_KEY, AEROVIA_CA_CERT, AEROVIA_TLS } = process.env;
  // These options must be those with which package.json generates the types.
  const definition = loadSync("aerovia/v1/jobs.proto", {
    includeDirs: [fileURLToPath(new URL("../../../protos", import.meta.url))],
    enums: String,
    defaults: true,
    oneofs: true,
  });
  const { JobService } = (grpc.loadPackageDefinition(definition) as unknown as ProtoGrpcType).aerovia.v1;

  const credentials =
    AEROVIA_CA_CERT || /^(1|true|yes|on)$/i.test(AEROVIA_TLS ?? "")
      ? grpc.credentials.createSsl(AEROVIA_CA_CERT ? readFileSync(AEROVIA_CA_CERT) : null)
      : grpc.credentials.createInsecure();
  // A large plan can pass gRPC's default of 4 MB.
  const options = { "grpc.max_receive_message_length": -1 };
  const client = new JobService(AEROVIA_SERVER ?? "127.0.0.1:50051", credentials, options);

  const metadata = new grpc.Metadata();
  if (AEROVIA_API_KEY) metadata.set("authorization", `Bearer ${AEROVIA_API_KEY}`);
  return { client, metadata };
}

// A call with one answer, as a promise.
export function answer<Response>(call: (done: grpc.requestCallback<Response>) => void): Promise<Response> {
  return new Promise((resolve, reject) => call((error, response) => (error ? reject(error) : resolve(response!))));
}
