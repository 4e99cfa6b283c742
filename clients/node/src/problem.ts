// A made-up airline in Brazil, too large to be proven optimal quickly, so that there is a search to follow.
import type { Problem } from "./generated/aerovia/v1/Problem.js";

// Each airport's weight in the demand.
const weights = Object.entries({
  GRU: 22, GIG: 13, BSB: 11, CNF: 9, SSA: 8, REC: 8, FOR: 7, POA: 7,
  CWB: 6, FLN: 5, BEL: 5, MAO: 5, GYN: 4, VIX: 4, CGB: 3, NAT: 3,
});

export const problem: Problem = {
  routes: {
    name: "Sixteen Brazilian cities",
    maxLegs: 2,
    airports: weights.map(([airport, weight]) => ({ airport, maxMovements: 4 * weight })),
    aircraft: [
      { aircraft: "regional", count: 70, seats: 118, costPerHour: 4200, speedKt: 380 },
      { aircraft: "narrow-body", count: 50, seats: 186, costPerHour: 6000, speedKt: 400 },
    ],
    demand: weights.flatMap(([origin, from]) =>
      weights
        .filter(([destination]) => destination !== origin)
        .map(([destination, to]) => ({ origin, destination, passengers: 2 * from * to, fare: 190 - from - to })),
    ),
  },
};
