# A four-seat single on a weekend in California, in pounds, inches and US gallons, as its handbook has them.
# The aircraft and every price are made up: not for flight.
# To see all fuel in gallons too, add `display_fuel_unit: gal`.
kind: tankering
name: Four-seat single, a weekend from Palo Alto
currency: USD
flight_rules: vfr_day
reserve_min: 60
initial_fuel_gal: 14
taxi_fuel_gal: 1.4
aircraft:
  name: Four-seat single, 180 hp
  empty_lb: 1665
  empty_moment_lb_in_per_1000: 65.3
  max_ramp_lb: 2558
  max_takeoff_lb: 2550
  max_landing_lb: 2550
  tank_gal: 53
  fuel_density_lb_per_gal: 6
  fuel_arm_in: 48
  stations:
    - {station: front, arm_in: 37}
    - {station: rear, arm_in: 73}
    - {station: bag 1, arm_in: 95, max_lb: 120}
    - {station: bag 2, arm_in: 123, max_lb: 50}
  load_limits:
    - {stations: [bag 1, bag 2], max_lb: 120}
  envelope:
    - {arm_in: 35, mass_lb: 1500}
    - {arm_in: 35, mass_lb: 1950}
    - {arm_in: 41, mass_lb: 2550}
    - {arm_in: 47.3, mass_lb: 2550}
    - {arm_in: 47.3, mass_lb: 1500}
  climb: {speed_kt: 78, rate_ft_per_min: 550, burn_gal_per_h: 14}
  cruise: {true_airspeed_kt: 117, burn_gal_per_h: 9.2}
  descent: {speed_kt: 115, rate_ft_per_min: 500, burn_gal_per_h: 7}
prices:
  - {airport: KPAO, price_per_gal: 7.45}
  - {airport: KPRB, price_per_gal: 5.95}
  - {airport: KSBA, supplier: Self-service, price_per_gal: 7.60, fee: 25}
  - {airport: KSBA, supplier: North ramp, price_per_gal: 8.90, fee: 60, fee_waived_from_gal: 7}
  - {airport: KMRY, price_per_gal: 9.10}
legs:
  - {origin: KPAO, destination: KPRB, altitude_ft: 5500, headwind_kt: -8, loads_lb: {front: 350, rear: 150, bag 1: 70, bag 2: 20}}
  - {origin: KPRB, destination: KSBA, altitude_ft: 7500, headwind_kt: -5, loads_lb: {front: 350, rear: 150, bag 1: 70, bag 2: 20}}
  - {origin: KSBA, destination: KMRY, altitude_ft: 8500, headwind_kt: 18, loads_lb: {front: 350, rear: 150, bag 1: 90, bag 2: 25}}
  - {origin: KMRY, destination: KPAO, altitude_ft: 4500, headwind_kt: 12, flight_rules: vfr_night, loads_lb: {front: 350, bag 1: 40}}
