# The six scenarios of Sena's study (COPPE/UFRJ, 2011), for offshore-full. Each comes again with the study's
# penalty for each open base and year, which is that scenario's seats over all years.
#
#   aerovia compare examples/offshore-full examples/offshore-scenarios.yaml

limits and costs: {}
limits and costs, with penalty:
  opening_penalty: 13196382

no limits, no costs:
  ignore_base_limits: true
  ignore_base_costs: true
no limits, no costs, with penalty:
  ignore_base_limits: true
  ignore_base_costs: true
  opening_penalty: 13196382

limits only:
  ignore_base_costs: true
limits only, with penalty:
  ignore_base_costs: true
  opening_penalty: 13196382

costs only:
  ignore_base_limits: true
costs only, with penalty:
  ignore_base_limits: true
  opening_penalty: 13196382

demand +25%:
  demand_factor: 1.25
demand +25%, with penalty:
  demand_factor: 1.25
  opening_penalty: 16502330

demand -25%:
  demand_factor: 0.75
demand -25%, with penalty:
  demand_factor: 0.75
  opening_penalty: 9904131
