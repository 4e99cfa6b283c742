// Submits a problem, follows its incumbents, and cancels the job once it has seen enough of them.
import { randomUUID } from "node:crypto";

import { answer, connect } from "./connect.js";
import type { CancelJobResponse__Output } from "./generated/aerovia/v1/CancelJobResponse.js";
import type { SubmitJobResponse__Output } from "./generated/aerovia/v1/SubmitJobResponse.js";
import type { WatchJobResponse__Output } from "./generated/aerovia/v1/WatchJobResponse.js";
import { problem } from "./problem.js";

async function solve(plansWanted: number) {
  if (!Number.isInteger(plansWanted) || plansWanted < 1) throw new Error("usage: solve.js [NUMBER OF PLANS]");
  const { client, metadata } = connect();

  // With a request id, a submission is safe to send again: it gives the same job.
  const request = { problem, options: { timeLimitS: 120, gap: 0 }, requestId: randomUUID() };
  const { id } = (await answer<SubmitJobResponse__Output>((done) => client.submitJob(request, metadata, done))).job!;
  console.log(`submitted ${id}`);

  let plans = 0;
  const events: AsyncIterable<WatchJobResponse__Output> = client.watchJob({ id }, metadata);
  for await (const { event } of events) {
    const job = event!.job!;
    if (event!.type === "EVENT_TYPE_INCUMBENT") {
      console.log(`plan ${++plans}: profit ${job.objective!.toFixed(0)} after ${job.solveTimeS.toFixed(1)} s`);
      // Cancelling keeps the best plan, which comes with the stream's last event.
      if (plans === plansWanted) {
        await answer<CancelJobResponse__Output>((done) => client.cancelJob({ id }, metadata, done));
      }
    } else if (event!.type === "EVENT_TYPE_ENDED") {
      const plan = job.solution?.routes;
      if (!plan) throw new Error(`no plan: ${job.message}`);
      console.log(`${job.state}: profit ${plan.profit.toFixed(0)} on ${plan.routes.length} routes`);
    }
  }
  client.close();
}

solve(Number(process.argv[2] ?? 3)).catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
