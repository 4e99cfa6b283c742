// Which fields a pilot meets first. Every other field of the kind is one tap away, under "More".

export const KIND = "tankering";
export const DENSITY = "aircraft.fuel_density_kg_per_l";
export const LOADS = "loads_kg";
// Under this key a leg keeps the figures of the method that is not chosen. They are not sent.
export const ASIDE = "aside";

export const FIRST = {
  aircraft: ["aircraft.name", "aircraft.empty_kg", "aircraft.max_takeoff_kg", "aircraft.max_landing_kg", "aircraft.tank_kg", DENSITY],
  balance: ["aircraft.empty_arm_m", "aircraft.fuel_arm_m", "aircraft.stations", "aircraft.envelope"],
  prices: ["currency"],
  price: ["price_per_kg", "fee"],
};

// By how a leg's fuel is known. `own` matches the fields of a leg that would override, or mix with, the other method.
export const METHODS = {
  given: {
    label: "I have each leg's fuel from a flight plan",
    trip: ["initial_fuel_kg", "taxi_fuel_kg"],
    leg: ["trip_fuel_kg", "min_landing_fuel_kg", "flight_time_h"],
    own: /^((trip|min_landing|alternate|reserve|contingency)_fuel_kg|flight_time_h)$/,
    figures: "The fuel figures and times that you typed",
  },
  route: {
    label: "Work it out from the route and the aircraft's performance",
    trip: ["initial_fuel_kg", "taxi_fuel_kg", "flight_rules"],
    leg: ["altitude_ft", "headwind_kt", "alternate.airport", "alternate.altitude_ft"],
    own: /^(altitude_ft|allowed_altitudes_ft|headwinds?_kt|wind_altitudes_ft|via|alternate\..*)$/,
    figures: "The altitudes, winds, waypoints and alternates that you typed",
  },
};

export const isOfBalance = (path) => /arm|moment|\.mac_|station|envelope|load_limit/.test(path);
export const isOfPerformance = (path) => /climb|cruise|descent|burn/.test(path);
export const isOfPrices = (path) => /^(price|currency)/.test(path);
// These follow from the pilot's own units.
export const isDisplayUnit = (path) => path.startsWith("display_");

// Where the proto's name or comment is not a pilot's.
export const WORDING = {
  "aircraft.name": { label: "Name or registration", note: "" },
  "aircraft.empty_kg": { label: "Empty mass" },
  via: { isWide: true },
  "aircraft.tank_kg": { label: "Usable fuel" },
  [DENSITY]: { isWide: true, note: "Needed for litres and gallons. Avgas is about 0.72 kg/L or 6.0 lb/gal, jet fuel 0.80 or 6.7." },
  initial_fuel_kg: { label: "Fuel on board now", note: "Before you buy any. Default 0." },
  flight_rules: { isWide: true, note: "They set the reserve." },
  payload_kg: { note: "Everyone on board, you included, and all baggage." },
  trip_fuel_kg: { note: "From take-off to landing." },
  min_landing_fuel_kg: { note: "Your alternate and final reserve fuel together." },
  flight_time_h: { note: "Such as 1:20. It lets the reserve be checked in minutes." },
  altitude_ft: { note: "In the cruise." },
  headwind_kt: { note: "Negative for a tailwind." },
  "alternate.airport": { label: "Alternate", note: "Needed under IFR." },
  "alternate.altitude_ft": { label: "Altitude to it", note: "" },
  name: { label: "Name of the trip" },
  currency: { note: "Such as USD. Nothing is converted." },
  origin: { label: "From", note: "" },
  destination: { label: "To", note: "" },
};
