kind: routes
name: A day between eight Brazilian cities (demand, fares, fleet and slots made up)
currency: BRL
max_legs: 2
max_detour: 1.4
