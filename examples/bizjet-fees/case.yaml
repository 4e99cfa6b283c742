# A charter's round trip, in pounds and US gallons, with ramp fees and volume prices.
# The aircraft and every price are made up: not for flight.
kind: tankering
name: Midsize jet, Teterboro round trip with ramp fees
currency: USD
initial_fuel_lb: 2400
final_fuel_lb: 3000
taxi_fuel_lb: 120
contingency_percent: 5
aircraft:
  name: Midsize business jet
  empty_lb: 18400
  max_takeoff_lb: 30600
  max_landing_lb: 27400
  max_zero_fuel_lb: 21000
  tank_lb: 11200
  fuel_density_lb_per_gal: 6.7
prices:
  - {airport: KTEB, price_per_gal: 6.10}
  - {airport: KACK, price_per_gal: 9.40, fee: 950, fee_waived_from_gal: 250}
  - {airport: KPBI, price_per_gal: 7.85, fee: 700, fee_waived_from_gal: 400, min_uplift_gal: 100}
  - {airport: KASE, price_per_gal: 10.60, fee: 1100, fee_waived_from_gal: 450}
  - {airport: KMDW, price_per_gal: 7.30, fee: 550, fee_waived_from_gal: 300}
price_brackets:
  - {airport: KPBI, from_gal: 500, price_per_gal: 7.45}
  - {airport: KPBI, from_gal: 1000, price_per_gal: 6.95}
legs:
  - {origin: KTEB, destination: KACK, payload_lb: 900, flight_time_h: 0.6, trip_fuel_lb: 1250, min_landing_fuel_lb: 1900, extra_burn_share_per_h: 0.035, max_landing_lb: 24500}
  - {origin: KACK, destination: KPBI, payload_lb: 1500, flight_time_h: 2.6, trip_fuel_lb: 4300, min_landing_fuel_lb: 1900, extra_burn_share_per_h: 0.035}
  - {origin: KPBI, destination: KASE, payload_lb: 1500, flight_time_h: 4.1, trip_fuel_lb: 6500, min_landing_fuel_lb: 2300, extra_burn_share_per_h: 0.035}
  - {origin: KASE, destination: KMDW, payload_lb: 1100, flight_time_h: 2.1, trip_fuel_lb: 3400, min_landing_fuel_lb: 1900, extra_burn_share_per_h: 0.035, max_takeoff_lb: 27000}
  - {origin: KMDW, destination: KTEB, payload_lb: 400, flight_time_h: 1.6, trip_fuel_lb: 2700, min_landing_fuel_lb: 1900, extra_burn_share_per_h: 0.035}
